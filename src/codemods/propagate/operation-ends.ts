// Callbacks that are known to be called once, later, and as the last thing that their operation does.

import * as ts from 'typescript/ast';
import { callTaking } from '../../analysis/callbacks/error-first.js';
import { nodeApiOf } from '../../analysis/callbacks/operations.js';
import type { Facts } from '../../analysis/facts.js';
import { asMethodCall, receiverOf } from '../../analysis/syntax/expressions.js';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { importedOriginOf } from '../../analysis/types/module-members.js';
import { CALLBACK_PACKAGES, QUESTION } from '../../knowledge/callback-apis.js';

export function endsOperation(facts: Facts, fn: FunctionNode): boolean {
  const call = callTaking(fn);
  if (call?.arguments.at(-1) !== fn) return false;
  return nodeApiOf(call.expression) !== undefined || isOfKnownPackage(facts, call) || isLastQuestion(facts, call, fn);
}

/** What such a call returns may be an emitter, whose other listeners would no longer come after the callback. */
function isOfKnownPackage({ codebase }: Facts, call: ts.CallExpression): boolean {
  const module = importedOriginOf(call.expression) ?? '';
  const majors = CALLBACK_PACKAGES.get(module);
  if (!majors || !ts.isExpressionStatement(call.parent)) return false;
  return majors.includes(codebase.majorOf(module, call) ?? -1);
}

/** Lines that arrive during an await are lost to a later question. So the callback must first close the interface. */
function isLastQuestion(facts: Facts, call: ts.CallExpression, { body }: FunctionNode): boolean {
  const question = asMethodCall(call, QUESTION.method);
  const first = body && ts.isBlock(body) ? body.statements[0] : undefined;
  if (!question || !first || !ts.isExpressionStatement(first)) return false;
  const closing = asMethodCall(first.expression, QUESTION.closer);
  if (!closing || receiverOf(closing).getText() !== receiverOf(question).getText()) return false;
  return apiOf(facts, call) === QUESTION.origin;
}

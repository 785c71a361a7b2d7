import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf, pipelineOf } from '../../analysis/flow/promise-flow.js';
import { asMethodCall, type MethodCall, methodNameOf } from '../../analysis/syntax/expressions.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { isAlwaysPromise, isNativePromise } from '../../analysis/types/promise-types.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';

const CONSTANT_BODY = /^(?:true|false|null|undefined|\{\s*\})$/;

/** The last links of a file's pipelines (runs of `then`, `catch` and `finally`) that are returned or awaited. */
export function pipelinesIn(facts: Facts, file: ts.SourceFile): MethodCall[] {
  const ends = nodesIn(file, SyntaxKind.CallExpression)
    .flatMap(call => asMethodCall(call, PROMISE_METHODS) ?? [])
    .filter(isAwaitedOrReturned);
  const isWanted = facts.questions.map(ends, end => isWorthConverting(facts, end));
  return ends.filter((_, index) => isWanted[index]);
}

function isAwaitedOrReturned(call: MethodCall): boolean {
  const { kind } = destinationOf(call);
  return kind === 'awaited' || kind === 'returned';
}

function isWorthConverting(facts: Facts, end: MethodCall): boolean {
  if (ts.isOptionalChain(end) || isIdiom(end)) return false;
  const type = facts.typeOf(pipelineOf(end).head);
  return isAlwaysPromise(facts, type) && isNativePromise(facts, type);
}

/** One short link whose handlers only give constants, as in `await p.catch(() => null)`, reads worse as a `try`. */
function isIdiom(end: MethodCall): boolean {
  if (pipelineOf(end).links.length !== 1 || destinationOf(end).kind !== 'awaited') return false;
  const handlesErrors = methodNameOf(end) === 'catch' || end.arguments.length === 2;
  return handlesErrors && end.arguments.every(givesOnlyConstant);
}

function givesOnlyConstant(handler: ts.Node): boolean {
  return ts.isArrowFunction(handler) && handler.parameters.length === 0 && CONSTANT_BODY.test(handler.body.getText());
}

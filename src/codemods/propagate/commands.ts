// Commander waits for an action only in a program that is started with `parseAsync`.

import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { asMethodCall, hostCallOf, type MethodCall, receiverOf, rootOf } from '../../analysis/syntax/expressions.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { importedOriginOf } from '../../analysis/types/module-members.js';
import { isAny, propertyTypeOf } from '../../analysis/types/types.js';
import { COMMANDER_AS_PROGRAM } from '../../knowledge/callback-apis.js';
import { COMMANDER } from '../../knowledge/runtime.js';
import { replace } from '../editor/edit.js';
import type { Change, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { awaitCall } from './make-async.js';

const PARSE_ASYNC = 'parseAsync';

/** Makes each `parse` of the file that holds an action an awaited `parseAsync`. */
export function startProgramAsync(planner: Planner, action: ts.Node): Change {
  return planner.change('parse async', action.getSourceFile(), (file, facts) => {
    const starts = startsIn(facts, file, 'parse');
    const old = starts.find(call => !hasParseAsync(facts, call));
    if (old) throw new Refusal(old, `this version of commander has no \`${PARSE_ASYNC}\``, 'Upgrade it.');
    return {
      edits: starts.map(({ expression }) => replace(expression.name, [PARSE_ASYNC])),
      requires: starts.map(call => awaitCall(planner, call)),
    };
  });
}

/** An action of `require('commander')`, whose typings do not say that it is a program, if the file starts that. */
export function isUntypedAction(facts: Facts, value: ts.Node): boolean {
  const action = asMethodCall(hostCallOf(value)?.call ?? value, 'action');
  if (!action || !isOnUntypedProgram(facts, action)) return false;
  return ['parse', PARSE_ASYNC].some(method => startsIn(facts, value.getSourceFile(), method).length > 0);
}

function startsIn(facts: Facts, file: ts.SourceFile, method: string): MethodCall[] {
  const calls = nodesIn(file, SyntaxKind.CallExpression).flatMap(call => asMethodCall(call, method) ?? []);
  return calls.filter(call => apiOf(facts, call) === COMMANDER.parse || isOnUntypedProgram(facts, call));
}

function hasParseAsync(facts: Facts, call: MethodCall): boolean {
  if (isOnUntypedProgram(facts, call)) return true;
  return propertyTypeOf(facts, facts.typeOf(receiverOf(call)), PARSE_ASYNC) !== undefined;
}

function isOnUntypedProgram(facts: Facts, call: MethodCall): boolean {
  const { module, majors } = COMMANDER_AS_PROGRAM;
  if (importedOriginOf(rootOf(call, true)) !== module || !isAny(facts.typeOf(call.expression))) return false;
  const major = facts.codebase.majorOf(module, call);
  return majors.some(each => each === major);
}

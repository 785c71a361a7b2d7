// Commander waits for an action only in a program that is started with `parseAsync`.

import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { asMethodCall } from '../../analysis/syntax/expressions.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { propertyTypeOf } from '../../analysis/types/types.js';
import { COMMANDER } from '../../knowledge/runtime.js';
import { replace } from '../editor/edit.js';
import type { Change, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { awaitCall } from './make-async.js';

const PARSE_ASYNC = 'parseAsync';

/** Makes each `parse` of the file that holds an action an awaited `parseAsync`. */
export function startProgramAsync(planner: Planner, action: ts.Node): Change {
  return planner.change('parse async', action.getSourceFile(), (file, facts) => {
    const calls = nodesIn(file, SyntaxKind.CallExpression).flatMap(call => asMethodCall(call, 'parse') ?? []);
    const starts = calls.filter(call => apiOf(facts, call) === COMMANDER.parse);
    const old = starts.find(
      ({ expression }) => !propertyTypeOf(facts, facts.typeOf(expression.expression), PARSE_ASYNC),
    );
    if (old) throw new Refusal(old, `this version of commander has no \`${PARSE_ASYNC}\``, 'Upgrade it.');
    return {
      edits: starts.map(({ expression }) => replace(expression.name, [PARSE_ASYNC])),
      requires: starts.map(call => awaitCall(planner, call)),
    };
  });
}

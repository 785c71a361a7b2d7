import * as ts from 'typescript/ast';
import { awaitsIn, enclosingFunction } from '../../analysis/syntax/functions.js';
import { statementsOf } from '../../analysis/syntax/statements.js';
import { syntaxFact } from '../../analysis/syntax/tree.js';
import type { Remedies } from '../../rules/remedies.js';
import { END, replace, wrap } from '../editor/edit.js';
import { insertBefore, prependTo, removeStatement } from '../editor/statements.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

/** Reads an event's `currentTarget` into a constant at the start of the listener, once for all its uses. */
export function captureTarget(planner: Planner, { access }: Remedies['capture-target']): Plan {
  const body = enclosingFunction(access)?.body;
  if (!body) throw new Refusal(access, 'it stands in no function');
  const event = access.expression.getText();
  const name = planner.decide(`target of ${event}`, body, () => planner.names.within(body, 'currentTarget'));
  const capture = planner.change(`capture ${event}`, body, () => ({
    edits: [prependTo(body, [`const ${name} = ${event}.currentTarget`, END])],
  }));
  return { edits: [replace(access, [name])], requires: [capture] };
}

/** Moves a statement of a function's body in front of the first one that awaits. */
export function hoist(_planner: Planner, { statement }: Remedies['hoist']): Plan {
  const first = firstAwaitingStatementIn(statement.parent);
  if (!first || ts.isFunctionDeclaration(first)) {
    throw new Refusal(statement, 'there is no place before the first await');
  }
  return { edits: [insertBefore(first, [[statement.getText()]], statement.pos), removeStatement(statement)] };
}

const firstAwaitingStatementIn = syntaxFact((block: ts.Node): ts.Statement | undefined =>
  statementsOf(block)?.find(statement => awaitsIn(statement).length > 0),
);

/** Makes a callback run in the async context in which it is handed over. */
export function bindContext({ names }: Planner, { callback }: Remedies['bind-context']): Plan {
  const { local, imports } = names.fromNode(callback, 'async_hooks', 'AsyncResource');
  return { edits: [{ ...wrap(callback, `${local}.bind(`, ')'), imports }] };
}

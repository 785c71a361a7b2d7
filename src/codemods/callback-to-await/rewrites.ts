import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { callbackEndingsOf, everWaits, flawBehind } from '../../analysis/callbacks/calling-back.js';
import { type Endings, Flaw } from '../../analysis/callbacks/endings.js';
import { callbackParameterOf } from '../../analysis/callbacks/error-first.js';
import { type FunctionNode, qualifiedName, thisContainerOf, withOverloads } from '../../analysis/syntax/functions.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import type { Edit } from '../editor/edit.js';
import type { Change, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { requireCanBeAsync } from '../propagate/blockers.js';
import { type Callers, callersOf } from './callers.js';
import { SequenceWriter } from './sequence-writer.js';
import { signatureEdits } from './signature.js';

/** How one piece of code turns into a sequence. It is the same whichever of its callees and callers do too. */
export interface Rewrite {
  readonly endings: Endings;
  readonly edits: readonly Edit[];
  readonly requires?: readonly Change[];
  /** For a function that loses its callback. */
  readonly callers?: Callers;
}

export function refusalFor({ at, reason }: Flaw): Refusal {
  return new Refusal(at, reason);
}

/** A function with a callback becomes async. */
export function functionRewrite(planner: Planner, fn: FunctionNode): Rewrite {
  const { codebase } = planner;
  const facts = planner.factsAt(fn);
  const name = `\`${qualifiedName(fn)}\``;
  const endings = flawBehind(codebase, fn) ?? callbackEndingsOf(codebase, fn);
  if (endings instanceof Flaw) throw refusalFor(endings);
  const callback = callbackParameterOf(fn);
  if (!callback || callback.initializer) throw new Refusal(fn, `the callback of ${name} has a default`);
  if (!everWaits(codebase, fn)) {
    throw new Refusal(fn, `${name} always calls back at once`, 'Let it return its value, without a promise.');
  }
  if (withOverloads(fn).length > 1) throw new Refusal(fn, `${name} has overloads`);
  if (readsArguments(fn)) throw new Refusal(fn, `${name} reads \`arguments\`, which holds the callback`);
  requireCanBeAsync(facts, fn);

  const callers = callersOf(planner, fn);
  const body = new SequenceWriter(facts, fn, endings).rewrite(fn);
  return { endings, callers, edits: [...signatureEdits(facts, fn, callback, endings), ...body] };
}

function readsArguments(fn: ts.Node): boolean {
  return nodesIn(fn, SyntaxKind.Identifier).some(name => name.text === 'arguments' && thisContainerOf(name) === fn);
}

// In the middle of an expression a loop needs a function around it. A `map` reads better with a helper.

import type * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { MethodCall } from '../../analysis/syntax/expressions.js';
import { isAsync } from '../../analysis/syntax/functions.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { isOpaque, returnTypesOf } from '../../analysis/types/types.js';
import { replaceWithUnary } from '../editor/awaits.js';
import { sourceOf } from '../editor/edit.js';
import { addAsyncModifier, promiseReturnType } from '../editor/signatures.js';
import { typingOf } from '../editor/typing.js';
import type { Plan, Planner } from '../plan/planner.js';
import { type Helper, useHelper } from '../unblock/file-helper.js';
import { type Iteration, iterationOf } from './iteration.js';

/** Makes the call `await mapInTurn(items, async item => …)`. Nothing where that would differ from a loop. */
export function planMapInTurn(planner: Planner, facts: Facts, call: MethodCall): Plan | undefined {
  const iteration = iterationOf(facts, call);
  if (!fitsHelper(facts, iteration)) return undefined;
  const { callback, inline } = iteration;
  const { name, requires } = useHelper(planner, call, mapHelper(facts, call.getSourceFile()));
  const items = sourceOf(call.expression.expression);
  const edits = replaceWithUnary(call, [`await ${name}(`, items, ', ', sourceOf(callback), ')']);
  const signature = inline ? [addAsyncModifier(inline), ...promiseReturnType(facts, inline)] : [];
  return { edits: [...edits, ...signature], requires };
}

/** The helper awaits each result, so none may be a promise that was to be kept. */
function fitsHelper(facts: Facts, { method, callback, inline, arity }: Iteration): boolean {
  if (method !== 'map' || arity > 2 || (inline && isAsync(inline))) return false;
  const results = returnTypesOf(facts, facts.typeOf(callback));
  return results.length > 0 && results.every(type => !isOpaque(type) && !includesPromise(facts, type));
}

function mapHelper(facts: Facts, file: ts.SourceFile): Helper {
  const typing = typingOf(facts, file);
  const summary = 'As `map`, but waits for each result before it goes on to the next item.';
  const convert = '(item: Item, index: number) => Promise<Result>';
  const tags = [' * @template Item, Result', ' * @param {readonly Item[]} items', ` * @param {${convert}} convert`];
  const typed = ['  items: readonly Item[],', `  convert: ${convert},`, '): Promise<Result[]> {'];
  const linesFor = (name: string): string[] => [
    ...(typing === 'comments' ? ['/**', ` * ${summary}`, ...tags, ' */'] : [`/** ${summary} */`]),
    ...(typing === 'code'
      ? [`async function ${name}<Item, Result>(`, ...typed]
      : [`async function ${name}(items, convert) {`]),
    `  const results${typing === 'code' ? ': Result[]' : ''} = [];`,
    '  for (const item of items) results.push(await convert(item, results.length));',
    '  return results;',
    '}',
  ];
  return { names: ['mapInTurn'], linesFor, imports: [] };
}

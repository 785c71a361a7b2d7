import type { Codebase } from '../../../analysis/codebase.js';
import { quote } from '../../../analysis/syntax/expressions.js';
import { type FunctionNode, qualifiedName } from '../../../analysis/syntax/functions.js';
import { Refusal } from '../../plan/refusal.js';
import { aliasOf, holdersOf } from './aliases.js';
import { strayInSource } from './in-source.js';
import { strayInText } from './in-text.js';

/**
 * Stands behind the search by symbol, whatever that misses: it starts from the text of the repository, and refuses a
 * function while any mention of one of its names is not known to be converted, or to mean something else.
 */
export function requireCallersAccountedFor(codebase: Codebase, fn: FunctionNode): void {
  const name = `\`${qualifiedName(fn)}\``;
  const holders = holdersOf(codebase, fn);
  for (const alias of holders.flatMap(aliasOf)) {
    const stray = strayInSource(codebase, alias, holders);
    if (stray) {
      const reason = `${name} may have a caller that would be left behind: ${quote(stray.node)} ${stray.fault}`;
      throw new Refusal(stray.node, reason, stray.advice);
    }
    const place = strayInText(codebase, alias);
    if (place) {
      const reason = `${name} may have a caller at ${place}, a file that awaitful cannot rewrite`;
      throw new Refusal(fn, reason, 'Make it async by hand and await it there; or, if that is a namesake, rename one.');
    }
  }
}

import type { Chain, PathEntry, RewriteResult, Skipped } from '../../results.js';
import { changeOf, DEEPEST, treeOf } from '../chain-tree.js';
import { rewriteSummaryOf } from '../summary.js';
import { placeOf } from '../text.js';
import { type Hunk, hunksByChain } from './hunks.js';
import { type Html, markup, prose } from './markup.js';
import { page } from './page.js';

export function formatRewritePage(result: RewriteResult): string {
  const hunks = hunksByChain(result);
  const changes = result.chains.map((chain, index) => chainCard(chain, hunks[index] ?? []));
  const body = markup`<main>
${section('Skipped', result.skipped.map(blockerCard))}
${section('Changes', changes)}
</main>`;
  return page(`awaitful ${result.dryRun ? 'dry run' : 'changes'}`, rewriteSummaryOf(result), result.notices, body);
}

function section(heading: string, cards: readonly Html[]): Html | undefined {
  return cards.length > 0 ? markup`<h2>${heading}</h2>${cards}` : undefined;
}

function chainCard(chain: Chain, hunks: readonly Hunk[]): Html {
  const tree = treeOf(chain.links).map(({ link, depth }) => treeItem(link, depth, changeOf(link)));
  return markup`<article class="done split">
<div>${headingOf(chain)}<p>${prose(chain.description)}</p><ul class="tree">${tree}</ul></div>
<div>${hunks.map(diffBlock)}</div>
</article>
`;
}

function blockerCard(skipped: Skipped): Html {
  const path = skipped.path.map((entry, depth) => treeItem(entry, Math.min(depth, DEEPEST)));
  const verdict = skipped.unsafe ? 'Unsafe' : 'Blocked';
  return markup`<article class="warn split">
<div>${headingOf(skipped)}<ul class="tree">${path}</ul></div>
<div><p><span class="tag">${verdict}:</span> ${prose(skipped.reason)}.</p><p>${prose(skipped.advice)}</p>
${outputBlock(skipped)}</div>
</article>
`;
}

function outputBlock({ output = [] }: Skipped): Html | undefined {
  return output.length > 0 ? markup`<pre>${output.map(line => markup`<span>${line}</span>`)}</pre>` : undefined;
}

function headingOf(start: Chain | Skipped): Html {
  return markup`<h3>${placeOf(start)} <span class="soft">${start.cause}</span></h3>`;
}

function treeItem(entry: PathEntry, depth: number, change?: string): Html {
  const label = markup`<code>${entry.name}</code>${change && ` ${change}`}`;
  return markup`<li class="d${depth}">${label} <span class="place">${placeOf(entry)}</span></li>`;
}

function diffBlock({ file, first, lines }: Hunk): Html {
  return markup`<div class="place">${placeOf({ file, line: first })}</div>
<pre>${lines.map(line => markup`<span class="${classOf(line)}">${line}</span>`)}</pre>`;
}

function classOf(line: string): string {
  if (line.startsWith('+')) return 'added';
  return line.startsWith('-') ? 'removed' : '';
}

import type { Chain, RewriteResult, Skipped } from '../../results.js';
import { changeOf, rewriteSummaryOf, treeOf } from '../chain-tree.js';
import { placeOf } from '../text.js';
import { type Html, html, page, prose } from './page.js';

interface Hunk {
  readonly file: string;
  readonly first: number;
  readonly last: number;
  readonly lines: readonly string[];
}

export function formatRewritePage(result: RewriteResult): string {
  const hunks = new Map(result.diffs.map(({ file, diff }) => [file, hunksOf(file, diff)]));
  const hunksNear = ({ file, line }: { file: string; line: number }): Hunk[] =>
    hunks.get(file)?.filter(({ first, last }) => first <= line && line <= last) ?? [];
  const owned = result.chains.map(chain => new Set([chain, ...chain.links].flatMap(hunksNear)));
  // What no link points at, such as an import or a call in a function that is listed, goes to the first chain in its file.
  const claimed = new Set(owned.flatMap(each => [...each]));
  for (const [index, chain] of result.chains.entries()) {
    for (const hunk of chain.files.flatMap(file => hunks.get(file) ?? []).filter(each => !claimed.has(each))) {
      claimed.add(hunk);
      owned[index]?.add(hunk);
    }
  }
  const body = html`<main>
    ${
      result.skipped.length > 0 &&
      html`<h2>Skipped</h2>
        ${result.skipped.map(blockerCard)}`
    }
    ${
      result.chains.length > 0 &&
      html`<h2>Changes</h2>
        ${result.chains.map((chain, index) => chainCard(chain, [...(owned[index] ?? [])]))}`
    }
  </main>`;
  return page(`awaitful ${result.dryRun ? 'dry run' : 'changes'}`, rewriteSummaryOf(result), result.notices, body);
}

function hunksOf(file: string, diff: string): Hunk[] {
  return diff
    .split(/\n(?=@@ )/)
    .slice(1)
    .map(text => {
      const [header = '', ...lines] = text.trimEnd().split('\n');
      const [first = 0, count = 0] = /-(\d+),(\d+)/.exec(header)?.slice(1).map(Number) ?? [];
      return { file, first, last: first + count - 1, lines: lines.map(line => line.replace(/\r$/, '')) };
    });
}

function chainCard(chain: Chain, hunks: Hunk[]): Html {
  const tree = treeOf(chain.links).map(
    ({ link, depth }) =>
      html`<li class="d${depth}">
        <code>${link.name}</code> ${changeOf(link)} <span class="place">${placeOf(link)}</span>
      </li>`,
  );
  const diffs = hunks
    .sort((left, right) => (left.file === right.file ? left.first - right.first : 0))
    .map(
      ({ file, first, lines }) =>
        html`<div class="place">${placeOf({ file, line: first })}</div>
          <pre>
${lines.map(line => html`<span class="${line.startsWith('+') ? 'added' : line.startsWith('-') ? 'removed' : ''}">${line}</span>`)}</pre>`,
    );
  return html`<article class="done split">
    <div>
      <h3>${placeOf(chain)} <span class="soft">${chain.cause}</span></h3>
      <p>${prose(chain.description)}</p>
      <ul class="tree">
        ${tree}
      </ul>
    </div>
    <div>${diffs}</div>
  </article> `;
}

function blockerCard(skipped: Skipped): Html {
  const path = skipped.path.map(
    (entry, depth) =>
      html`<li class="d${Math.min(depth, 12)}">
        <code>${entry.name}</code> <span class="place">${placeOf(entry)}</span>
      </li>`,
  );
  return html`<article class="warn split">
    <div>
      <h3>${placeOf(skipped)} <span class="soft">${skipped.cause}</span></h3>
      <ul class="tree">
        ${path}
      </ul>
    </div>
    <div>
      <p><span class="tag">Blocked:</span> ${prose(skipped.reason)}.</p>
      <p>${prose(skipped.advice)}</p>
    </div>
  </article> `;
}

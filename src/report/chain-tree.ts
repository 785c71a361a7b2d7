import type { ChainLink } from '../results.js';
import { addTo } from '../support/collections.js';

/** Deeper links are drawn at this depth, so that a chain of a thousand still fits the page. */
export const DEEPEST = 12;

/** A chain's links in the order of a tree's lines. */
export function treeOf(links: readonly ChainLink[]): { readonly link: ChainLink; readonly depth: number }[] {
  const children = new Map<number, number[]>();
  for (const [index, { parent }] of links.entries()) addTo(children, parent, index);
  const rows: { link: ChainLink; depth: number }[] = [];
  const stack = (children.get(-1) ?? []).map(index => ({ index, depth: 0 })).reverse();
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { index, depth } = top;
    const link = links[index];
    if (link) rows.push({ link, depth: Math.min(depth, DEEPEST) });
    for (const child of children.get(index)?.toReversed() ?? []) stack.push({ index: child, depth: depth + 1 });
  }
  return rows;
}

export function changeOf({ change, shared }: ChainLink): string {
  return shared ? `${change}, as above` : change;
}

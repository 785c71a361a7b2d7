import * as ts from 'typescript/ast';
import { isMember } from '../../analysis/references/references.js';
import { declaredNameOf } from '../../analysis/syntax/expressions.js';
import { isFunction, qualifiedName } from '../../analysis/syntax/functions.js';
import { ancestorsOf, containerOf } from '../../analysis/syntax/tree.js';
import type { Chain, ChainLink, PathEntry, Skipped } from '../../results.js';
import type { Change } from '../plan/planner.js';
import type { Start } from '../plan/starts.js';
import type { ChangeGraph } from './change-graph.js';

/** Gives a node's file and line as the user knows them, from before any round of edits. */
export type Locator = (node: ts.Node) => { readonly file: string; readonly line: number };

function nameAt(node: ts.Node): string {
  if (isFunction(node) || isMember(node)) return qualifiedName(node);
  if (!ts.isTypeNode(node) && !ts.isTypeElement(node) && !ts.isInterfaceDeclaration(node))
    return qualifiedName(containerOf(node));
  const named = [node, ...ancestorsOf(node)].find(each => declaredNameOf(each) !== undefined);
  return named && ts.isParameterDeclaration(named)
    ? `${qualifiedName(named.parent)}(${declaredNameOf(named)})`
    : qualifiedName(named ?? node);
}

/** Each chain as a tree from its cause to its last callers. What chains share is listed once, so the report stays linear. */
export function describeChains(graph: ChangeGraph, starts: readonly Start[], locate: Locator): Chain[] {
  const listed = new Set<Change>();
  return starts.flatMap(({ cause, description, change: first }) => {
    const links: ChainLink[] = [];
    const files = new Set<string>();
    const seen = new Set([first]);
    const queue: (readonly [Change, number])[] = [[first, -1]];
    for (const [change, parent] of queue) {
      const { at, label } = change;
      const isShared = listed.has(change);
      listed.add(change);
      if (graph.editsOf(change).length > 0) files.add(locate(at).file);
      const requirements = graph.requirementsOf(change);
      // A caller that was async already, or the top level, is where a branch ends.
      const isEnd =
        label === undefined &&
        parent >= 0 &&
        requirements.length === 0 &&
        graph.editsOf(change).length > 0 &&
        (ts.isCallExpression(at) || ts.isTaggedTemplateExpression(at));
      const text = label ?? (isEnd && !links[parent]?.change.includes('signal') ? 'awaits it' : undefined);
      const index =
        text === undefined
          ? parent
          : links.push({
              ...locate(at),
              name: nameAt(at),
              change: text,
              parent,
              ...(isShared && !isEnd ? { shared: true } : {}),
            }) - 1;
      for (const required of isShared && label !== undefined ? [] : requirements) {
        if (!seen.has(required)) queue.push([required, index]);
        seen.add(required);
      }
    }
    return files.size === 0 && links.length === 0
      ? []
      : [{ ...locate(first.at), cause, description, links, files: [...files] }];
  });
}

export function describeSkipped(graph: ChangeGraph, { cause, change: first }: Start, locate: Locator): Skipped[] {
  const blockage = graph.blockageOf(first);
  if (!blockage) return [];
  const nodes: ts.Node[] = [];
  for (let change: Change | undefined = first; change; change = graph.blockageOf(change)?.through)
    nodes.push(change.at);
  const { at, reason, advice } = blockage.refusal;
  const path: PathEntry[] = [];
  for (const node of [...nodes, at]) {
    const entry = { ...locate(node), name: nameAt(node) };
    const last = path.at(-1);
    const isSameFunction = last?.name === entry.name && last.file === entry.file;
    if (!isSameFunction || (node === at && last.line !== entry.line && !isFunction(at))) path.push(entry);
  }
  return [{ ...locate(first.at), cause, reason, advice, path }];
}

import * as ts from 'typescript/ast';
import { isMember } from '../../analysis/references/references.js';
import { declaredNameOf } from '../../analysis/syntax/expressions.js';
import { isFunction, qualifiedName } from '../../analysis/syntax/functions.js';
import { ancestorsOf, containerOf } from '../../analysis/syntax/tree.js';
import type { Chain, ChainLink, PathEntry, Skipped } from '../../results.js';
import type { Change } from '../plan/planner.js';
import { UnsafeRefusal } from '../plan/refusal.js';
import type { Start } from '../plan/starts.js';
import type { ChangeGraph } from './change-graph.js';

/** Gives a node's file and line as the user knows them, from before any round of edits. */
export type Locator = (node: ts.Node) => { readonly file: string; readonly line: number };

/** The name of the function, member or type that a node belongs to. */
function nameAt(node: ts.Node): string {
  if (isFunction(node) || isMember(node)) return qualifiedName(node);
  if (ts.isVariableDeclaration(node) && ts.isSourceFile(containerOf(node))) return node.name.getText();
  if (!isPartOfType(node)) return qualifiedName(containerOf(node));
  const named = [node, ...ancestorsOf(node)].find(each => declaredNameOf(each) !== undefined);
  if (named && ts.isParameterDeclaration(named)) return `${qualifiedName(named.parent)}(${declaredNameOf(named)})`;
  return qualifiedName(named ?? node);
}

function isPartOfType(node: ts.Node): boolean {
  return ts.isTypeNode(node) || ts.isTypeElement(node) || ts.isInterfaceDeclaration(node);
}

/** Each chain as a tree from its cause to its last callers. What chains share is listed once, to keep it short. */
export function describeChains(graph: ChangeGraph, starts: readonly Start[], locate: Locator): Chain[] {
  const listed = new Set<Change>();
  return starts.flatMap(({ cause, description, change }) => {
    const { links, files } = treeFrom(graph, change, listed, locate);
    if (links.length === 0 && files.length === 0) return [];
    return [{ ...locate(change.at), cause, description, links, files }];
  });
}

const NO_PARENT = -1;

/** `listed` holds the changes of the chains before this one, and gets this one's too. */
function treeFrom(
  graph: ChangeGraph,
  first: Change,
  listed: Set<Change>,
  locate: Locator,
): { links: ChainLink[]; files: string[] } {
  const links: ChainLink[] = [];
  const files = new Set<string>();
  // The work list: each change, with the index of the link that it hangs from.
  const parents = new Map([[first, NO_PARENT]]);
  for (const [change, parent] of parents) {
    const { at, label } = change;
    const isShared = label !== undefined && listed.has(change);
    listed.add(change);
    if (graph.editsOf(change).length > 0) files.add(locate(at).file);

    const text = label ?? endTextOf(graph, change, links[parent]);
    if (text !== undefined) {
      const link = { ...locate(at), name: nameAt(at), change: text, parent };
      links.push(isShared ? { ...link, shared: true } : link);
    }
    if (isShared) continue;
    const index = text === undefined ? parent : links.length - 1;
    for (const required of graph.requirementsOf(change)) {
      if (!parents.has(required)) parents.set(required, index);
    }
  }
  return { links, files: [...files] };
}

/** A branch ends at a call in a function that was async already, or at the top level. */
function endTextOf(graph: ChangeGraph, change: Change, parent: ChainLink | undefined): string | undefined {
  if (!parent || parent.change.includes('signal')) return undefined;
  if (graph.requirementsOf(change).length > 0 || graph.editsOf(change).length === 0) return undefined;
  const isCall = ts.isCallExpression(change.at) || ts.isTaggedTemplateExpression(change.at);
  return isCall ? 'awaits it' : undefined;
}

export function describeSkipped(graph: ChangeGraph, { cause, change }: Start, locate: Locator): Skipped[] {
  const blockage = graph.blockageOf(change);
  if (!blockage) return [];
  const { at: obstacle, reason, advice } = blockage.refusal;
  const path = pathThrough(graph.wayToRefusal(change), obstacle, locate);
  const skipped = { ...locate(change.at), cause, reason, advice, path };
  return [blockage.refusal instanceof UnsafeRefusal ? { ...skipped, unsafe: true } : skipped];
}

/** One entry for each function on the way, and one for the obstacle if it has a line of its own. */
function pathThrough(changes: readonly Change[], obstacle: ts.Node, locate: Locator): PathEntry[] {
  const path: PathEntry[] = [];
  for (const node of [...changes.map(({ at }) => at), obstacle]) {
    const entry = { ...locate(node), name: nameAt(node) };
    const last = path.at(-1);
    const isSameFunction = last?.name === entry.name && last.file === entry.file;
    const pinsObstacle = node === obstacle && !isFunction(obstacle) && last?.line !== entry.line;
    if (!isSameFunction || pinsObstacle) path.push(entry);
  }
  return path;
}

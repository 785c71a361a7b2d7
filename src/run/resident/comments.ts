import * as ts from 'typescript/ast';
import { isComponentPath } from '../../support/paths.js';
import { childrenOf } from '../../workspace/compiler/fast-nodes.js';
import type { Session } from './session.js';

/** How to write a comment on a new line above this one. Nothing where it would become part of a string or a template. */
export function commentStyleAbove(session: Session, file: string, line: number): 'line' | 'jsx' | undefined {
  return session.use(({ codebase }) => {
    const source = codebase.sourceFile(file);
    const position = source?.getLineStarts()[line - 1];
    if (!source || position === undefined) return undefined;
    if (isComponentPath(file) && !isInScript(codebase.textOf(file), position)) return undefined;
    const node = innermostAround(source, position);
    if (ts.isJsxText(node)) return 'jsx';
    const isText = ts.isLiteralLikeNode(node) || ts.isTemplateLiteralLikeNode(node);
    return isText && node.getStart() < position ? undefined : 'line';
  });
}

function isInScript(text: string, position: number): boolean {
  const before = text.slice(0, position);
  return before.lastIndexOf('<script') > before.lastIndexOf('</script');
}

/** The innermost node that holds the line break before a position. */
function innermostAround(node: ts.Node, position: number): ts.Node {
  const child = childrenOf(node).find(({ pos, end }) => pos < position && position <= end);
  return child ? innermostAround(child, position) : node;
}

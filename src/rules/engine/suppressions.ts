import * as ts from 'typescript/ast';
import { childrenOf } from '../../analysis/syntax/tree.js';
import { RULES } from '../index.js';

/** A comment that switches rules off for some lines. */
export interface Suppression {
  /** Nothing for all rules. */
  readonly rule: string | undefined;
  readonly firstLine: number;
  lastLine: number;
  /** Where the comment is, if it is one of ours: only those are reported when unused. */
  readonly comment: ts.TextRange | undefined;
}

const DIRECTIVE =
  /(?:\/\/|\/\*+)\s*(?:(awaitful|eslint|oxlint)-(disable-next-line|disable-line|disable|enable)|(biome)-(ignore(?:-all|-start|-end)?))(?![\w-])/g;
const BIOME_FORMS: Readonly<Record<string, string>> = {
  ignore: 'disable-next-line',
  'ignore-all': 'disable',
  'ignore-start': 'disable',
  'ignore-end': 'enable',
};

export function suppressionsIn(file: ts.SourceFile): Suppression[] {
  const { text } = file;
  if (!text.includes('-disable') && !text.includes('biome-ignore')) return [];
  const lineAt = (position: number): number => file.getLineAndCharacterOfPosition(position).line;
  const found: (Suppression & { readonly tool: string })[] = [];
  for (const match of text.matchAll(DIRECTIVE)) {
    if (!startsComment(file, match.index)) continue;
    const tool = match[1] ?? 'biome';
    const form = match[2] ?? BIOME_FORMS[match[4] ?? ''];
    const rest = text.slice(match.index + match[0].length);
    const body = rest.slice(0, Math.max(0, rest.search(match[0].startsWith('//') ? /[\r\n]|$/ : /\*\//)));
    const comment = { pos: match.index, end: match.index + match[0].length + body.trimEnd().length };
    const names = (body.split(tool === 'biome' ? ':' : /(?:^|\s)--/)[0] ?? '').split(/[\s,]+/).filter(Boolean);
    const rules: (string | undefined)[] =
      tool !== 'awaitful' ? names.flatMap(equivalentsOf) : names.length > 0 ? names : [undefined];

    if (form === 'enable') {
      const open = found.filter(
        each => each.tool === tool && each.lastLine === Infinity && (names.length === 0 || rules.includes(each.rule)),
      );
      for (const suppression of open) suppression.lastLine = lineAt(comment.pos);
      continue;
    }
    const firstLine = form === 'disable-next-line' ? nextLine(file, comment.end, lineAt) : lineAt(comment.pos);
    for (const rule of rules)
      found.push({
        tool,
        rule,
        firstLine,
        lastLine: form === 'disable' ? Infinity : firstLine,
        comment: tool === 'awaitful' ? comment : undefined,
      });
  }
  return found;
}

/** Comments for several tools are often stacked above one line. */
function nextLine(file: ts.SourceFile, commentEnd: number, lineAt: (position: number) => number): number {
  const starts = file.getLineStarts();
  let line = lineAt(commentEnd) + 1;
  while (line + 1 < starts.length && /^\s*\/\//.test(file.text.slice(starts[line], starts[line + 1]))) line++;
  return line;
}

const shortName = (name: string): string => name.slice(name.lastIndexOf('/') + 1);

function equivalentsOf(foreign: string): string[] {
  return RULES.filter(({ counterparts: { typescriptEslint = [], eslint = [], biome = [] } }) =>
    [...typescriptEslint, ...eslint, ...biome].some(name => shortName(name) === shortName(foreign)),
  ).map(rule => rule.id);
}

/** The same text in a string, a template or the middle of another comment is no directive. */
function startsComment(file: ts.SourceFile, position: number): boolean {
  let gapStart = 0;
  for (let node: ts.Node | undefined = file; node;) {
    if (
      ts.isJsxText(node) ||
      ((ts.isLiteralLikeNode(node) || ts.isTemplateLiteralLikeNode(node) || ts.isNoSubstitutionTemplateLiteral(node)) &&
        node.getStart() <= position)
    )
      return false;
    const children: ts.Node[] = childrenOf(node).filter(child => !(child.flags & ts.NodeFlags.Reparsed));
    gapStart = Math.max(
      node.pos,
      ...children
        .filter(child => child.end <= position)
        .slice(-1)
        .map(child => child.end),
    );
    node = children.find(child => child.pos <= position && position < child.end);
  }
  return !/\/\/|\/\*/.test(file.text.slice(gapStart, position).replace(/\/\/.*[\r\n]|\/\*[^]*?\*\//g, ''));
}

export function suppresses({ rule, firstLine, lastLine }: Suppression, id: string, line: number): boolean {
  return (rule === undefined || rule === id) && firstLine <= line && line <= lastLine;
}

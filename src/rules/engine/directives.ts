import * as ts from 'typescript/ast';
import { firstAtOrAfter, syntaxFact } from '../../analysis/syntax/tree.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { childrenOf } from '../../workspace/compiler/fast-nodes.js';

/** A comment such as `// eslint-disable-next-line some-rule -- reason`, in ESLint's terms whatever its tool. */
export interface Directive {
  readonly tool: string;
  /** `disable-next-line`, `disable-line`, `disable` or `enable`. */
  readonly form: string;
  /** The rules, as the tool names them. */
  readonly names: readonly string[];
  readonly comment: ts.TextRange;
  /** Where the comment closes, which may be on a line after its last word. */
  readonly closing: number;
}

const COMMENT_START = /(?<opener>\/\/|\/\*+)\s*/;
const ESLINT_STYLE = /(?<tool>awaitful|eslint|oxlint)-(?<form>disable-next-line|disable-line|disable|enable)/;
const BIOME_STYLE = /biome-(?<biomeForm>ignore(?:-all|-start|-end)?)/;
const DIRECTIVE = new RegExp(`${COMMENT_START.source}(?:${ESLINT_STYLE.source}|${BIOME_STYLE.source})(?![\\w-])`, 'g');

const BIOME_FORMS: Readonly<Record<string, string>> = {
  ignore: 'disable-next-line',
  'ignore-all': 'disable',
  'ignore-start': 'disable',
  'ignore-end': 'enable',
};

export function directivesIn(file: ts.SourceFile): Directive[] {
  const { text } = file;
  const mayDisable = text.includes('-disable') || text.includes('biome-ignore');
  if (TAKES_SHORT_CUTS && !mayDisable) return [];
  return [...text.matchAll(DIRECTIVE)].filter(match => startsComment(file, match.index)).map(toDirective);
}

function toDirective(match: RegExpExecArray): Directive {
  const { opener, tool = 'biome', form, biomeForm = '' } = match.groups ?? {};
  const keywordEnd = match.index + match[0].length;
  const rest = match.input.slice(keywordEnd);
  const bodyLength = rest.search(opener === '//' ? /[\r\n]|$/ : /\*\//);
  const body = rest.slice(0, Math.max(0, bodyLength));
  const [beforeReason = ''] = body.split(tool === 'biome' ? ':' : /(?:^|\s)--/);
  return {
    tool,
    form: form ?? BIOME_FORMS[biomeForm] ?? biomeForm,
    names: beforeReason.split(/[\s,]+/).filter(Boolean),
    comment: { pos: match.index, end: keywordEnd + body.trimEnd().length },
    closing: keywordEnd + body.length,
  };
}

/** The same text in a string, a template or the middle of another comment is no directive. */
function startsComment(file: ts.SourceFile, position: number): boolean {
  let gapStart = 0;
  let node: ts.Node | undefined = file;
  while (node) {
    if (isTextAt(node, position)) return false;
    const { children, ends }: Children = writtenChildrenOf(node);
    const index = firstAtOrAfter(ends, position + 1);
    gapStart = Math.max(node.pos, ends[index - 1] ?? 0);
    const next: ts.Node | undefined = children[index];
    node = next && next.pos <= position ? next : undefined;
  }
  return !leavesCommentOpen(file.text.slice(gapStart, position));
}

interface Children {
  readonly children: readonly ts.Node[];
  readonly ends: readonly number[];
}

/** Without the nodes that the compiler makes out of JSDoc. */
const writtenChildrenOf = syntaxFact((node: ts.Node): Children => {
  const children = childrenOf(node).filter(child => !(child.flags & ts.NodeFlags.Reparsed));
  return { children, ends: children.map(child => child.end) };
});

/** Whether a position inside a node is part of a literal's text, as against the comments before it. */
function isTextAt(node: ts.Node, position: number): boolean {
  if (ts.isJsxText(node)) return true;
  const isLiteral =
    ts.isLiteralLikeNode(node) || ts.isTemplateLiteralLikeNode(node) || ts.isNoSubstitutionTemplateLiteral(node);
  return isLiteral && node.getStart() <= position;
}

function leavesCommentOpen(gap: string): boolean {
  const withoutWholeComments = gap.replace(/\/\/.*[\r\n]|\/\*[^]*?\*\//g, '');
  return /\/\/|\/\*/.test(withoutWholeComments);
}

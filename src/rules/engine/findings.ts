import { createHash } from 'node:crypto';
import * as ts from 'typescript/ast';
import { writtenTextOf } from '../../analysis/syntax/components.js';
import { declaredNameOf } from '../../analysis/syntax/expressions.js';
import { ancestorsOf, fileOf } from '../../analysis/syntax/tree.js';
import type { Finding, Location, RelatedLocation } from '../../results.js';
import type { Workspace } from '../../workspace/workspace.js';
import type { Related } from '../rule.js';
import { type Problem, rangeOf } from './run-rules.js';

export function locate(workspace: Workspace, file: ts.SourceFile, position: number): Location {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: workspace.display(file.fileName), line: line + 1, column: character + 1 };
}

export function toFinding(workspace: Workspace, problem: Problem): Finding {
  const { rule, severity, at, range, help, formerly } = problem;
  const file = at.getSourceFile();
  const start = locate(workspace, file, range.pos);
  const end = locate(workspace, file, range.end);
  const place = (related: Related | undefined): RelatedLocation[] => {
    if (!related || workspace.isExternal(fileOf(related.node))) return [];
    const { node, message } = related;
    return [{ ...locate(workspace, node.getSourceFile(), rangeOf(node).pos), message }];
  };
  const [cause] = place(problem.cause);
  return {
    rule,
    severity,
    ...start,
    endLine: end.line,
    endColumn: end.column,
    message: `${problem.problem} ${help}`,
    help,
    related: (problem.related ?? []).flatMap(place),
    ...(cause && { cause }),
    repair: problem.repair?.by ?? null,
    fingerprint: fingerprintOf(problem),
    ...(formerly && { formerly: { rule: formerly, fingerprint: fingerprintOf({ ...problem, rule: formerly }) } }),
    excerpt: excerptAt(file, start),
  };
}

const MOST_WORDS = 2000;

/**
 * Baseline files store this, so it must never change. It is made of the rule, the names of the declarations around the
 * finding, and the words of its own code, which leaves out all that a formatter touches.
 */
function fingerprintOf({ rule, at, range }: Problem): string {
  const scope = ancestorsOf(at)
    .filter(isNamingScope)
    .flatMap(node => declaredNameOf(node) ?? []);
  const words = ts.isSourceFile(at) ? [at.text.slice(range.pos, range.end).replace(/\s+/g, ' ')] : wordsOf(at);
  return createHash('sha256')
    .update(JSON.stringify([rule, scope, words]))
    .digest('hex')
    .slice(0, 16);
}

function isNamingScope(node: ts.Node): boolean {
  return (
    ts.isFunctionLikeDeclaration(node) ||
    ts.isClassLikeDeclaration(node) ||
    ts.isVariableDeclaration(node) ||
    ts.isPropertyDeclaration(node)
  );
}

/** The names and literals in a node, those in the bodies of its functions and loops aside. */
function wordsOf(root: ts.Node): string[] {
  const words: string[] = [];
  const visit = (node: ts.Node): void => {
    if (words.length >= MOST_WORDS) return;
    if (ts.isBlock(node) || node.flags & ts.NodeFlags.Reparsed) return;
    const isWord = ts.isMemberName(node) || ts.isLiteralExpression(node) || ts.isTemplateLiteralLikeNode(node);
    if (isWord) words.push(node.text);
    node.forEachChild(visit);
  };
  visit(root);
  return words;
}

const CONTEXT_LINES = 1;
const WIDEST_EXCERPT = 200;

/** A window on the source. On a very long line, as in minified code, it starts shortly before the finding. */
function excerptAt(file: ts.SourceFile, { line, column }: Location): Finding['excerpt'] {
  const text = writtenTextOf(file);
  const starts = file.getLineStarts();
  const first = Math.max(1, line - CONTEXT_LINES);
  const skipped = column > WIDEST_EXCERPT * 0.75 ? column - WIDEST_EXCERPT / 4 : 0;
  const lines = starts.slice(first - 1, line + CONTEXT_LINES).map((start, index) => {
    const end = starts[first + index] ?? text.length;
    return text.slice(start + skipped, Math.min(end, start + skipped + WIDEST_EXCERPT)).trimEnd();
  });
  return { line: first, lines, column: skipped + 1 };
}

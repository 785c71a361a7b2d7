import { isBuiltin } from 'node:module';
import type * as Morph from 'ts-morph';
import { addTo } from '../../support/collections.js';
import { asModule } from '../../workspace/components/component.js';
import type { ImportNeed } from './edit.js';
import {
  type ImportedName,
  type ImportStatement,
  type ParsedFile,
  parseImports,
  unusedAmong,
} from './import-syntax.js';
import { PositionMap } from './position-map.js';
import { indentOfLineAt, type Style } from './style.js';

export interface MappedText {
  readonly text: string;
  readonly map: PositionMap;
}

export interface Splice {
  readonly pos: number;
  readonly end: number;
  readonly text: string;
}

/** Adds the imports that edited text needs, and removes those of the `released` names that it no longer uses. */
export function updateImports(
  name: string,
  text: string,
  needs: readonly ImportNeed[],
  released: ReadonlySet<string>,
  style: Style,
): MappedText {
  const module = asModule(name, text);
  const parsed = parseImports(module.name, module.code);
  const pending = new Map<string, ImportNeed[]>();
  for (const need of needs) addTo(pending, need.module, need);
  const { splices, emptied } = updateLists(text, parsed, pending, unusedAmong(released, parsed), style);

  if (pending.size > 0) {
    // The script of a component may be indented.
    const indented = { ...style, newline: style.newline + indentOfLineAt(text, parsed.codeStart) };
    const statements = newStatements(parsed, pending, indented);
    const vacant = emptied.shift();
    splices.push(vacant ? replacing(vacant, statements) : insertion(parsed, released, statements, indented));
  }
  return applySplices(text, [...splices, ...emptied.map(statement => lineRemoval(text, statement))]);
}

/** Changes the lists that are there, and takes from `pending` what finds a place in them. */
function updateLists(
  text: string,
  { imports }: ParsedFile,
  pending: Map<string, ImportNeed[]>,
  unused: ReadonlySet<string>,
  style: Style,
): { splices: Splice[]; emptied: Morph.Node[] } {
  const splices: Splice[] = [];
  const emptied: Morph.Node[] = [];
  for (const each of imports) {
    const { statement, list, elements, defaultName, soleName } = each;
    if (soleName !== undefined && unused.has(soleName)) emptied.push(statement);
    if (!list) continue;
    const added = takeNeedsFor(each, pending);
    const kept = elements.filter(({ local }) => !unused.has(local));
    if (added.length === 0 && kept.length === elements.length) continue;

    if (kept.length + added.length > 0) splices.push(relist(text, list, elements, kept, added, style));
    else if (defaultName) splices.push({ pos: defaultName.getEnd(), end: list.getEnd(), text: '' });
    else emptied.push(statement);
  }
  return { splices, emptied };
}

function takeNeedsFor({ module, style }: ImportStatement, pending: Map<string, ImportNeed[]>): string[] {
  const needs = (pending.get(module) ?? []).filter(need => need.style === style);
  if (needs.length > 0) pending.delete(module);
  return specifiersOf(needs);
}

function specifiersOf(needs: readonly ImportNeed[]): string[] {
  return [...new Set(needs.map(specifierOf))];
}

function specifierOf({ name, local, style }: ImportNeed): string {
  if (name === local) return local;
  return style === 'import' ? `${name} as ${local}` : `${name}: ${local}`;
}

/** Rewrites a list in its own layout. Each name that stays keeps the comments in front of it. */
function relist(
  text: string,
  list: Morph.Node,
  elements: readonly ImportedName[],
  kept: readonly ImportedName[],
  added: readonly string[],
  { newline }: Style,
): Splice {
  const first = elements[0]?.node;
  const last = elements.at(-1)?.node;
  if (!first || !last) return replacing(list, `{ ${added.join(', ')} }`);
  const opening = /^\s*/.exec(first.getFullText())?.[0] ?? '';
  const gap = opening.includes('\n') ? newline + indentOfLineAt(text, first.getStart()) : ' ';
  const items = [...kept.map(({ node }) => node.getFullText()), ...added.map(name => gap + name)];
  return { pos: first.getPos(), end: last.getEnd(), text: opening + items.join(',').trimStart() };
}

function newStatements({ imports }: ParsedFile, pending: ReadonlyMap<string, ImportNeed[]>, style: Style): string {
  const hasTightBraces = imports.some(({ list }) => /^\{\S/.test(list?.getText() ?? ''));
  const statements = [...pending].map(([module, needs]) => {
    const names = specifiersOf(needs).sort().join(', ');
    const list = hasTightBraces ? `{${names}}` : `{ ${names} }`;
    const source = style.quote + module + style.quote;
    return needs[0]?.style === 'import' ? `import ${list} from ${source}` : `const ${list} = require(${source})`;
  });
  return statements.map(statement => statement + style.semicolon).join(style.newline);
}

/** After the import that the edit drew on, or else after the leading imports, or else before the first code. */
function insertion(parsed: ParsedFile, released: ReadonlySet<string>, statements: string, { newline }: Style): Splice {
  const { leadingImports, codeStart } = parsed;
  const after =
    leadingImports.find(({ elements }) => elements.some(({ local }) => released.has(local))) ??
    leadingImports.findLast(({ module }) => isBuiltin(module)) ??
    leadingImports.findLast(({ module }) => !module.startsWith('.')) ??
    leadingImports.at(-1);
  if (!after) return { pos: codeStart, end: codeStart, text: statements + newline.replace(/[ \t]+/, '') + newline };
  const end = (after.statement.getTrailingCommentRanges().at(-1) ?? after.statement).getEnd();
  return { pos: end, end, text: newline + statements };
}

function replacing(node: Morph.Node, text: string): Splice {
  return { pos: node.getStart(), end: node.getEnd(), text };
}

export function lineRemoval(text: string, statement: Morph.Node): Splice {
  const end = statement.getEnd();
  const lineBreak = /^[ \t]*\r?\n/.exec(text.slice(end, end + 80))?.[0] ?? '';
  return { pos: statement.getStart(), end: end + lineBreak.length, text: '' };
}

export function applySplices(text: string, splices: readonly Splice[]): MappedText {
  const inOrder = splices.toSorted((left, right) => left.pos - right.pos);
  const endOfText = { pos: text.length, end: text.length, text: '' };
  const map = new PositionMap();
  let result = '';
  let cursor = 0;
  for (const splice of [...inOrder, endOfText]) {
    const start = Math.max(cursor, splice.pos);
    map.add(start - cursor, cursor, true);
    map.add(splice.text.length, start, false);
    result += text.slice(cursor, start) + splice.text;
    cursor = Math.max(start, splice.end);
  }
  return { text: result, map };
}

import { createRequire, isBuiltin } from 'node:module';
import type * as Morph from 'ts-morph';
import type { ImportNeed } from './edit.js';
import { PositionMap } from './position-map.js';
import { indentOfLineAt, type Style } from './style.js';

interface TextChange {
  readonly pos: number;
  readonly end: number;
  readonly text: string;
}

/** An `import { … } from` or a `const { … } = require(…)` at the top level. */
interface NamedImports {
  readonly statement: Morph.Node;
  readonly module: string;
  readonly style: ImportNeed['style'];
  /** The braces, with what is between them. */
  readonly list: Morph.Node | undefined;
  readonly elements: readonly { readonly node: Morph.Node; readonly local: string }[];
  /** The default import, which keeps the statement alive when its list is empty. */
  readonly defaultName: Morph.Node | undefined;
}

/**
 * Adds the imports that edited text needs, and removes those it no longer uses. It takes a parse of the edited text,
 * which is ts-morph's job: syntax only, once for a file, and loaded only now since it is slow to load.
 */
export function updateImports(
  name: string,
  text: string,
  needs: readonly ImportNeed[],
  released: ReadonlySet<string>,
  style: Style,
): { text: string; map: PositionMap } {
  const morph = createRequire(import.meta.url)('ts-morph') as typeof Morph;
  const file = new morph.Project({
    useInMemoryFileSystem: true,
    skipLoadingLibFiles: true,
    compilerOptions: { allowJs: true },
  }).createSourceFile(name, text);
  const imports = file.getStatements().flatMap(statement => namedImportsOf(morph, statement) ?? []);
  const unused = unusedNames(morph, file, released);
  const pending = groupByModule(needs);
  const changes: TextChange[] = [];
  const specifier = ({ name: imported, local, style: form }: ImportNeed): string =>
    imported === local ? local : `${imported}${form === 'import' ? ' as ' : ': '}${local}`;

  const emptied: NamedImports[] = [];
  for (const each of imports) {
    const added = each.list ? (pending.get(each.module) ?? []).filter(need => need.style === each.style) : [];
    if (added.length > 0) pending.delete(each.module);
    const kept = each.elements.filter(({ local }) => !unused.has(local));
    if (!each.list || (added.length === 0 && kept.length === each.elements.length)) continue;
    if (kept.length + added.length > 0)
      changes.push(
        relist(
          text,
          each,
          kept.map(({ node }) => node),
          [...new Set(added.map(specifier))],
          style,
        ),
      );
    else if (each.defaultName) changes.push({ pos: each.defaultName.getEnd(), end: each.list.getEnd(), text: '' });
    else emptied.push(each);
  }

  const isPadded = !imports.some(({ list }) => /^\{\S/.test(list?.getText() ?? ''));
  const statements = [...pending]
    .map(([module, group]) => {
      const names = [...new Set(group.map(specifier))].sort().join(', ');
      const list = isPadded ? `{ ${names} }` : `{${names}}`;
      const from = style.quote + module + style.quote;
      return `${group[0]?.style === 'import' ? `import ${list} from ${from}` : `const ${list} = require(${from})`}${style.semicolon}`;
    })
    .join(style.newline);
  const [replaced, ...removed] = statements === '' ? [undefined, ...emptied] : emptied;
  if (replaced)
    changes.push({ pos: replaced.statement.getStart(), end: replaced.statement.getEnd(), text: statements });
  else if (statements !== '') changes.push(insertion(morph, file, imports, released, statements, style));
  for (const each of removed) if (each) changes.push(lineRemoval(text, each.statement));
  return applyChanges(text, changes);
}

function groupByModule(needs: readonly ImportNeed[]): Map<string, ImportNeed[]> {
  return new Map(
    [...new Set(needs.map(need => need.module))].map(module => [module, needs.filter(need => need.module === module)]),
  );
}

function namedImportsOf({ Node }: typeof Morph, statement: Morph.Node): NamedImports | undefined {
  if (Node.isImportDeclaration(statement)) {
    const bindings = statement.getImportClause()?.getNamedBindings();
    const list = Node.isNamedImports(bindings) && !statement.isTypeOnly() ? bindings : undefined;
    const elements = (list?.getElements() ?? []).map(node => ({
      node,
      local: node.getAliasNode()?.getText() ?? node.getName(),
    }));
    return {
      statement,
      module: statement.getModuleSpecifierValue(),
      style: 'import',
      list,
      elements,
      defaultName: statement.getDefaultImport(),
    };
  }
  const [only, another] =
    Node.isVariableStatement(statement) && !statement.hasExportKeyword() ? statement.getDeclarations() : [];
  const module = /^require\((['"])(.+)\1\)$/.exec(only?.getInitializer()?.getText() ?? '')?.[2];
  const pattern = only?.getNameNode();
  if (module === undefined) return undefined;
  const list =
    !another && Node.isObjectBindingPattern(pattern) && !pattern.getText().includes('...') ? pattern : undefined;
  return {
    statement,
    module,
    style: 'require',
    list,
    elements: (list?.getElements() ?? []).map(node => ({ node, local: node.getName() })),
    defaultName: undefined,
  };
}

/** The names that now stand only once in the file, in their import. */
function unusedNames({ ts }: typeof Morph, file: Morph.SourceFile, names: ReadonlySet<string>): Set<string> {
  const counts = new Map([...names].map(name => [name, 0]));
  const visit = (node: Morph.ts.Node): void => {
    const isMember = ts.isPropertyAccessExpression(node.parent) && node.parent.name === node;
    if (ts.isIdentifier(node) && !isMember && counts.has(node.text))
      counts.set(node.text, (counts.get(node.text) ?? 0) + 1);
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(file.compilerNode, visit);
  return new Set([...counts].filter(([, count]) => count === 1).map(([name]) => name));
}

/** Rewrites a list in its own layout. Each name that stays keeps the comments in front of it. */
function relist(
  text: string,
  { list, elements }: NamedImports,
  kept: readonly Morph.Node[],
  added: readonly string[],
  style: Style,
): TextChange {
  const first = elements[0]?.node;
  const last = elements.at(-1)?.node;
  if (!first || !last) return { pos: list?.getStart() ?? 0, end: list?.getEnd() ?? 0, text: `{ ${added.join(', ')} }` };
  const opening = /^\s*/.exec(first.getFullText())?.[0] ?? '';
  const gap = opening.includes('\n') ? style.newline + indentOfLineAt(text, first.getStart()) : ' ';
  const items = [
    ...kept.map(node => (node === first ? gap + node.getFullText().trimStart() : node.getFullText())),
    ...added.map(name => gap + name),
  ];
  return { pos: first.getPos(), end: last.getEnd(), text: opening + items.join(',').trimStart() };
}

/** After the import that the edit drew on, or else after the leading imports, or else before the first code. */
function insertion(
  { Node }: typeof Morph,
  file: Morph.SourceFile,
  imports: readonly NamedImports[],
  released: ReadonlySet<string>,
  statements: string,
  { newline }: Style,
): TextChange {
  const code = file
    .getStatements()
    .filter(statement => !(Node.isExpressionStatement(statement) && Node.isStringLiteral(statement.getExpression())));
  const firstOther = code.findIndex(statement => !imports.some(each => each.statement === statement));
  const leading = imports.slice(0, firstOther < 0 ? undefined : firstOther);
  const after =
    leading.find(({ elements }) => elements.some(({ local }) => released.has(local))) ??
    leading.findLast(({ module }) => isBuiltin(module)) ??
    leading.findLast(({ module }) => !module.startsWith('.')) ??
    leading.at(-1);
  if (after) {
    const end = after.statement.getTrailingCommentRanges().at(-1)?.getEnd() ?? after.statement.getEnd();
    return { pos: end, end, text: newline + statements };
  }
  const start = code[0]?.getStart(true) ?? 0;
  return { pos: start, end: start, text: statements + newline + newline };
}

function lineRemoval(text: string, statement: Morph.Node): TextChange {
  const end = statement.getEnd();
  return {
    pos: statement.getStart(),
    end: end + (/^[ \t]*\r?\n/.exec(text.slice(end, end + 80))?.[0].length ?? 0),
    text: '',
  };
}

function applyChanges(text: string, changes: TextChange[]): { text: string; map: PositionMap } {
  const map = new PositionMap();
  let result = '';
  let cursor = 0;
  for (const change of [
    ...changes.sort((left, right) => left.pos - right.pos),
    { pos: text.length, end: text.length, text: '' },
  ]) {
    const start = Math.max(cursor, change.pos);
    map.add(start - cursor, cursor, true);
    map.add(change.text.length, start, false);
    result += text.slice(cursor, start) + change.text;
    cursor = Math.max(start, change.end);
  }
  return { text: result, map };
}

// Variables that only rename a part of a module: `const { readFileSync } = fs`, or one `require` among several in a `var`.

import type * as Morph from 'ts-morph';
import { asModule } from '../../workspace/components/component.js';
import { boundElementsOf, type ParsedFile, parseImports, unusedAmong } from './import-syntax.js';
import { applySplices, lineRemoval, type MappedText, type Splice } from './imports.js';

export interface WithoutAliases extends MappedText {
  /** The variables that they were taken from, which may now be unused as well. */
  readonly sources: readonly string[];
}

/** A `require` or a variable, or a member of one, perhaps with a cast. The group is the variable. */
const ALIASED = /^(?:require\(['"][^'"]+['"]\)|([\w$]+))(?:\.[\w$]+)*(?: as [\w$. ]+)?$/;

/** Removes the aliases among the `released` names that edited text no longer uses. */
export function removeAliases(name: string, text: string, released: ReadonlySet<string>): WithoutAliases {
  const module = asModule(name, text);
  const parsed = parseImports(module.name, module.code);
  const unused = unusedAmong(released, parsed);
  const isUnused = (each: { getName(): string }): boolean => unused.has(each.getName());
  const splices: Splice[] = [];
  const sources: string[] = [];
  for (const statement of otherVariablesIn(parsed)) {
    const declarations = statement.getDeclarations();
    const aliases = declarations.filter(each => ALIASED.test(valueOf(each)));
    const dropped = aliases.filter(each => boundElementsOf(each)?.every(isUnused) ?? isUnused(each));
    const patterns = aliases.filter(each => !dropped.includes(each)).map(each => boundElementsOf(each) ?? []);
    const isEmptied = dropped.length === declarations.length;
    splices.push(...(isEmptied ? [lineRemoval(text, statement)] : removalsFrom(declarations, dropped)));
    splices.push(...patterns.flatMap(elements => removalsFrom(elements, elements.filter(isUnused))));
    sources.push(...dropped.flatMap(each => ALIASED.exec(valueOf(each))?.[1] ?? []));
  }
  return { ...applySplices(text, splices), sources };
}

function valueOf(declaration: Morph.VariableDeclaration): string {
  return declaration.getInitializer()?.getText() ?? '';
}

/** Those that `updateImports` does not look after. */
function otherVariablesIn({ file, imports }: ParsedFile): Morph.VariableStatement[] {
  const plain = imports.filter(({ list, soleName }) => list !== undefined || soleName !== undefined);
  const isOther = (variables: Morph.Node): boolean => !plain.some(({ statement }) => statement === variables);
  return file.getVariableStatements().filter(each => !each.hasExportKeyword() && isOther(each));
}

/** Takes some items out of a list, each with one comma. At least one item stays. */
function removalsFrom(items: readonly Morph.Node[], dropped: readonly Morph.Node[]): Splice[] {
  const lastKept = items.findLastIndex(item => !dropped.includes(item));
  return dropped.map(item => {
    const index = items.indexOf(item);
    if (index > lastKept) return { pos: items[index - 1]?.getEnd() ?? 0, end: item.getEnd(), text: '' };
    return { pos: item.getStart(), end: items[index + 1]?.getStart(true) ?? item.getEnd(), text: '' };
  });
}

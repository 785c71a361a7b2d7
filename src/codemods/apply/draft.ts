import type * as ts from 'typescript/ast';
import { writtenTextOf } from '../../analysis/syntax/components.js';
import { bindingsOf, isImport } from '../../analysis/syntax/scope.js';
import { addTo } from '../../support/collections.js';
import { removeAliases } from '../editor/aliases.js';
import type { Edit } from '../editor/edit.js';
import { updateImports } from '../editor/imports.js';
import type { PositionMap } from '../editor/position-map.js';
import { render, type Rendered } from '../editor/render.js';
import { styleOf } from '../editor/style.js';

export interface EditedFile {
  readonly before: ts.SourceFile;
  readonly text: string;
  readonly maps: readonly PositionMap[];
  readonly keepsTypes: boolean;
}

/** The new text of each file, or else the edits that cannot be made along with the others. */
export type Draft = { readonly files: ReadonlyMap<string, EditedFile> } | { readonly clashes: readonly Edit[] };

export function draft(edits: readonly Edit[]): Draft {
  const byFile = new Map<ts.SourceFile, Edit[]>();
  for (const edit of edits) addTo(byFile, edit.file, edit);
  const renderings = [...byFile].map(([before, own]) => ({ before, edits: own, ...render(before, own) }));
  const clashes = renderings.flatMap(each => each.clashes);
  if (clashes.length > 0) return { clashes };

  const changed = renderings.map(withImports).filter(({ before, text }) => text !== writtenTextOf(before));
  return { files: new Map(changed.map(file => [file.before.fileName, file])) };
}

interface Rendering extends Rendered {
  readonly before: ts.SourceFile;
  readonly edits: readonly Edit[];
}

function withImports({ before, edits, text, map }: Rendering): EditedFile {
  const needs = edits.flatMap(edit => edit.imports ?? []);
  const released = new Set(edits.flatMap(edit => edit.releases ?? []));
  const keepsTypes = edits.every(edit => edit.keepsTypes);
  if (needs.length === 0 && released.size === 0) return { before, text, maps: [map], keepsTypes };
  const trimmed = declaresAny(before, released) ? removeAliases(before.fileName, text, released) : undefined;
  for (const source of trimmed?.sources ?? []) released.add(source);
  const updated = updateImports(before.fileName, trimmed?.text ?? text, needs, released, styleOf(before));
  return { before, text: updated.text, maps: [map, ...(trimmed ? [trimmed.map] : []), updated.map], keepsTypes };
}

/** Whether one of some names is a variable of a file, and no `import`. */
function declaresAny(file: ts.SourceFile, names: ReadonlySet<string>): boolean {
  const bindings = [...names].flatMap(name => bindingsOf(file).get(name) ?? []);
  return bindings.some(binding => !isImport(binding));
}

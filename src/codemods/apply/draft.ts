import type * as ts from 'typescript/ast';
import { addTo } from '../../support/collections.js';
import type { Edit } from '../editor/edit.js';
import { updateImports } from '../editor/imports.js';
import type { PositionMap } from '../editor/position-map.js';
import { render } from '../editor/render.js';
import { styleOf } from '../editor/style.js';

export interface EditedFile {
  readonly before: ts.SourceFile;
  readonly text: string;
  readonly maps: readonly PositionMap[];
}

/** The new text of each file, or else the edits that cannot be made along with the others. */
export type Draft = { readonly files: ReadonlyMap<string, EditedFile> } | { readonly clashes: readonly Edit[] };

export function draft(edits: readonly Edit[]): Draft {
  const byFile = new Map<ts.SourceFile, Edit[]>();
  for (const edit of edits) addTo(byFile, edit.file, edit);
  const rendered = [...byFile].map(([before, own]) => ({ before, own, ...render(before, own) }));
  const clashes = rendered.flatMap(each => each.clashes);
  if (clashes.length > 0) return { clashes };

  const files = new Map<string, EditedFile>();
  for (const { before, own, text, map } of rendered) {
    const needs = own.flatMap(edit => edit.imports ?? []);
    const released = new Set(own.flatMap(edit => edit.releases ?? []));
    const imported =
      needs.length + released.size > 0
        ? updateImports(before.fileName, text, needs, released, styleOf(before))
        : undefined;
    if ((imported?.text ?? text) !== before.text)
      files.set(before.fileName, {
        before,
        text: imported?.text ?? text,
        maps: imported ? [map, imported.map] : [map],
      });
  }
  return { files };
}

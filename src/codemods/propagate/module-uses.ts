// The expressions that stand for a whole module: namespace imports, what `require` gives, and what an index hands on.

import * as ts from 'typescript/ast';
import { publisherOf } from '../../analysis/references/public-api.js';
import { referencesIn } from '../../analysis/references/references.js';
import { isWritten, withWrappers } from '../../analysis/syntax/expressions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { exportsLiteralOf, loadsOfModule } from '../../analysis/untyped/loaded-exports.js';
import { variableHolding } from '../../analysis/untyped/loads.js';
import { allUsesOf } from '../../analysis/untyped/members.js';
import { exportNameOf } from '../../analysis/untyped/own-exports.js';
import { closureOf, unique } from '../../support/collections.js';
import type { Planner } from '../plan/planner.js';

/** `exported` is what the module puts into `module.exports`. A use in an index gives way to the uses of that index. */
export function usesOfModule(planner: Planner, file: ts.SourceFile, exported: ts.Node | undefined): ts.Node[] {
  const own = usesOfLoads(loadsOfModule(planner.codebase, file, exported));
  const all = closureOf(own, use => usesBehind(planner, indexEntryOf(planner, use)));
  return [...all].filter(use => !indexEntryOf(planner, use));
}

export function usesOfNamespaces({ codebase }: Planner, file: ts.SourceFile): ts.Node[] {
  return usesOfLoads(referencesIn(codebase).importsOf(file));
}

function usesOfLoads(loads: readonly ts.Node[]): ts.Node[] {
  const bindings = loads.map(load => variableHolding(load) ?? load);
  const uses = unique(bindings).flatMap((binding): readonly ts.Node[] =>
    ts.isCallExpression(binding) ? [binding] : usesOf(binding),
  );
  return uses.filter(use => !isWritten(use));
}

/** As in `module.exports = { store, ...paths }` and `exports.store = store`, unless other packages could use that. */
function indexEntryOf({ codebase, options }: Planner, use: ts.Node): ts.Node | undefined {
  const entry = withWrappers(use).parent;
  const literal = exportsLiteralOf(entry);
  if (!literal && !isExportStatement(entry)) return undefined;
  if (ts.isPropertyAssignment(entry) && ts.isComputedPropertyName(entry.name)) return undefined;
  if (options.allowPublicApi) return entry;
  const parts = literal ? [entry, literal, withWrappers(literal).parent] : [entry];
  return parts.some(part => publisherOf(codebase, part)) ? undefined : entry;
}

function isExportStatement(node: ts.Node): boolean {
  return exportNameOf(node) !== undefined && ts.isExpressionStatement(node.parent);
}

/** Those of the index as a whole, and those of the member that holds the module. */
function usesBehind({ codebase }: Planner, entry: ts.Node | undefined): ts.Node[] {
  if (!entry) return [];
  const ofIndex = usesOfLoads(loadsOfModule(codebase, entry.getSourceFile(), exportsLiteralOf(entry)));
  const ofMember = ts.isSpreadAssignment(entry) ? [] : allUsesOf(codebase, entry);
  return [...ofIndex, ...ofMember.flatMap(throughElement).filter(use => !isWritten(use))];
}

function throughElement(use: ts.Node): readonly ts.Node[] {
  return ts.isBindingElement(use) && use.name && ts.isIdentifier(use.name) ? usesOf(use) : [use];
}

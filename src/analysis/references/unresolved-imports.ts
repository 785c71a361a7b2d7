import { isBuiltin } from 'node:module';
import * as ts from 'typescript/ast';
import { ASSET_SPECIFIER } from '../../knowledge/runtime.js';
import { folderOf, resolvePath } from '../../support/paths.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { fact, type Facts } from '../facts.js';
import { ancestorsOf, fileOf } from '../syntax/tree.js';
import { moduleKeyOf, neighbourNamedBy } from '../types/imports.js';
import { sharedAsker } from '../types/symbols.js';

type Specifier = ts.StringLiteralLikeNode;

/** The modules that a file imports names from and that cannot be found. */
export function unresolvedImportsIn(facts: Facts, file: ts.SourceFile): string[] {
  const specifiers = file.imports.filter(ts.isStringLiteralLikeNode).filter(mustResolve);
  const missing = facts.questions.within(specifiers, specifier =>
    isResolved(facts, specifier) || namesJson(facts, specifier) ? [] : [specifier.text],
  );
  return [...new Set(missing.flat())];
}

function mustResolve(specifier: Specifier): boolean {
  const { text, parent, pos } = specifier;
  const isAddedByCompiler = pos < 0;
  if (isAddedByCompiler || isBuiltin(text)) return false;
  const isOnlyForEffect = ts.isImportDeclaration(parent) && !parent.importClause;
  // Neither these nor assets give the file any async code to call.
  if (isOnlyForEffect || ASSET_SPECIFIER.test(text)) return false;
  const isOptional = ancestorsOf(specifier).some(ts.isTryStatement);
  return !isOptional;
}

/** Node's `require` adds `.json` too, which the compiler does not. */
function namesJson({ codebase }: Facts, specifier: Specifier): boolean {
  const { text } = specifier;
  return text.startsWith('.') && codebase.disk.exists(resolvePath(folderOf(fileOf(specifier)), `${text}.json`));
}

function isResolved(facts: Facts, specifier: Specifier): boolean {
  if (!TAKES_SHORT_CUTS) return compilerResolves(facts, specifier);
  if (neighbourNamedBy(facts, specifier)) return true;
  return compilerResolves(facts, sharedAsker(facts, moduleKeyOf(facts, specifier), specifier));
}

const compilerResolves = fact((facts, specifier: Specifier): boolean => {
  if (facts.symbolAt(specifier)) return true;
  // A package without typings has no symbol, but it is there.
  return facts.program.inner.getResolvedModuleFromModuleSpecifier(specifier) !== undefined;
});

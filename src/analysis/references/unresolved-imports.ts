import { isBuiltin } from 'node:module';
import * as ts from 'typescript/ast';
import { fact, type Facts } from '../facts.js';
import { ancestorsOf } from '../syntax/tree.js';
import { moduleKeyOf, neighbourNamedBy } from '../types/imports.js';
import { sharedAsker } from '../types/symbols.js';

/** Styles, images and the like hold no async code, and bundlers have many ways to name them. */
const ASSET =
  /\.(?:css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|ttf|mp[34]|wasm|node|json5?|ya?ml|mdx?|txt|html?|graphql|gql|vue|svelte|astro)$|\?|^(?!node:)[a-z][\w-]*:/i;

const isResolved = fact(
  (facts, specifier: ts.StringLiteralLikeNode): boolean =>
    // A package without typings has no symbol, but it is there.
    facts.symbolAt(specifier) !== undefined ||
    facts.program.getResolvedModuleFromModuleSpecifier(specifier) !== undefined,
);

/** The modules that a file imports names from and that cannot be found. */
export function unresolvedImportsIn(facts: Facts, file: ts.SourceFile): string[] {
  const specifiers = file.imports.filter(ts.isStringLiteralLikeNode).filter(specifier => {
    const { text, parent } = specifier;
    const isOnlyForEffect = ts.isImportDeclaration(parent) && !parent.importClause;
    return (
      specifier.pos >= 0 &&
      !isOnlyForEffect &&
      !ASSET.test(text) &&
      !isBuiltin(text) &&
      !neighbourNamedBy(facts, specifier) &&
      !ancestorsOf(specifier).some(ts.isTryStatement)
    );
  });
  const missing = facts.questions.within(specifiers, specifier =>
    isResolved(facts, sharedAsker(facts, moduleKeyOf(facts, specifier), specifier)) ? [] : [specifier.text],
  );
  return [...new Set(missing.flat())];
}

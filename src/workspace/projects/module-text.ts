import { isComponentPath, isDeclarationPath, isJavaScriptPath } from '../../support/paths.js';

// What a file's text shows of its imports and its reach, without a parser.

const SPECIFIER = /(?:\bfrom|\bimport|\brequire|\bpath\s*=)(?:[\s(]|\/\*[^]*?\*\/|\/\/.*\n)*(['"`])([^'"`\n]+)\1/g;
const IMPORT_STATEMENT = /^(?:import|(?:import|export|\})[^'"\n]*\bfrom)\s*['"]([^'"\n]+)['"]/gm;
const MODULE_SYNTAX = /^(?:export\s|import\s*[\w{*'"])/m;
const COMMONJS_SYNTAX = /^(?:module\.exports\b|exports\.\w|(?:const|let|var)\s[^=]*=\s*require\()/m;
const GLOBAL_DECLARATION = /\bdeclare\s+(?:global|module)\b|\bexport\s+as\s+namespace\b|^\/\/\/\s*<reference\s/m;
const AUGMENTATION = /\bdeclare\s+(?:global|module)\b/;

/** All that looks like the specifier of an import, even in a comment or a string. */
export function possibleSpecifiersIn(text: string): string[] {
  return Array.from(text.matchAll(SPECIFIER), ([whole, , specifier = '']) => {
    // The path of a `/// <reference>` is relative even without a dot.
    const lacksDot = whole.startsWith('path') && !specifier.startsWith('.');
    return lacksDot ? `./${specifier}` : specifier;
  });
}

export function statementSpecifiersIn(text: string): string[] {
  return Array.from(text.matchAll(IMPORT_STATEMENT), ([, specifier = '']) => specifier);
}

export function hasAugmentation(text: string): boolean {
  return AUGMENTATION.test(text);
}

/** JavaScript that is no ES module runs in sloppy mode. */
export function mayBeSloppy(file: string, text: string): boolean {
  return isJavaScriptPath(file) && !file.endsWith('.mjs') && !MODULE_SYNTAX.test(text);
}

/** Whether a file can change the types of files that do not import it. `isLoose`: no config includes it. */
export function isGlobalFile(file: string, text: string, isLoose: boolean): boolean {
  return !isModule(file, text, isLoose) || GLOBAL_DECLARATION.test(text);
}

function isModule(file: string, text: string, isLoose: boolean): boolean {
  if (file.endsWith('.json') || isComponentPath(file) || MODULE_SYNTAX.test(text)) return true;
  if (isJavaScriptPath(file) && COMMONJS_SYNTAX.test(text)) return true;
  return isLoose && !isDeclarationPath(file);
}

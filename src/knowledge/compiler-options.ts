// What the compiler's options and its complaints about them mean.

const OUTPUT_OPTIONS = [
  'out.*',
  'rootDir',
  'declaration.*',
  'emitDeclarationOnly',
  'composite',
  'incremental',
  'tsBuildInfoFile',
];
const REMOVED_OPTIONS = [
  'baseUrl',
  'pathsBasePath',
  'downlevelIteration',
  'esModuleInterop',
  'allowSyntheticDefaultImports',
  'alwaysStrict',
];
const OPTIONS_AGAINST_CHECKING = ['noCheck', 'noResolve'];
const TOOLING_OPTIONS = ['traceResolution', 'generateTrace', 'generateCpuProfile', 'pprofDir', 'plugins'];

const unwanted = [...OUTPUT_OPTIONS, ...REMOVED_OPTIONS, ...OPTIONS_AGAINST_CHECKING, ...TOOLING_OPTIONS];

/** The name of an option that analysis must not pass on. */
export const UNWANTED_OPTION = new RegExp(`^(?:${unwanted.join('|')})$`);

/** Values of `target` and `module` that only earlier versions of TypeScript accept. */
export const RETIRED_OPTION_VALUE = /^(?:es3|none)$/i;

/** The codes of errors in a tsconfig. */
export const NO_INPUTS: readonly number[] = [18002, 18003];
export const UNKNOWN_OPTION: readonly number[] = [5023, 5025];
/** An option outside `compilerOptions`, which the compiler passes over. */
export const MISPLACED_OPTION = 6258;
export const INVALID_VALUE = 6046;
export const BASE_NOT_FOUND: readonly number[] = [5083, 6053];

/** Syntax errors that only strict mode has: `0755`, `'\033'`, `'\8'` and `08`. */
export const STRICT_MODE_ERRORS: readonly number[] = [1121, 1487, 1488, 1489];

import {
  type CompilerOptions,
  JsxEmit,
  ModuleKind,
  ModuleResolutionKind,
  type RawCompilerOptions,
  ScriptTarget,
} from 'typescript/sync';
import { UNWANTED_OPTION } from '../../knowledge/compiler-options.js';
import { resolvePath } from '../../support/paths.js';

/** What the project's own compiler does, which the options used for analysis no longer show. */
export interface Dialect {
  /** Whether a declared type says truthfully if the value may be missing. */
  readonly strictNulls: boolean;
  /** `format` leaves it to the file's extension and the package's `type`. */
  readonly topLevelAwait: 'yes' | 'no' | 'format';
  /** Whether `for…of` works on more than arrays. */
  readonly iterators: boolean;
}

/** Options that the parser still reads but the compiler no longer honours. */
interface LegacyOptions {
  readonly baseUrl?: string;
  readonly pathsBasePath?: string;
  readonly downlevelIteration?: boolean;
}

export type PathMap = Record<string, string[]>;

/** The compiler no longer has a name for this target. */
const ES5 = ScriptTarget.ES2015 - 1;
const MODULES_WITH_TOP_LEVEL_AWAIT = new Set([ModuleKind.ES2022, ModuleKind.ESNext, ModuleKind.Preserve]);

const hasOldDefaults = (major: number | undefined): boolean => major !== undefined && !isStrictByDefault(major);
const isStrictByDefault = (major: number | undefined): boolean => (major ?? 0) >= 6;

const isNodeModule = (kind: ModuleKind | undefined): boolean =>
  kind !== undefined && kind >= ModuleKind.Node16 && kind <= ModuleKind.NodeNext;

/** `major` is the version of the project's own TypeScript, if it has one: version 6 changed the defaults. */
export function dialectOf(options: (CompilerOptions & LegacyOptions) | undefined, major: number | undefined): Dialect {
  if (!options) return { strictNulls: false, topLevelAwait: 'format', iterators: true };
  const target = options.target ?? defaultTargetOf(options.module, major);
  return {
    strictNulls: options.strictNullChecks ?? options.strict ?? isStrictByDefault(major),
    topLevelAwait: topLevelAwaitOf(target, options.module, major),
    iterators: target >= ScriptTarget.ES2015 || options.downlevelIteration === true,
  };
}

function defaultTargetOf(module: ModuleKind | undefined, major: number | undefined): number {
  return hasOldDefaults(major) && !isNodeModule(module) ? ES5 : ScriptTarget.ESNext;
}

function topLevelAwaitOf(
  target: number,
  module: ModuleKind | undefined,
  major: number | undefined,
): Dialect['topLevelAwait'] {
  if (target < ScriptTarget.ES2017) return 'no';
  if (module === undefined) return hasOldDefaults(major) ? 'no' : 'format';
  if (MODULES_WITH_TOP_LEVEL_AWAIT.has(module)) return 'yes';
  return isNodeModule(module) ? 'format' : 'no';
}

/** A project's `paths` and `baseUrl` as absolute patterns. */
export function pathMapOf(options: CompilerOptions & LegacyOptions): PathMap {
  const base = options.baseUrl ?? options.pathsBasePath ?? '.';
  const declared = Object.entries(options.paths ?? {}).map(([pattern, targets]): [string, string[]] => [
    pattern,
    targets.map(target => resolvePath(base, target)),
  ]);
  if (options.baseUrl === undefined) return Object.fromEntries(declared);
  // TypeScript 5 tried baseUrl after any pattern had failed.
  const withFallback = declared.map(([pattern, targets]): [string, string[]] => [
    pattern,
    [...targets, resolvePath(base, pattern)],
  ]);
  return { '*': [resolvePath(base, '*')], ...Object.fromEntries(withFallback) };
}

/**
 * The options to analyse with. They resolve what the project's own compiler resolves, whatever its version, and keep
 * `null` and inference exact so that findings do not depend on how strict the project is.
 */
export function analysisOptions(
  options: CompilerOptions & LegacyOptions,
  major: number | undefined,
  paths: PathMap,
): RawCompilerOptions {
  const { module, moduleResolution, target, lib } = options;
  const followsNode = isNodeModule(module);
  const isLegacyResolution = moduleResolution !== undefined && moduleResolution < ModuleResolutionKind.Node16;
  const isOldTarget = target === undefined || target < ScriptTarget.ES2018;
  const kept = Object.entries(options).filter(([name]) => !UNWANTED_OPTION.test(name));
  return {
    ...Object.fromEntries(kept),
    module: followsNode ? module : ModuleKind.Preserve,
    moduleResolution: followsNode ? undefined : ModuleResolutionKind.Bundler,
    resolvePackageJsonExports: isLegacyResolution ? false : options.resolvePackageJsonExports,
    target: isOldTarget ? ScriptTarget.ESNext : target,
    lib: lib && isOldTarget ? [...lib, 'lib.esnext.d.ts'] : lib,
    jsx: options.jsx ?? JsxEmit.Preserve,
    types: options.types ?? ['*'],
    paths,
    strict: options.strict ?? isStrictByDefault(major),
    strictNullChecks: true,
    noImplicitAny: true,
    noImplicitThis: true,
    strictBindCallApply: true,
    allowJs: true,
    maxNodeModuleJsDepth: 0,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    noEmit: true,
  };
}

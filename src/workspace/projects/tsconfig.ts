import { createRequire } from 'node:module';
import type { API, CompilerOptions, Diagnostic } from 'typescript/sync';
import type { Disk } from '../files/disk.js';
import {
  BASE_NOT_FOUND,
  INVALID_VALUE,
  NO_INPUTS,
  RETIRED_OPTION_VALUE,
  UNKNOWN_OPTION,
} from '../../knowledge/compiler-options.js';
import { attempt, AwaitfulError } from '../../support/errors.js';
import { isRecord, parseJsonc, stringsIn } from '../../support/json.js';
import { childPath, folderOf, relativePath, resolvePath } from '../../support/paths.js';

export interface Tsconfig {
  readonly file: string;
  readonly options: CompilerOptions;
  readonly fileNames: ReadonlySet<string>;
  readonly references: readonly string[];
  /** Where the `include` globs start: a file that appears there changes the project. */
  readonly includeFolders: readonly string[];
  /** Bases from packages that are not installed. */
  readonly missingBases: readonly string[];
}

export function readTsconfig(api: API, disk: Disk, file: string, cwd: string): Tsconfig {
  const chain = readChain(disk, file, cwd, []);
  const parsed = disk.overlay.has(file)
    ? api.parseJsonConfigFileContent(chain[0]?.content, { configFileName: file })
    : api.parseConfigFile(file);
  const missingBases: string[] = [];
  for (const error of parsed.errors) {
    const base = missingPackageOf(error);
    if (base) missingBases.push(base);
    else if (!isTolerated(error, chain)) throw new AwaitfulError(`${placeOf(error, file, cwd)}: ${error.text}`);
  }
  return {
    file,
    options: parsed.options,
    fileNames: new Set(parsed.fileNames.filter(name => !disk.isHidden(name))),
    references: (parsed.projectReferences ?? []).map(({ path }) => configFileAt(path)),
    includeFolders: chain.flatMap(includeFoldersOf),
    missingBases,
  };
}

export function configFileAt(fileOrFolder: string): string {
  return fileOrFolder.endsWith('.json') ? fileOrFolder : childPath(fileOrFolder, 'tsconfig.json');
}

interface Link {
  readonly file: string;
  readonly content: Record<string, unknown>;
}

function includeFoldersOf({ file, content }: Link): string[] {
  const beforeWildcards = (glob: string): string => glob.replace(/[^/]*[*?].*/, '');
  return stringsIn(content.include).map(glob => resolvePath(folderOf(file), beforeWildcards(glob)));
}

/** The base that an error is about, if it should come from a package. */
function missingPackageOf({ code, text }: Diagnostic): string | undefined {
  return code === BASE_NOT_FOUND ? /'([^./][^']*)'/.exec(text)?.[1] : undefined;
}

/** Reads a config and its bases, since the compiler's API passes over malformed JSON in silence. */
function readChain(disk: Disk, file: string, cwd: string, extending: readonly string[]): Link[] {
  const name = relativePath(cwd, file);
  if (extending.includes(file)) {
    const circle = [...extending, file].map(each => relativePath(cwd, each));
    throw new AwaitfulError(`${name}: circular "extends": ${circle.join(' → ')}`);
  }
  const content = parseJsonc(disk.text(file) ?? '', name) ?? {};
  if (!isRecord(content)) throw new AwaitfulError(`${name}: the content must be a JSON object.`);
  const bases = stringsIn(content.extends).flatMap(base => locateBase(disk, file, base) ?? []);
  return [{ file, content }, ...bases.flatMap(base => readChain(disk, base, cwd, [...extending, file]))];
}

function locateBase(disk: Disk, file: string, base: string): string | undefined {
  const require = createRequire(file);
  const locate = (request: string): string | undefined => {
    if (base.startsWith('.')) return resolvePath(folderOf(file), request);
    return attempt(() => resolvePath(require.resolve(request)));
  };
  const candidates = [base, `${base}.json`, `${base}/tsconfig.json`].flatMap(request => locate(request) ?? []);
  return candidates.find(candidate => !/\.[cm]?js$/.test(candidate) && disk.exists(candidate));
}

/** Options and values that earlier versions of TypeScript had are no mistake. */
function isTolerated(error: Diagnostic, chain: readonly Link[]): boolean {
  if (NO_INPUTS.includes(error.code) || UNKNOWN_OPTION.includes(error.code)) return true;
  if (error.code !== INVALID_VALUE) return false;
  const option = /'--(target|module)'/.exec(error.text)?.[1];
  return option !== undefined && chain.some(link => hasRetiredValue(link, option));
}

function hasRetiredValue({ content: { compilerOptions } }: Link, option: string): boolean {
  return isRecord(compilerOptions) && RETIRED_OPTION_VALUE.test(String(compilerOptions[option]));
}

function placeOf({ fileName, startPosition }: Diagnostic, file: string, cwd: string): string {
  const name = relativePath(cwd, fileName ?? file);
  return startPosition ? `${name}:${startPosition.line + 1}:${startPosition.character + 1}` : name;
}

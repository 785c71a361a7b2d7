import { isAbsolute } from 'node:path';
import type { API, CompilerOptions, Diagnostic, ParsedCommandLine } from 'typescript/sync';
import type { Disk } from '../files/disk.js';
import {
  BASE_NOT_FOUND,
  INVALID_VALUE,
  MISPLACED_OPTION,
  NO_INPUTS,
  RETIRED_OPTION_VALUE,
  UNKNOWN_OPTION,
} from '../../knowledge/compiler-options.js';
import { CONFIG_GENERATORS, type ConfigGenerator } from '../../knowledge/generated-configs.js';
import { AwaitfulError } from '../../support/errors.js';
import { isRecord, stringsIn } from '../../support/json.js';
import { childPath, folderOf, relativePath, resolvePath } from '../../support/paths.js';
import { linksAround } from '../plug-and-play/installs.js';
import { isWithin, narrowed } from './bounds.js';
import { basesInOrder, type Link, locateBase, locateUnpacked, readChain } from './tsconfig-bases.js';

export interface Tsconfig {
  readonly file: string;
  readonly options: CompilerOptions;
  readonly fileNames: ReadonlySet<string>;
  readonly references: readonly string[];
  /** Where the `include` globs start: a file that appears there changes the project. */
  readonly includeFolders: readonly string[];
  /** Its `include` and `exclude`, as absolute globs. */
  readonly globs: { readonly include: readonly string[]; readonly exclude: readonly string[] };
  /** Bases from packages that are not installed. */
  readonly missingBases: readonly string[];
  /** A base or a reference that a framework has yet to write. */
  readonly ungenerated: Ungenerated | undefined;
}

interface Ungenerated extends ConfigGenerator {
  readonly name: string;
}

export function readTsconfig(api: API, disk: Disk, file: string, cwd: string, top: string): Tsconfig {
  const written = readChain(disk, file, cwd, []);
  const chain = written.map(link => withNarrowedInclude(link, top, file));
  const isNarrowed = chain.some((link, index) => link !== written[index]);
  const parsed = parse(api, disk, file, chain, isNarrowed ? { include: globsIn(chain, 'include') } : undefined);
  const folder = folderOf(file);
  const references = (parsed.projectReferences ?? []).map(({ path }) => configFileAt(path));
  const toGenerate = references.filter(each => !disk.exists(each) && ungeneratedAs(relativePath(folder, each)));
  const unfound = parsed.errors.flatMap(error => missingBaseOf(error, folder) ?? []);
  const missing = unfound.filter(base => !chain.some(link => locateUnpacked(disk, link.file, base)));
  const mistake = parsed.errors.find(error => !missingBaseOf(error, folder) && !isTolerated(error, chain));
  if (mistake) throw new AwaitfulError(`${placeOf(mistake, file, cwd)}: ${mistake.text}`);
  const absent = [...missing, ...toGenerate.map(each => relativePath(folder, each))];
  const ungenerated = absent.map(ungeneratedAs).find(Boolean);
  return {
    file,
    options: ungenerated ? { paths: defaultPathsOf(ungenerated, folder), ...parsed.options } : parsed.options,
    fileNames: new Set(parsed.fileNames.filter(name => !disk.isHidden(name) && isWithin(top, file, name))),
    references: references.filter(each => !toGenerate.includes(each)),
    includeFolders: chain.flatMap(includeFoldersOf),
    globs: { include: globsIn(chain, 'include') ?? defaultInclude(chain), exclude: globsIn(chain, 'exclude') ?? [] },
    missingBases: missing.filter(name => !ungeneratedAs(name)),
    ungenerated,
  };
}

/** What stands for a config that cannot be read. */
export function emptyTsconfig(file: string): Tsconfig {
  return {
    file,
    options: {},
    fileNames: new Set(),
    references: [],
    includeFolders: [],
    globs: { include: [], exclude: [] },
    missingBases: [],
    ungenerated: undefined,
  };
}

function withNarrowedInclude(link: Link, top: string, config: string): Link {
  const absolute = (glob: string): string =>
    resolvePath(
      folderOf(link.file),
      glob.replace('${configDir}', () => folderOf(config)),
    );
  const written = stringsIn(link.content.include).map(absolute);
  const include = written.map(glob => narrowed(top, config, glob));
  const isSame = include.every((glob, index) => glob === written[index]);
  return isSame ? link : { ...link, content: { ...link.content, include } };
}

function parse(api: API, disk: Disk, file: string, chain: readonly Link[], overrides?: object): ParsedCommandLine {
  const [own, ...bases] = chain;
  if (bases.length > 0 && linksAround(disk, folderOf(file))) {
    // The compiler cannot find Plug'n'Play's packages from here, so it is given every base by its path.
    const absent = stringsIn(own?.content.extends).filter(base => !locateBase(disk, file, base));
    const content = { ...own?.content, ...overrides, extends: [...absent, ...basesInOrder(disk, chain, file)] };
    return api.parseJsonConfigFileContent(content, { configFileName: file });
  }
  if (!overrides && !disk.overlay.has(file)) return api.parseConfigFile(file);
  return api.parseJsonConfigFileContent({ ...own?.content, ...overrides }, { configFileName: file });
}

function ungeneratedAs(name: string): Ungenerated | undefined {
  const generator = CONFIG_GENERATORS.find(({ config }) => config.test(name));
  return generator && { ...generator, name };
}

function defaultPathsOf({ paths }: ConfigGenerator, folder: string): Record<string, string[]> {
  const inFolder = (target: string): string => childPath(folder, target);
  return Object.fromEntries(Object.entries(paths).map(([pattern, targets]) => [pattern, targets.map(inFolder)]));
}

export function configFileAt(fileOrFolder: string): string {
  return fileOrFolder.endsWith('.json') ? fileOrFolder : childPath(fileOrFolder, 'tsconfig.json');
}

function includeFoldersOf({ file, content }: Link): string[] {
  const beforeWildcards = (glob: string): string => glob.replace(/[^/]*[*?].*/, '');
  return stringsIn(content.include).map(glob => resolvePath(folderOf(file), beforeWildcards(glob)));
}

function globsIn(chain: readonly Link[], key: string): string[] | undefined {
  const link = chain.find(({ content }) => key in content);
  return link && stringsIn(link.content[key]).map(glob => resolvePath(folderOf(link.file), glob));
}

function defaultInclude(chain: readonly Link[]): string[] {
  return globsIn(chain, 'files') ?? chain.slice(0, 1).map(({ file }) => folderOf(file));
}

const IN_PACKAGE = /(?:^|\/)node_modules\/(.+)/;

/** The base that an error is about, if it should come from a package or a generator. */
function missingBaseOf({ code, text }: Diagnostic, folder: string): string | undefined {
  const base = BASE_NOT_FOUND.includes(code) ? /'(.*)'/.exec(text)?.[1] : undefined;
  if (base === undefined) return undefined;
  if (!base.startsWith('.') && !isAbsolute(base)) return base;
  const name = relativePath(folder, resolvePath(folder, base));
  return ungeneratedAs(name) ? name : IN_PACKAGE.exec(name)?.[1];
}

/** Options that have no effect, and values that earlier versions of TypeScript had, do not stop a run. */
function isTolerated(error: Diagnostic, chain: readonly Link[]): boolean {
  if (NO_INPUTS.includes(error.code) || UNKNOWN_OPTION.includes(error.code)) return true;
  if (error.code !== INVALID_VALUE) return error.code === MISPLACED_OPTION;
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

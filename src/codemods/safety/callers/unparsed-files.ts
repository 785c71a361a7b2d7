import type { Codebase } from '../../../analysis/codebase.js';
import { referencesIn } from '../../../analysis/references/references.js';
import { PNP_FILE } from '../../../knowledge/file-names.js';
import { NO_CODE_FILE, NODE_SHEBANG, SCRIPT_FILE, TEMPLATE_FILE } from '../../../knowledge/unparsed-files.js';
import { childPath, isComponentPath, isDeclarationPath, isSourcePath } from '../../../support/paths.js';
import { componentFrom } from '../../../workspace/components/component.js';
import { isBuilt } from '../../../workspace/files/built-files.js';
import { GitIgnore } from '../../../workspace/files/git-ignore.js';
import { repositoryOf } from '../../../workspace/files/repository.js';
import type { Workspace } from '../../../workspace/workspace.js';
import { type Import, isSource } from './specifiers.js';

/** A file of the repository that may hold code, and that the compiler does not read. */
export interface UnparsedFile {
  readonly file: string;
  /** Its text, with spaces for comments and styles. */
  readonly code: string;
  /** It is known to hold JavaScript. Any other file calls only what it imports, as `node -e` in a script does. */
  readonly holdsScript: boolean;
  readonly imports: readonly TextImport[];
}

export interface TextImport extends Import {
  /** What stands between `import` and `from`, or before `= require`. */
  readonly bindings: string;
  readonly position: number;
}

/** No rewrite changes these files, so one reading serves all its rounds. */
const filesByWorkspace = new WeakMap<Workspace, readonly UnparsedFile[]>();

export function unparsedFilesIn(codebase: Codebase): readonly UnparsedFile[] {
  const files = filesByWorkspace.get(codebase.workspace) ?? readUnparsedFiles(codebase);
  filesByWorkspace.set(codebase.workspace, files);
  return files;
}

function readUnparsedFiles(codebase: Codebase): UnparsedFile[] {
  const { workspace } = codebase;
  const parsed = new Set(referencesIn(codebase).files.filter(file => !isUnreadComponent(codebase, file)));
  const isParsedScript = (file: string): boolean =>
    parsed.has(workspace.sourceFor(file)) && isSource(codebase, workspace.sourceFor(file));
  const gitIgnore = new GitIgnore(workspace.disk, workspace.root);
  const isInRepository = (file: string): boolean =>
    !workspace.isExternal(file) && !gitIgnore.ignores(file) && !repositoryOf(workspace).excludes(file);
  return listedFilesOf(workspace)
    .filter(file => !parsed.has(file) && !isParsedScript(file) && !NO_CODE_FILE.test(file) && !PNP_FILE.test(file))
    .filter(file => isInRepository(file) && !isOutput(codebase, file))
    .map(file => readUnparsed(file, codebase.textOf(file)))
    .filter(({ holdsScript, imports }) => holdsScript || imports.length > 0);
}

function isUnreadComponent({ disk }: Codebase, file: string): boolean {
  const source = isComponentPath(file) ? disk.source(file) : undefined;
  return source !== undefined && componentFrom(file, source).failure !== undefined;
}

function isOutput(codebase: Codebase, file: string): boolean {
  if (!isSourcePath(file) || isSource(codebase, file)) return false;
  // What `--project` leaves out is no source to the compiler, but may still call into the project.
  return codebase.workspace.project === undefined || isDeclarationPath(file) || isBuilt(codebase.workspace, file);
}

/** The search for source files has listed every folder that counts. */
function listedFilesOf({ tree, root }: Workspace): string[] {
  tree.filesUnder(root);
  return [...tree.listings].flatMap(([folder, entries]) =>
    entries.filter(entry => entry.isFile()).map(entry => childPath(folder, entry.name)),
  );
}

/** A comment of code must follow a space or a bracket: `image/*` and `https://` start none. */
const NO_CODE = /<!--[^]*?-->|<style\b[^>]*>[^]*?<\/style>|(?<=^|[\s{(])\/\*[^]*?\*\/|(?<=^|[\s;{])\/\/[^\n<]*/g;

const STATIC_IMPORT =
  /\b(?:import|export)\s*(?<bindings>[\w$\s,*]*(?:\{[^{}]*\})?)\s*from\s*['"](?<specifier>[^'"\n]+)/g;
const LOAD = /\b(?:require|import)\(\s*\\?['"`](?<specifier>[^'"`\\\n]+)/g;
const BINDINGS_BEFORE_LOAD = /(\{[^{}]*\}|[\w$]+)\s*=\s*(?:await\s+)?$/;
const LONGEST_BINDINGS = 500;

function readUnparsed(file: string, text: string): UnparsedFile {
  const isScriptByName = TEMPLATE_FILE.test(file) || SCRIPT_FILE.test(file) || isSourcePath(file);
  const holdsScript = isScriptByName || NODE_SHEBANG.test(text);
  const code = holdsScript ? text.replace(NO_CODE, blank) : text;
  const imports = [...code.matchAll(STATIC_IMPORT), ...code.matchAll(LOAD)].map(({ groups = {}, index }) => ({
    file,
    specifier: groups.specifier ?? '',
    bindings: groups.bindings ?? bindingsBefore(code, index),
    position: index,
  }));
  return { file, code, holdsScript, imports };
}

function bindingsBefore(code: string, load: number): string {
  return BINDINGS_BEFORE_LOAD.exec(code.slice(Math.max(0, load - LONGEST_BINDINGS), load))?.[1] ?? '';
}

/** Keeps every position and line. */
export function blank(text: string): string {
  return text.replace(/[^\n]/g, ' ');
}

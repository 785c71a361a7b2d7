import type { Codebase } from '../../../analysis/codebase.js';
import { fileOf } from '../../../analysis/syntax/tree.js';
import { PLATFORM_OBJECTS } from '../../../knowledge/unparsed-files.js';
import { escapeForPattern } from '../../../support/patterns.js';
import type { Alias } from './aliases.js';
import { isLibrary, mayName, mayProvide } from './specifiers.js';
import { blank, type TextImport, type UnparsedFile, unparsedFilesIn } from './unparsed-files.js';

// Without a parser, a mention counts if it has the shape of code, and nothing in its file gives it another meaning.

/** The first place in an unparsed file that may call a function, as `file:line`. */
export function strayInText(codebase: Codebase, alias: Alias): string | undefined {
  for (const unparsed of unparsedFilesIn(codebase)) {
    const position = positionOfStray(codebase, unparsed, alias);
    if (position === undefined) continue;
    const line = unparsed.code.slice(0, position).split('\n').length;
    return `${codebase.workspace.display(unparsed.file)}:${line}`;
  }
  return undefined;
}

function positionOfStray(codebase: Codebase, unparsed: UnparsedFile, alias: Alias): number | undefined {
  const ofModule = (): TextImport | undefined =>
    unparsed.imports.find(each => mayName(codebase, each, fileOf(alias.declaration)));
  if (alias.reach === 'module') return ofModule()?.position;
  if (!unparsed.code.includes(alias.name)) return undefined;
  if (!unparsed.holdsScript && !ofModule()) return undefined;
  const search = new Search(codebase, unparsed, alias);
  return search.imported() ?? search.accessed() ?? search.destructured() ?? search.free();
}

/** A string such as the key of a translation, `t('task.save')`. After `=` or `[` it may be code or a member's name. */
const KEY_STRING = /(?<![=[])(['"])[\w.:/-]+\1/g;
const END_OF_NAME = String.raw`(?![\w$])`;
const START_OF_NAME = String.raw`(?<![\w$.-])`;

/** The ways in which one file may mention one name. Each gives the position of the first that is unaccounted for. */
class Search {
  private readonly codebase: Codebase;
  private readonly imports: readonly TextImport[];
  private readonly alias: Alias;
  private readonly code: string;
  /** The name, as part of a pattern. */
  private readonly name: string;

  constructor(codebase: Codebase, { code, imports }: UnparsedFile, alias: Alias) {
    this.codebase = codebase;
    this.imports = imports;
    this.alias = alias;
    this.code = code.replace(KEY_STRING, blank);
    this.name = escapeForPattern(alias.name) + END_OF_NAME;
  }

  /** `import { name } from` */
  imported(): number | undefined {
    if (this.alias.reach !== 'export') return undefined;
    const naming = this.importsBinding(this.alias.name).filter(({ bindings }) => bindings.includes('{'));
    return naming.find(each => this.mayProvideIt(each))?.position;
  }

  /** `owner.name` and `owner['name']` */
  accessed(): number | undefined {
    const access = String.raw`(?<!\.)\.${this.name}(?!\s*=[^=])|\[['"]${this.name}['"]\]`;
    return this.matches(access).find(({ index }) => this.mayOwnIt(this.wordBefore(index)))?.index;
  }

  /** `const { name } = owner` */
  destructured(): number | undefined {
    const pattern = String.raw`\{[^{}]*${START_OF_NAME}${this.name}[^{}]*\}\s*=\s*(?:await\s+)?(?<owner>[\w$]+)`;
    const fromObjects = this.matches(pattern).filter(({ groups }) => !NO_OWNER.test(groups?.owner ?? ''));
    return fromObjects.find(({ groups }) => this.mayOwnIt(groups?.owner ?? ''))?.index;
  }

  /** A name that the file neither declares nor imports: a global, an automatic import, a member in its template. */
  free(): number | undefined {
    if (this.isDeclared() || this.importsBinding(this.alias.name).length > 0) return undefined;
    const called = String.raw`${START_OF_NAME}${this.name}(?:\?\.)?\(`;
    const bound = String.raw`(?:\s(?:@|:|v-|x-|on)[\w:.-]*|[)\]])=["']!?${this.name}`;
    const interpolated = String.raw`[={]\{[#!]?\s*${this.name}`;
    return this.matches([called, bound, interpolated].join('|'))[0]?.index;
  }

  private isDeclared(): boolean {
    const plain = String.raw`\b(?:function\*?|const|let|var|class)\s+${this.name}`;
    const inPattern = String.raw`\b(?:const|let|var)\s*[{[][^;}\]]*${START_OF_NAME}${this.name}`;
    const asMethod = String.raw`^\s*(?:async\s+)?${this.name}\([^()]*\)\s*\{`;
    return this.matches([plain, inPattern, asMethod].join('|')).length > 0;
  }

  /** Whether the object of this name may have the function as a member. */
  private mayOwnIt(owner: string): boolean {
    if (PLATFORM_OBJECTS.has(owner)) return false;
    const [binding] = owner === '' ? [] : this.importsBinding(owner);
    if (binding && isLibrary(this.codebase, binding)) return false;
    if (this.alias.reach !== 'export') return true;
    if (binding) return this.mayProvideIt(binding);
    // Any other object can be the module only if the file loads a module whole.
    return this.imports.some(each => !each.bindings.includes('{') && this.namesItsModule(each));
  }

  private mayProvideIt(anImport: TextImport): boolean {
    return mayProvide(this.codebase, anImport, fileOf(this.alias.declaration), this.alias.name);
  }

  private namesItsModule(anImport: TextImport): boolean {
    return mayName(this.codebase, anImport, fileOf(this.alias.declaration));
  }

  private importsBinding(name: string): TextImport[] {
    return this.imports.filter(({ bindings }) => bindings.split(/[^\w$]+/).includes(name));
  }

  private wordBefore(position: number): string {
    const lineStart = this.code.lastIndexOf('\n', position) + 1;
    const before = this.code.slice(Math.max(lineStart, position - LONGEST_NAME), position);
    return /([\w$]*)[?!]?$/.exec(before)?.[1] ?? '';
  }

  private matches(pattern: string): RegExpExecArray[] {
    return [...this.code.matchAll(new RegExp(pattern, 'gm'))];
  }
}

const LONGEST_NAME = 100;
/** What these give is an import, which is judged as one, or a component's own properties. */
const NO_OWNER = /^(?:require|import|\$props|defineProps)$/;

import { BOOLEAN_ATTRIBUTES, OBJECT_ATTRIBUTES, SCRIPT_LANGUAGES } from '../../knowledge/components.js';
import { GLUE } from './glue.js';

/** A range of a component's file. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Text that is the same in a component's file and in its module. */
export interface Stretch {
  readonly inFile: number;
  readonly inCode: number;
  readonly length: number;
}

/** Code that takes the place of as much text. */
export interface Patch {
  readonly start: number;
  readonly code: string;
}

export interface Code {
  /** The scripts at their own offsets, with blanks for all else, and then the template's expressions in glue. */
  readonly code: string;
  readonly extension: string;
  readonly scripts: readonly Span[];
  /** In the order of the code. */
  readonly stretches: readonly Stretch[];
  /** What a template that has not been read is in: its language, or another file. */
  readonly unreadTemplate?: string | undefined;
}

/** Its message goes after "Not analysed: ". */
export class Unreadable extends Error {
  readonly line: number;

  constructor(reason: string, line: number) {
    super(reason);
    this.line = line;
  }

  static bySyntax(message: string, line: number): Unreadable {
    const [summary = ''] = message.split('\n');
    return new Unreadable(`syntax error on line ${line}: ${summary.replace(/\.$/, '')}`, line);
  }
}

/** The glue before and after an expression, by what a template does with its value. */
const USES = {
  test: ['if (', ') {}'],
  show: [`${GLUE.pass}(\`\${`, '}`);'],
  pass: [`${GLUE.pass}(`, ');'],
  listen: [`${GLUE.listen}(`, ');'],
} as const;

export type Use = keyof typeof USES;

/** What an element of HTML does with the value of an attribute. */
export function useOfAttribute(name: string): Use {
  if (BOOLEAN_ATTRIBUTES.has(name)) return 'test';
  if (name.startsWith('on')) return 'listen';
  return OBJECT_ATTRIBUTES.has(name) ? 'pass' : 'show';
}

/** An expression as it stands in the file, or else the code that it means. */
export type Expression = Span | string;

const DIRECTIVE_COMMENT = /^<!--\s*(?:(?:awaitful|eslint|oxlint)-(?:dis|en)able|biome-ignore)/;

/** Writes the module for a component. */
export class CodeWriter {
  readonly text: string;
  /** What stands in the module at the file's own offsets. */
  private readonly inPlace: Patch[] = [];
  private readonly scripts: Span[] = [];
  private readonly stretches: Stretch[] = [];
  private extension = '.js';
  private appended = '\n';

  constructor(text: string) {
    this.text = text;
  }

  /** The patches come in order, and may end just past the script. */
  script(span: Span, language = 'js', patches: readonly Patch[] = []): void {
    const extension = SCRIPT_LANGUAGES.get(language);
    if (!extension) throw new Unreadable(`its script is written in ${language}`, this.lineAt(span.start));
    if (extension !== '.js') this.extension = extension;
    this.scripts.push(span);
    let cursor = span.start;
    for (const patch of patches) {
      this.keep(cursor, patch.start);
      this.inPlace.push(patch);
      cursor = patch.start + patch.code.length;
    }
    this.keep(cursor, span.end);
    // The line break ends a last statement or comment, when two scripts share a line.
    this.inPlace.push({ start: Math.max(cursor, span.end), code: '\n' });
  }

  /** Keeps a comment of HTML that suppresses findings, as one of JavaScript. */
  comment({ start, end }: Span): void {
    const comment = this.text.slice(start, end);
    if (!DIRECTIVE_COMMENT.test(comment)) return;
    const body = comment.slice('<!--'.length, -'-->'.length).replaceAll('*/', '  ');
    this.inPlace.push({ start, code: `/*  ${body} */` });
  }

  /** Appends glue, with expressions in it. */
  line(...parts: readonly Expression[]): void {
    const first = parts.find(part => typeof part !== 'string');
    // Lines that a rewrite adds to an expression are indented by the line that it starts on.
    if (first) this.appended += this.indentAt(first.start);
    for (const part of parts) this.append(part);
    this.appended += '\n';
  }

  use(use: Use, expression: Expression): void {
    const [before, after] = USES[use];
    this.line(before, expression, after);
  }

  /** Writes what `body` writes between braces, after `head`. */
  block(head: readonly Expression[], body: () => void): void {
    this.line(...head, ' {');
    body();
    this.line('}');
  }

  finish(): Code {
    this.line('export {};');
    const stretches = this.stretches.toSorted((left, right) => left.inCode - right.inCode);
    return { code: this.blanked() + this.appended, extension: this.extension, scripts: this.scripts, stretches };
  }

  private keep(start: number, end: number): void {
    if (start >= end) return;
    this.inPlace.push({ start, code: this.text.slice(start, end) });
    this.stretches.push({ inFile: start, inCode: start, length: end - start });
  }

  private append(part: Expression): void {
    if (typeof part === 'string') {
      this.appended += part;
      return;
    }
    const code = this.text.slice(part.start, part.end);
    this.stretches.push({ inFile: part.start, inCode: this.text.length + this.appended.length, length: code.length });
    this.appended += MAY_END_IN_COMMENT.test(code) ? `${code}\n` : code;
  }

  private blanked(): string {
    const blanks = this.text.replace(/[^\r\n]/g, ' ');
    let result = '';
    for (const { start, code } of this.inPlace.toSorted((left, right) => left.start - right.start)) {
      result += blanks.slice(result.length, start) + code;
    }
    return result + blanks.slice(result.length);
  }

  private indentAt(position: number): string {
    const indent = /[ \t]*/y;
    indent.lastIndex = this.text.lastIndexOf('\n', position) + 1;
    return indent.exec(this.text)?.[0] ?? '';
  }

  private lineAt(position: number): number {
    return this.text.slice(0, position).split('\n').length;
  }
}

const MAY_END_IN_COMMENT = /\/\/.*$/;

import { messageOf } from '../../support/errors.js';
import type { SourceText } from '../files/disk.js';
import { type Code, type Stretch, Unreadable } from './code-writer.js';
import { readSvelte } from './svelte.js';
import { readVue } from './vue.js';
import { isComponentPath } from '../../support/paths.js';

/** A `.vue` or `.svelte` file, with the module that the compiler reads in its place. */
export interface Component extends Code {
  /** The file as it is written. */
  readonly text: string;
  /** Why it cannot be read. The module is then empty. */
  readonly failure?: Unreadable;
}

const components = new WeakMap<SourceText, Component>();

/** Parses each text once, however many programs hold it. */
export function componentFrom(file: string, source: SourceText): Component {
  const component = components.get(source) ?? readComponent(file, source.text);
  components.set(source, component);
  return component;
}

/** Any file as a parser of modules can take it. The scripts of a component keep their offsets. */
export function asModule(file: string, text: string): { readonly name: string; readonly code: string } {
  if (!isComponentPath(file)) return { name: file, code: text };
  const { code, extension } = readComponent(file, text);
  return { name: file + extension, code };
}

function readComponent(file: string, text: string): Component {
  try {
    return { text, ...(file.endsWith('.vue') ? readVue(text) : readSvelte(text)) };
  } catch (error) {
    // A framework's parser can also fail by a fault of its own, which must cost no more than this file.
    const failure = error instanceof Unreadable ? error : new Unreadable(`its parser failed: ${messageOf(error)}`, 1);
    return { text, code: 'export {};', extension: '.ts', scripts: [], stretches: [], failure };
  }
}

/** Where a position of the module is in the file. Glue counts as the start of the expression that it leads to. */
export function positionInFile({ text, stretches }: Component, position: number): number {
  if (position <= text.length) return position;
  const stretch = stretches.find(each => position <= endInCode(each));
  return stretch ? stretch.inFile + Math.max(0, position - stretch.inCode) : text.length;
}

export function positionInCode({ stretches }: Component, position: number): number {
  const stretch = stretches.find(({ inFile, length }) => inFile <= position && position < inFile + length);
  return stretch ? stretch.inCode + position - stretch.inFile : position;
}

/** Whether a range of the module stands in the file just so. */
export function isInFile({ stretches }: Component, pos: number, end: number): boolean {
  return stretches.some(stretch => stretch.inCode <= pos && end <= endInCode(stretch));
}

function endInCode({ inCode, length }: Stretch): number {
  return inCode + length;
}

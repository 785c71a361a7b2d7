import { afterAll } from 'vitest';
import { Codebase } from '../../src/analysis/codebase.js';
import { functionName, isFunction } from '../../src/analysis/syntax/functions.js';
import { childrenOf } from '../../src/analysis/syntax/tree.js';
import { Compiler } from '../../src/workspace/compiler/compiler.js';
import { Workspace } from '../../src/workspace/workspace.js';
import { Project, REPOSITORY } from './project.js';

const MAIN = 'main.ts';
const TSCONFIG = { compilerOptions: { strict: true, target: 'es2023', module: 'nodenext', allowJs: true } };

/** One compiler serves all the programs of a test file. */
let compiler;
afterAll(() => compiler?.stop());

/**
 * Source text, loaded by the real compiler into this process, so that a test can ask for facts directly.
 *
 *     const program = new Program('async function save() { await write(); }');
 *     canReject(program.facts, program.node('write()'));
 */
export class Program {
  /** `files` is the text of `main.ts`, or texts by file name. */
  constructor(files) {
    const texts = typeof files === 'string' ? { [MAIN]: files } : files;
    this.project = new Project({
      'package.json': { private: true, type: 'module' },
      'tsconfig.json': TSCONFIG,
      ...texts,
    });
    compiler ??= new Compiler(REPOSITORY);
    this.codebase = new Codebase(new Workspace({ cwd: this.project.root }), compiler.connection);
    this.paths = Object.keys(texts)
      .filter(name => /\.[cm]?[jt]sx?$/.test(name))
      .map(name => this.project.path(name));
    this.facts = this.codebase.factsFor(this.paths[0]);
  }

  /** The syntax tree of a file; with no name, of the first. */
  file(name) {
    return this.codebase.sourceFile(name === undefined ? this.paths[0] : this.project.path(name));
  }

  /** Every node that has exactly this text or passes this test, in source order. */
  nodes(wanted) {
    const matches = typeof wanted === 'string' ? node => node.getText() === wanted : wanted;
    const found = this.paths.flatMap(path => descendantsOf(this.codebase.sourceFile(path))).filter(matches);
    if (typeof wanted !== 'string') return found;
    // Of a node and its child with the same text, the child is meant.
    return found.filter(node => !childrenOf(node).some(matches));
  }

  /** The one such node. Where there are several, `index` says which, and counts from the end if it is negative. */
  node(wanted, index) {
    const found = this.nodes(wanted);
    if (index === undefined && found.length > 1) throw new Error(`${found.length} nodes match: ${wanted}`);
    const node = found.at(index ?? 0);
    if (!node) throw new Error(`No node matches: ${wanted}`);
    return node;
  }

  /** The function or method of this name, or the one that a variable or field of this name holds. */
  function(name) {
    return this.node(node => isFunction(node) && node.body !== undefined && functionName(node) === name);
  }
}

function descendantsOf(node) {
  return childrenOf(node).flatMap(child => [child, ...descendantsOf(child)]);
}

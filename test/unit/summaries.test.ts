import { describe, expect, test } from 'vitest';
import { awaitsCallback, hastyCallOf } from '../../src/analysis/callbacks/callback-use.js';
import { unresolvedImportsIn } from '../../src/analysis/references/unresolved-imports.js';
import { isStartedAsWorker } from '../../src/analysis/runtime/workers.js';
import { blockingRouteOf } from '../../src/analysis/summaries/blocking.js';
import { endlessLoopBehind } from '../../src/analysis/summaries/endless.js';
import { lateReadsOf } from '../../src/analysis/summaries/late-reads.js';
import { Program } from '../support/program.js';

describe('blocking', () => {
  const programWith = body =>
    new Program(`
      import { readFileSync as read, statSync } from 'node:fs';
      function load() { read('file'); }
      export function run() { ${body} }`);
  const blockerOf = (body, includeCheap) => {
    const program = programWith(body);
    return blockingRouteOf(program.facts, program.function('run'), includeCheap)?.hit.api.name;
  };

  test.each([
    ['load();', 'readFileSync'],
    ['[1].forEach(() => [2].map(() => load()));', 'readFileSync'],
    ['setTimeout(() => load());', undefined],
    ['(async () => load())();', undefined],
    ["new XMLHttpRequest().open('GET', '/', false);", 'XMLHttpRequest'],
    ["new XMLHttpRequest().open('GET', '/');", undefined],
  ])('`%s` blocks on %s', (body, expected) => {
    expect(blockerOf(body, false)).toBe(expected);
  });

  test('a cheap call counts only on request', () => {
    expect([false, true].map(cheap => blockerOf("statSync('file');", cheap))).toEqual([undefined, 'statSync']);
  });
});

describe('the use of a callback', () => {
  test.each([
    ['await task(); after();', 'waits'],
    ['const result = task(); await result;', 'waits'],
    ['Promise.resolve().then(task);', 'waits'],
    ['wait(task);', 'waits'],
    ['steps.push(task);', 'waits'],
    ['task(); after();', 'carries on'],
    ['try { task(); } finally {}', 'carries on'],
    ['after(); task();', 'neither'],
    ['setTimeout(() => { task(); after(); });', 'neither'],
  ])('`%s` %s', (body, expected) => {
    const program = new Program(`
      const steps = [];
      async function wait(inner) { await inner(); for (const step of steps) await step(); }
      async function run(task) { ${body} }`);
    const [task] = program.function('run').parameters;
    expect(awaitsCallback(program.facts, task) !== undefined).toBe(expected === 'waits');
    expect(hastyCallOf(program.facts, task) !== undefined).toBe(expected === 'carries on');
  });
});

describe('endless loops', () => {
  test.each([
    ['while (true) await tick();', true],
    ['while (true) if (await tick()) break;', false],
    ['try { while (true) await tick(); } catch {}', false],
    ['while (running) await tick();', true],
    ['while (running) running = await tick();', false],
    ['await tick(); await poll();', true],
    ['if (running) await poll();', false],
    ['void poll();', false],
    ['await tick(); return run();', true],
  ])('`%s` never ends: %s', (body, expected) => {
    const program = new Program(`
      let running = true;
      async function poll() { for (;;) await tick(); }
      async function run() { ${body} }
      run();`);
    expect(endlessLoopBehind(program.facts, program.node('run()', -1)) !== undefined).toBe(expected);
  });
});

describe('late reads', () => {
  test.each([
    ['use(options.early); await tick(); use(options.late);', ['late']],
    ['await tick(); use(options);', ['']],
    ['await tick(); options.inner.list.slice();', ['inner.list']],
    ['await tick(); options.written = 1;', []],
    ['await tick(); if (options.cancelled) return;', []],
    ['for (const item of options) await tick();', ['']],
    ['await Promise.all([inner(options), inner(options)]);', ['deep']],
  ])('`%s` reads %j late', (body, expected) => {
    const program = new Program(`
      async function inner(given) { await tick(); use(given.deep); }
      async function run(options) { ${body} }`);
    const reads = lateReadsOf(program.facts, program.function('run').parameters[0]);
    expect(reads.map(read => read.path.join('.'))).toEqual(expected);
  });
});

describe('what a short cut must not hide', () => {
  test('an import that lacks the extension which Node needs', () => {
    const program = new Program({
      'main.ts': "import { a } from './other'; import { b } from './other.js';",
      'other.ts': 'export const a = 1, b = 2;',
    });
    expect(unresolvedImportsIn(program.facts, program.file())).toEqual(['./other']);
  });

  test('a worker whose constructor has type arguments', () => {
    const program = new Program({
      'main.ts': "new pools.typed.Worker<string>(new URL('./work.js', import.meta.url));",
      'work.ts': '',
    });
    expect(program.paths.map(path => isStartedAsWorker(program.codebase, path))).toEqual([false, true]);
  });
});

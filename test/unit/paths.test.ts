import { describe, expect, test } from 'vitest';
import {
  always,
  at,
  canFallOffTheEnd,
  contradictsPathTo,
  entryOf,
  findAll,
  findPath,
  findPaths,
  isPrecededBy,
  stepsAt,
  suspends,
  suspensionBefore,
} from '../../src/analysis/flow/paths.js';
import { Program } from '../support/program.js';

const functionWith = body => new Program(`export async function run(x, y) { ${body} }`);

describe('a search for paths', () => {
  test('stops at the nearest ends, or goes on past them', () => {
    const program = functionWith('if (x) a(); else b(); c();');
    const query = {
      from: entryOf(program.function('run')),
      to: at(...['a()', 'b()', 'c()'].map(t => program.node(t))),
    };
    const endsOf = paths => paths.map(({ end }) => end.node.getText());
    expect(endsOf(findPaths(query))).toEqual(['a()', 'b()']);
    expect(endsOf(findAll(query))).toEqual(['a()', 'b()', 'c()']);
  });

  test('names the first step that it had to pass', () => {
    const program = functionWith('a(); if (x) { await one; await two; } b();');
    const query = { from: stepsAt(program.node('a()')), via: suspends, to: at(program.node('b()')) };
    expect(findPath(query).via.node.getText()).toBe('await one');
    expect(findPath({ ...query, unless: at(program.node('await two')) })).toBeUndefined();
  });

  test('follows errors only when asked to', () => {
    const program = functionWith('try { a(); } catch { b(); }');
    const query = { from: entryOf(program.function('run')), to: at(program.node('b()')) };
    expect(findPath(query)).toBeUndefined();
    expect(findPath({ ...query, throws: always })).toBeDefined();
  });

  test('can leave out branches that contradict the way to its start', () => {
    const program = functionWith('if (x) a(); if (!x) b(); if (!y) c();');
    const start = program.node('a()');
    const pathTo = text =>
      findPath({ from: stepsAt(start), to: at(program.node(text)), unless: contradictsPathTo(start) });
    expect(pathTo('b()')).toBeUndefined();
    expect(pathTo('c()')).toBeDefined();
  });
});

test.each([
  ['await one; await two; b();', 'await one'],
  ['b(); await one;', undefined],
  ['b(await one);', 'await one'],
  ['while (x) { b(); await one; }', 'await one'],
  ['if (x) { await one; return; } b();', undefined],
  ['try { await one; return; } catch { b(); }', 'await one'],
  ['(async () => await one)(); b();', undefined],
])('the await before the call of b in `%s` is %s', (body, expected) => {
  const call = functionWith(body).node(node => node.expression?.text === 'b');
  expect(suspensionBefore(call)?.getText()).toBe(expected);
});

test.each([
  ['a(); b();', true],
  ['if (x) a(); b();', false],
  ['if (x) a(); else return; b();', true],
  ['try { c(); a(); } catch {} b();', false],
])('a() always precedes b() in `%s`: %s', (body, expected) => {
  const program = functionWith(body);
  expect(isPrecededBy(program.node('b()'), at(program.node('a()')))).toBe(expected);
});

test.each([
  ['if (x) return 1;', true],
  ['if (x) return 1; throw y;', false],
  ['while (true) a();', false],
  ['try { return a(); } catch {}', true],
])('`%s` can fall off the end: %s', (body, expected) => {
  expect(canFallOffTheEnd(functionWith(body).function('run'))).toBe(expected);
});

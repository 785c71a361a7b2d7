import { describe, expect, test } from 'vitest';
import { END, replace, sourceOf } from '../../src/codemods/editor/edit.js';
import { statementStartingWith } from '../../src/codemods/editor/evaluation-order.js';
import {
  asStatement,
  contentsOf,
  insertBefore,
  prependTo,
  removeStatement,
  replaceStatement,
} from '../../src/codemods/editor/statements.js';
import { edited } from '../support/edits.js';
import { Program } from '../support/program.js';

const LINE = ['z()', END];

describe('a statement', () => {
  test.each([
    ['{\n  a();\n}', '{\n  z();\n  a();\n}'],
    ['if (x) a();', 'if (x) {\n  z();\n  a();\n}'],
    ['label: a();', 'z();\nlabel: a();'],
  ])('is put before another in %j', (source, expected) => {
    expect(edited(source, p => insertBefore(p.node('a();'), [LINE]))).toBe(expected);
  });

  test('takes its place among others that are put there by its order', () => {
    const both = p => [insertBefore(p.node('a();'), [['two();']], 2), insertBefore(p.node('a();'), [['one();']], 1)];
    expect(edited('a();', both)).toBe('one();\ntwo();\na();');
  });

  test.each([
    ['function f() { // why\n  a();\n}', 'function f() { // why\n  z();\n  a();\n}'],
    ['function f() { a(); }', 'function f() { z(); a(); }'],
    ['function f() { a() }', 'function f() { z(); a() }'],
    ['function f() {}', 'function f() { z(); }'],
    ['const f = () => a();', 'const f = () => {\n  z();\n  return a();\n};'],
  ])('is put first in the body of %j', (source, expected) => {
    expect(edited(source, p => prependTo(p.function('f').body, LINE))).toBe(expected);
  });

  test.each([
    ['x();\na();\ny();', 'x();\ny();'],
    ['x();\na(); // why\ny();', 'x();\n // why\ny();'],
  ])('is removed from %j', (source, expected) => {
    expect(edited(source, p => removeStatement(p.node('a();')))).toBe(expected);
  });

  test('is replaced by the contents of its block, comments included', () => {
    const inline = p => replaceStatement(p.node('x').parent, contentsOf(p.node('a();').parent, ''));
    expect(edited('if (x) {\n  // first\n  a();\n  // last\n}', inline)).toBe('// first\na();\n// last');
  });

  test.each([
    ['{ a }.a', '({ a }.a)'],
    ['classes.a', 'classes.a'],
  ])('is made of the expression %j', (expression, expected) => {
    const unwrap = p => {
      const value = p.node(expression);
      return replace(value.parent, asStatement(value, [sourceOf(value)]));
    };
    expect(edited(`x = ${expression};`, unwrap)).toBe(`${expected};`);
  });
});

describe('the work of a call', () => {
  const canMoveInFront = statement => {
    const program = new Program(`let changing = 0; changing++; const fixed = 1; ${statement}`);
    return statementStartingWith(program.node('work()')) !== undefined;
  };

  test.each([
    'const x = work();',
    'a.b(fixed, [1, { fixed }], () => 0, work());',
    'changing = work();',
    'a.b = work();',
    'if (work() && a) {}',
  ])('can move in front of %j', statement => expect(canMoveInFront(statement)).toBe(true));

  test.each([
    'f(g(), work());',
    'f(changing, work());',
    'a && work();',
    'a ??= work();',
    'a ? work() : 0;',
    'a?.(work());',
    'while (work()) {}',
    'f(() => work());',
    'const { x = work() } = a;',
    'switch (a) { case work(): }',
  ])('cannot move in front of %j', statement => expect(canMoveInFront(statement)).toBe(false));
});

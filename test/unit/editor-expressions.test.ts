import { describe, expect, test } from 'vitest';
import { awaitInPlace } from '../../src/codemods/editor/awaits.js';
import { appendTo, removeFrom } from '../../src/codemods/editor/lists.js';
import { addAsyncModifier, addParameter, promiseReturnType } from '../../src/codemods/editor/signatures.js';
import { edited } from '../support/edits.js';

describe('an await', () => {
  test.each([
    ['x = f() + 1;', 'x = await f() + 1;'],
    ['x = a[f()];', 'x = a[await f()];'],
    ['x = f().a;', 'x = (await f()).a;'],
    ['x = f()();', 'x = (await f())();'],
    ['x = f()!;', 'x = (await f())!;'],
    ['x = f()`a`;', 'x = (await f())`a`;'],
    ['x = f() ** 2;', 'x = (await f()) ** 2;'],
    ['x = 2 ** f();', 'x = 2 ** await f();'],
    ['void f();', 'await f();'],
    ['a()\nf().b()\n', 'a()\n;(await f()).b()\n'],
    ['a();\nf().b();\n', 'a();\n(await f()).b();\n'],
    ['if (a)\n  f().b()\n', 'if (a)\n  (await f()).b()\n'],
  ])('goes into %j', (source, expected) => {
    expect(edited(source, p => awaitInPlace(p.node('f()')))).toBe(expected);
  });

  test.each([
    ['x = a ? b : c;', 'a ? b : c', 'x = await (a ? b : c);'],
    ['x = { a };', 'a', 'x = { a: await a };'],
    ['x = a?.f().b;', 'a?.f()', 'x = (await a?.f())?.b;'],
    ['x = a?.f()[0];', 'a?.f()', 'x = (await a?.f())?.[0];'],
    ['x = a?.f()?.b;', 'a?.f()', 'x = (await a?.f())?.b;'],
  ])('keeps the meaning of %j', (source, operand, expected) => {
    expect(edited(source, p => awaitInPlace(p.node(operand)))).toBe(expected);
  });

  test('is refused before a non-null assertion in an optional chain', () => {
    const refusal = expect.objectContaining({ reason: expect.stringContaining('non-null assertion') });
    expect(() => edited('x = a?.f()!.b;', p => awaitInPlace(p.node('a?.f()')))).toThrow(refusal);
  });
});

describe('a list', () => {
  const listOf = node => node.arguments ?? node.properties ?? node.members;

  test.each([
    ['f();', 'f(z);'],
    ['f(a);', 'f(a, z);'],
    ['x = {};', 'x = { z };'],
    ['f(\n  a,\n);', 'f(\n  a,\n  z,\n);'],
    ['f(\n  a, // one\n);', 'f(\n  a, // one\n  z,\n);'],
    ['f(\n  a // one\n);', 'f(\n  a, // one\n  z\n);'],
    ['type T = { a: 1 };', 'type T = { a: 1; z };'],
    ['interface T {\n  a: 1;\n}', 'interface T {\n  a: 1;\n  z;\n}'],
    ['interface T {\n  a: 1\n}', 'interface T {\n  a: 1\n  z\n}'],
  ])('grows in the layout of %j', (source, expected) => {
    const append = p => appendTo(p.node(listOf), listOf(p.node(listOf)), ['z']);
    expect(edited(source, append)).toBe(expected);
  });

  test.each([
    ['f(z);', 'f();'],
    ['f(a, z);', 'f(a);'],
    ['f(z, /* kept */ a);', 'f(/* kept */ a);'],
    ['f(\n  a,\n  z,\n  b,\n);', 'f(\n  a,\n  b,\n);'],
  ])('loses an item and its comma in %j', (source, expected) => {
    expect(edited(source, p => removeFrom(listOf(p.node(listOf)), p.node('z')))).toBe(expected);
  });
});

describe('a signature', () => {
  test.each([
    ['function f() {}', 'async function f() {}'],
    ['export default function f() {}', 'export default async function f() {}'],
    ['const f = x => x;', 'const f = async x => x;'],
    ['class A { private static f() {} }', 'class A { private static async f() {} }'],
  ])('turns async in %j', (source, expected) => {
    expect(edited(source, p => addAsyncModifier(p.function('f')))).toBe(expected);
  });

  test.each([
    ['string', 'Promise<string>'],
    ['Promise<string>', 'Promise<string>'],
    ['PromiseLike<string>', 'Promise<string>'],
    ['string | Promise<string> | null', 'Promise<string | null>'],
    ['Later', 'Promise<Awaited<Later>>'],
  ])('that returns %s comes to return %s', (before, after) => {
    const source = type => `type Later = Promise<1>; function f(): ${type} { throw 1; }`;
    expect(edited(source(before), p => promiseReturnType(p.facts, p.function('f')))).toBe(source(after));
  });

  test('has its return type changed in JSDoc', () => {
    const source = type => `/** @returns {${type}} */\nfunction f() { return 1; }`;
    const promise = p => promiseReturnType(p.facts, p.function('f'));
    expect(edited(source('number'), promise, 'main.js')).toBe(source('Promise<number>'));
  });

  test.each([
    ['const f = () => 0;', 'const f = async (z) => 0;'],
    ['const f = a => 0;', 'const f = async (a, z) => 0;'],
    ['const f = (a) => 0;', 'const f = async (a, z) => 0;'],
  ])('takes a parameter and turns async at once in %j', (source, expected) => {
    expect(edited(source, p => [addParameter(p.function('f'), 'z'), addAsyncModifier(p.function('f'))])).toBe(expected);
  });
});

import { applyPatch, structuredPatch } from 'diff';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hunksBetween } from '../../src/run/hunks.js';

const SEED = Number(process.env.SEED ?? 1);

const applied = (before, hunks) => applyPatch(before, `--- a\n+++ b\n${hunks}`, { autoConvertLineEndings: false });
const countOf = (sign, hunks) => hunks.split('\n').filter(line => line.startsWith(sign)).length;
const numbered = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('');

test('hunks have three lines of context, and say where a line break is missing', () => {
  const before = `${numbered(16, index => `${index}\n`)}end`;
  const after = before.replace('\n1\n', '\none\n').replace('\n8\n', '\n').replace('end', 'last\nend');
  expect(hunksBetween(before, after)).toBe(
    '@@ -1,12 +1,11 @@\n 0\n-1\n+one\n 2\n 3\n 4\n 5\n 6\n 7\n-8\n 9\n 10\n 11\n' +
      '@@ -14,4 +13,5 @@\n 13\n 14\n 15\n+last\n end\n\\ No newline at end of file\n',
  );
});

test('a small diff leads to the new text, and is as short as can be', () => {
  const text = fc.array(fc.constantFrom('a\n', 'b\n', 'c\r\n', '\n', 'd', 'e'), {
    minLength: 1,
    maxLength: 40,
    size: 'max',
  });
  const holds = (old, fresh) => {
    const [before, after] = [old.join(''), fresh.join('')];
    const hunks = hunksBetween(before, after);
    const shortest = structuredPatch('', '', before, after).hunks.flatMap(({ lines }) => lines);
    expect(applied(before, hunks)).toBe(after);
    expect(countOf('+', hunks)).toBe(countOf('+', shortest.join('\n')));
  };
  fc.assert(fc.property(text, text, holds), { seed: SEED, numRuns: 300 });
});

test.each([
  ['are new', '', index => `function f${index}() {\n  CALL(${index});\n}\n`],
  ['stand elsewhere already', '  await save();\n  save();\n', index => `function f${index}() {\n  CALL();\n}\n`],
])('thousands of changed lines that %s are shown one for one', (_, head, block) => {
  const [before, after] = ['save', 'await save'].map(call => head + numbered(5000, block).replaceAll('CALL', call));
  const hunks = hunksBetween(before, after);
  expect([countOf('-', hunks), countOf('+', hunks)]).toEqual([5000, 5000]);
  expect(applied(before, hunks)).toBe(after);
});

test('a diff of texts that share no order still leads to the new text', () => {
  const before = numbered(3000, index => `${index}\n`);
  const after = numbered(3000, index => `${(index * 7) % 3000}\n`);
  expect(applied(before, hunksBetween(before, after))).toBe(after);
});

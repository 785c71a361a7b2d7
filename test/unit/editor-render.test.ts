import { describe, expect, test } from 'vitest';
import { END, LAYERS, replace, replaceRange, sourceOf, wrap } from '../../src/codemods/editor/edit.js';
import { originThrough, PositionMap } from '../../src/codemods/editor/position-map.js';
import { render } from '../../src/codemods/editor/render.js';
import { arrowParameters, styleOf } from '../../src/codemods/editor/style.js';
import { edited } from '../support/edits.js';
import { Program } from '../support/program.js';

describe('rendering', () => {
  test('applies an edit inside the source that another one moves', () => {
    const swap = p => [
      replace(p.node('a + f(b)'), [sourceOf(p.node('f(b)')), ' + ', sourceOf(p.node('a'))]),
      replace(p.node('b'), ['c']),
    ];
    expect(edited('x = a + f(b); // stays', swap)).toBe('x = f(c) + a; // stays');
  });

  test('puts a wrapper outside a replacement, whichever is given first', () => {
    const both = p => [replace(p.node('f()'), ['g()']), wrap(p.node('f()'), 'await ')];
    expect(edited('f();', both)).toBe('await g();');
    expect(edited('f();', p => both(p).toReversed())).toBe('await g();');
  });

  test('reports an edit that is swallowed, copied or cut through', () => {
    const program = new Program('f(a) + b;');
    const [call, a] = [program.node('f(a)'), program.node('a')];
    const inner = replace(a, ['z']);
    const cut = replaceRange(program.file(), a.getStart(), program.node('b').end, []);
    const clashesOf = (...edits) => render(program.file(), edits).clashes;
    expect(clashesOf(wrap(call, '!'), inner)).toHaveLength(0);
    expect(clashesOf(replace(call, ['0']), inner)).toEqual([inner]);
    expect(clashesOf(replace(call, [sourceOf(a), sourceOf(a)]), inner)).toEqual([inner]);
    expect(clashesOf(wrap(call, '!'), cut)).toEqual([cut]);
    expect(clashesOf(replace(call, ['0']), { ...inner, isOptional: true })).toHaveLength(0);
  });

  test('shifts lines, but not blank ones or those of a template', () => {
    const shift = p => {
      const call = p.node('f').parent;
      return replace(call, [sourceOf(call, { shift: { from: '', to: '  ' } })], LAYERS.wrapper);
    };
    expect(edited('f(\n  `a\nb${\nc}`,\n\n  d\n);', shift)).toBe('f(\n    `a\nb${\n  c}`,\n\n    d\n  );');
  });

  test.each([
    ['a();\nb();\n', ['x()', END, '\ny()', END], 'x();\ny();\nb();\n'],
    ['a()\r\nb()\r\n', ['x()', END, '\ny()', END], 'x()\r\ny()\r\nb()\r\n'],
    ['a();\n', ['if (x) {', '\n}', END], 'if (x) {\n}\n'],
  ])('ends statements and lines as in %j', (source, parts, expected) => {
    expect(edited(source, p => replace(p.node('a()').parent, parts))).toBe(expected);
  });
});

describe('a position map', () => {
  test('leads copied text to where it was, and new text to the start of its edit', () => {
    const source = 'first(); second(); third();';
    const program = new Program(source);
    const { text, map } = render(program.file(), [wrap(program.node('second()'), 'await ')]);
    for (const word of ['first', 'cond', 'third']) expect(map.originOf(text.indexOf(word))).toBe(source.indexOf(word));
    expect(map.originOf(text.indexOf('wait'))).toBe(source.indexOf('second'));
  });

  test('goes back through successive edits, the latest first', () => {
    const insertion = (position, length) => {
      const map = new PositionMap();
      map.add(position, 0, true);
      map.add(length, position, false);
      map.add(100, position, true);
      return map;
    };
    const maps = [insertion(10, 5), insertion(0, 20)];
    expect([5, 25, 32, 40].map(position => originThrough(maps, position))).toEqual([0, 5, 10, 15]);
  });
});

describe('the style of a file', () => {
  const styleIn = source => styleOf(new Program(source).file());

  test('has defaults where the file shows nothing', () => {
    expect(styleIn('')).toEqual({ quote: "'", semicolon: ';', indent: '  ', newline: '\n', arrowParentheses: false });
  });

  test('follows the file', () => {
    const style = styleIn('function f() {\r\n\treturn g((x) => "a")\r\n}\r\n');
    expect(style).toEqual({ quote: '"', semicolon: '', indent: '\t', newline: '\r\n', arrowParentheses: true });
  });

  test('goes with the majority', () => {
    expect(styleIn(`f("a", 'b', "c");`).quote).toBe('"');
    expect(styleIn(`f("a", 'b', 'c');`).quote).toBe("'");
  });

  test('learns nothing from parentheses that an arrow function needs', () => {
    const file = new Program('f((a: number) => a, (b, c) => b, ({ d }) => d);').file();
    expect(arrowParameters(file, ['x'])).toBe('x');
    expect(arrowParameters(file, ['x', 'y'])).toBe('(x, y)');
  });
});

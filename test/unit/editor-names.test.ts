import { describe, expect, test } from 'vitest';
import { replace } from '../../src/codemods/editor/edit.js';
import { Names } from '../../src/codemods/editor/names.js';
import { edited } from '../support/edits.js';
import { Program } from '../support/program.js';

describe('a new name', () => {
  test('avoids the variables of its function and the names given there, but not members', () => {
    const program = new Program('function f(value) { a(); } function g() { b(x.value); }');
    const names = new Names();
    const fresh = place => names.fresh(program.node(place), 'value');
    expect(['a', 'a', 'b'].map(fresh)).toEqual(['value2', 'value3', 'value']);
  });

  test('avoids the whole file in a callback at the top level', () => {
    const program = new Program('const value = 1; list.forEach(() => a());');
    expect(new Names().fresh(program.node('a'), 'value')).toBe('value2');
  });

  test('that lives within a node need only be unique there', () => {
    const program = new Program('function f(error) { a(); b(error); }');
    const names = new Names();
    expect(names.within(program.node('a()'), 'error')).toBe('error');
    expect(names.within(program.node('b(error)'), 'error')).toBe('error2');
  });

  test('can be claimed once in a function, and not both there and around it', () => {
    const program = new Program('function f() { a(); } function g() { b(); } function h() { c(); } top();');
    const names = new Names();
    const claim = place => names.claim(program.node(place), 'x');
    expect(['a', 'a', 'b', 'top', 'c'].map(claim)).toEqual([true, false, true, false, true]);
  });

  test('need not avoid the functions beside its own, nor the other tests of a suite', () => {
    const program = new Program(
      "describe('s', () => { it('t', value => {}); it('u', () => a()); function f() { b(); } });",
    );
    const names = new Names();
    expect(['a', 'b'].map(place => names.fresh(program.node(place), 'value'))).toEqual(['value', 'value']);
  });
});

describe('imports', () => {
  /** Makes the last mention of `old` into `rm` from `fs/promises`. */
  const useRm = program => {
    const use = program.node('old', -1);
    const { local, imports } = new Names().fromNode(use, 'fs/promises', 'rm');
    return { ...replace(use, [local]), imports, releases: 'old' };
  };
  const RM = "import { rm } from 'node:fs/promises';";

  test.each([
    ['replace one that is left empty', "import { old } from 'node:fs';\nold();", `${RM}\nrm();`],
    [
      'keep a name that is still used',
      "import { old } from 'node:fs'; // why\nimport a from 'a';\nold(); old();",
      `import { old } from 'node:fs'; // why\n${RM}\nimport a from 'a';\nold(); rm();`,
    ],
    ['keep a default import', "import fs, { old } from 'node:fs';\nold();", `import fs from 'node:fs';\n${RM}\nrm();`],
    [
      'join a list in its own layout',
      "import { old } from 'node:fs';\nimport {\n  // why\n  cp,\n} from 'node:fs/promises';\nold();",
      "import {\n  // why\n  cp,\n  rm,\n} from 'node:fs/promises';\nrm();",
    ],
    [
      'do not join an import of types',
      "import type { A } from 'node:fs/promises';\nold();",
      `import type { A } from 'node:fs/promises';\n${RM}\nrm();`,
    ],
    [
      'are reused under their own name',
      "import { rm as remove } from 'fs/promises';\nold();",
      "import { rm as remove } from 'fs/promises';\nremove();",
    ],
    [
      'are not reused where they are shadowed',
      `${RM}\nfunction f(rm) { old(); }`,
      "import { rm, rm as rmAsync } from 'node:fs/promises';\nfunction f(rm) { rmAsync(); }",
    ],
    ['follow the habits of the file', 'import {old} from "fs"\nold()', 'import {rm} from "fs/promises"\nrm()'],
    ['come after a directive', "'use strict';\nold();", `'use strict';\n${RM}\n\nrm();`],
  ])('%s', (_title, source, expected) => expect(edited(source, useRm)).toBe(expected));

  test('are required in CommonJS', () => {
    const after = edited("const { old, cp } = require('fs');\nold();", useRm, 'main.cjs');
    expect(after).toBe("const { cp } = require('fs');\nconst { rm } = require('fs/promises');\nrm();");
  });
});

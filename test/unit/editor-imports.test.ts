import { expect, test } from 'vitest';
import { updateImports } from '../../src/codemods/editor/imports.js';

const STYLE = { quote: "'", semicolon: ';', newline: '\n', indent: '  ' };
const release = text => updateImports('a.js', text, [], new Set(['u']), STYLE).text;

test.each([
  "const u = require('universalify');",
  "const u = require('universalify').fromCallback;",
  "import u from 'universalify';",
  "import * as u from 'universalify';",
])('%s goes with its last use', statement => {
  expect(release(`${statement}\nwork();\n`)).toBe('work();\n');
  expect(release(`${statement}\nu(work);\n`)).toBe(`${statement}\nu(work);\n`);
});

test.each([
  "const u = require('universalify'), v = 1;",
  "const u = require('debug')('work');",
  "import u, * as all from 'universalify';",
  "const other = require('universalify');",
])('%s stays', statement => expect(release(`${statement}\n`)).toBe(`${statement}\n`));

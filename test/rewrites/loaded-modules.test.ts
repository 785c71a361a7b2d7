import { describe, expect, test } from 'vitest';
import { migrate } from '../support/migrate.js';

const LOAD = `const fs = require('fs');
function load(file) {
  return fs.readFileSync(file, 'utf8');
}
`;
const ARGS = ['unblock', '--function', 'lib/index.js#load'];
const PRINT = "console.log(lib.load('data.txt').length);\n";

describe('an export is followed', () => {
  const ON_FUNCTION = 'module.exports = function other() {};\nmodule.exports.load = load;\n';

  test.each([
    ['on a function', ON_FUNCTION, `const lib = require('./lib');\n${PRINT}`],
    ['out of a function', ON_FUNCTION, "const { load } = require('./lib');\nconsole.log(load('data.txt').length);\n"],
    ['into a constant', ON_FUNCTION, "const read = require('./lib').load;\nconsole.log(read('data.txt').length);\n"],
    [
      'through a variable that is set late',
      'module.exports = { load };\n',
      `let lib;\nfunction setUp() {\n  lib = require('./lib');\n}\nfunction show() {\n  ${PRINT}}\nsetUp();\nshow();\n`,
    ],
    [
      'through a joined path',
      'exports.load = load;\n',
      `const path = require('path');\nconst lib = require(path.join(__dirname, 'lib', 'index'));\n${PRINT}`,
    ],
    [
      'through a sum',
      'exports.load = load;\n',
      `require('assert');\nconst lib = require(__dirname + '/lib');\n${PRINT}`,
    ],
  ])('%s', (_title, exports, main) => {
    const { output, changedFiles, reasons } = migrate({ 'lib/index.js': LOAD + exports, 'main.js': main }, ARGS);
    expect(reasons).toBe('');
    expect(output).toEqual(['4']);
    expect(changedFiles).toEqual(['lib/index.js', 'main.js']);
  });

  test.each([
    [
      'may hold another module',
      `let lib = require('./other');\nfunction swap() {\n  lib = require('./lib');\n}\nswap();\n`,
    ],
    ['may hold anything', `let lib;\nfunction set(value) {\n  lib = value || require('./lib');\n}\nset();\n`],
    [
      'is asked for a computed name',
      `const lib = require('./lib');\nconsole.log(lib['lo' + 'ad']('data.txt').length);\n`,
    ],
    [
      'is handed on',
      `const lib = require(__dirname + '/lib');\nconsole.log(Object.values(lib)[0]('data.txt').length);\n`,
    ],
    ['has a path that is not known', "const lib = require(process.cwd() + '/lib');\n"],
  ])('but not if its variable %s', (_title, start) => {
    const files = {
      'lib/index.js': LOAD + ON_FUNCTION,
      'other.js': 'module.exports = {};\n',
      'main.js': `require('assert');\n${start}function show() {\n  ${PRINT}}\nshow();\n`,
    };
    const { changedFiles, reasons } = migrate(files, ARGS);
    expect(reasons).not.toBe('');
    expect(changedFiles).toEqual([]);
  });
});

describe('a module that is one function is followed', () => {
  const lib = `const fs = require('fs');
module.exports = function load(file) {
  return fs.readFileSync(file, 'utf8');
};
`;
  const CALL = "console.log(read('data.txt').length);\n";

  test.each([
    [
      'through a computed path',
      { 'main.js': `require('assert');\nconst read = require(__dirname + '/lib');\n${CALL}` },
    ],
    [
      'through a variable that is set late',
      { 'main.js': `let read;\nfunction show() {\n  ${CALL}}\nread = require('./lib');\nshow();\n` },
    ],
    [
      'through an index',
      {
        'all.js': "module.exports = { read: require('./lib') };\n",
        'main.js': `const { read } = require('./all');\n${CALL}`,
      },
    ],
  ])('%s', (_title, files) => {
    const { output, changedFiles, reasons } = migrate({ 'lib/index.js': lib, ...files }, ARGS);
    expect(reasons).toBe('');
    expect(output).toEqual(['4']);
    expect(changedFiles).toEqual(['lib/index.js', 'main.js']);
  });

  test('but not into a list', () => {
    const main = `require('assert');\nconst [read] = [require(__dirname + '/lib')];\n${CALL}`;
    expect(migrate({ 'lib/index.js': lib, 'main.js': main }, ARGS).changedFiles).toEqual([]);
  });
});

describe('a module that an index hands on', () => {
  const run = (index, main, manifest = { private: true }) => {
    const files = { 'package.json': manifest, 'lib/index.js': `${LOAD}module.exports = { load };\n` };
    return migrate({ ...files, 'all.js': `${index}\n`, 'main.js': main }, ARGS);
  };
  const NESTED = "module.exports = { lib: require('./lib') };";
  const SPREAD = "module.exports = { ...require('./lib') };";
  const TAKE = "const { lib } = require('./all');\n";
  const WHOLE = "const lib = require('./all');\n";
  const COMPUTED = "console.log(lib['lo' + 'ad']('data.txt').length);\n";

  test.each([
    [NESTED, TAKE + PRINT],
    [NESTED, `const all = require('./all');\n${PRINT.replace('lib', 'all.lib')}`],
    ["const lib = require('./lib');\nmodule.exports = { lib };", TAKE + PRINT],
    ["exports.lib = require('./lib');", TAKE + PRINT],
    [SPREAD, WHOLE + PRINT],
  ])('is followed: %s %s', (index, main) => {
    const { output, changedFiles, reasons } = run(index, main);
    expect(reasons).toBe('');
    expect(output).toEqual(['4']);
    expect(changedFiles).toEqual(['lib/index.js', 'main.js']);
  });

  test.each([
    [NESTED, TAKE + COMPUTED],
    [NESTED, `const all = require('./all');\n${COMPUTED.replace('lib', 'all.lib')}`],
    [NESTED, `const [lib] = Object.values(require('./all'));\n${COMPUTED}`],
    ["const lib = require('./lib');\nmodule.exports = { lib };", TAKE + COMPUTED],
    ["exports.lib = require('./lib');", TAKE + COMPUTED],
    [SPREAD, WHOLE + COMPUTED],
  ])('stays if a caller there cannot be seen: %s %s', (index, main) => {
    expect(run(index, main).reasons).toContain('escapes');
  });

  test.each([
    [NESTED, TAKE],
    [SPREAD, WHOLE],
  ])('stays if the index is published: %s', (index, start) => {
    expect(run(index, start + PRINT, { name: 'shop', main: 'all.js' }).changedFiles).toEqual([]);
  });
});

describe('what an untyped caller does counts', () => {
  const run = (lib, call) => {
    const exports = 'module.exports = function other() {};\nmodule.exports.load = load;\n';
    const main = `const { load: read } = require('./lib');\nconst fs = require('fs');\n${call}\n`;
    return migrate({ 'lib/index.js': lib + exports, 'main.js': main }, ARGS);
  };

  test('if it passes a descriptor', () => {
    expect(run(LOAD, "console.log(read(fs.openSync('data.txt')));").reasons).toContain('file descriptor');
  });

  test('if it reads a field that the error of the twin lacks', () => {
    const lib = "function load(command) {\n  return require('child_process').execSync(command);\n}\n";
    const call = "try {\n  read('exit 3');\n} catch (error) {\n  console.log(error.output.length);\n}";
    expect(run(lib, call).reasons).toContain('output');
  });

  test('if it passes another kind of collection', () => {
    const lib = `const fs = require('fs');
function load(files) {
  files.forEach(file => console.log(fs.readFileSync(file, 'utf8')));
}
function loadNothing() {
  load([]);
}
`;
    expect(run(lib, "read(new Map([['key', 'data.txt']]));").output).toEqual(['pear']);
  });
});

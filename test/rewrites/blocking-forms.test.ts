import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { migrate, migrateIn } from '../support/migrate.js';
import { FIXTURES, Project } from '../support/project.js';

const ARGS = ['unblock', '--function', 'main.js#work'];
const script = (head, body) => `${head}\nfunction work() {\n  ${body}\n}\nconsole.log(work());\n`;

describe('a file system without types', () => {
  const BODY = "return fs.existsSync('data.txt') && fs.readFileSync('data.txt', 'utf8');";
  const CLONE = { 'node_modules/graceful-fs/index.js': "module.exports = { ...require('fs') };\n" };

  test.each([
    "let fs;\nfunction setUp() {\n  fs = require('fs');\n}\nsetUp();",
    "let fs;\ntry {\n  fs = require('graceful-fs');\n} catch {\n  fs = require('node:fs');\n}",
    "const fs = require('graceful-fs');",
  ])('is known by its require: %s', head => {
    const { project, output, reasons } = migrate({ ...CLONE, 'main.js': script(head, BODY) }, ARGS);
    expect(reasons).toBe('');
    expect(output).toEqual(['pear']);
    expect(project.read('main.js')).toContain('await fs.promises.readFile(');
  });

  test('keeps a check and its write together', () => {
    const body = "if (!fs.existsSync('data.txt')) fs.writeFileSync('data.txt', '');";
    const { reasons } = migrate({ ...CLONE, 'main.js': script("const fs = require('graceful-fs');", body) }, ARGS);
    expect(reasons).toContain('open a race');
  });

  test('is reported if it may be something else', () => {
    const head = "let fs;\nfunction use(other) {\n  fs = other;\n}\nuse(require('fs'));";
    const { changedFiles, reasons } = migrate({ 'main.js': script(head, BODY) }, ARGS);
    expect(reasons).toContain('`fs.readFileSync()` blocks, going by its name');
    expect(changedFiles).toEqual([]);
  });
});

test('typings from before fs.promises get promisify', () => {
  const files = {
    'node_modules/@types/node/package.json': { name: '@types/node', version: '8.10.0' },
    'node_modules/@types/node/index.d.ts': `declare module "fs" {
  export function readFileSync(file: string, encoding: string): string;
  export function readFile(file: string, encoding: string, callback: (error: Error, text: string) => void): void;
}
`,
    'main.js': script("const fs = require('fs');", "return fs.readFileSync('data.txt', 'utf8');"),
  };
  expect(migrate(files, ARGS).project.read('main.js')).toContain('await promisify(fs.readFile)(');
});

test('a first import of Node has no scheme where the typings lack it', () => {
  const files = {
    'node_modules/@types/node/package.json': { name: '@types/node', version: '12.0.0' },
    'node_modules/@types/node/index.d.ts': '',
    'node_modules/graceful-fs/index.js': "module.exports = { ...require('fs') };\n",
    'main.js': script("const { readFileSync } = require('graceful-fs');", "return readFileSync('data.txt', 'utf8');"),
  };
  expect(migrate(files, ARGS).project.read('main.js')).toContain("require('fs')");
});

describe('a blocking function as a value', () => {
  test.each([
    ["const fs = require('fs');", "return ['gone', 'data.txt'].filter(fs.existsSync);"],
    ["const { existsSync } = require('fs');", "return ['gone', 'data.txt'].find(existsSync);"],
    ["const fs = require('fs');", "return String(['gone'].some(fs.existsSync)) + ['gone', '.'].every(fs.existsSync);"],
  ])('is awaited in turn if it tests for existence: %s %s', (head, body) => {
    const { project, reasons } = migrate({ 'main.js': script(head, body) }, ARGS);
    expect(reasons).toBe('');
    expect(project.read('main.js')).not.toContain('existsSync');
  });

  test.each([
    "function work(list = fs.readdirSync) {\n  return list('.').length > 0;\n}",
    "function work(options = {}) {\n  const list = options.list || fs.readdirSync;\n  return list('.').length > 0;\n}",
  ])('is reported otherwise: %s', code => {
    const { changedFiles, reasons } = migrate({ 'main.js': `const fs = require('fs');\n${code}\nwork();\n` }, ARGS);
    expect(reasons).toBe('`fs.readdirSync` blocks, and is handed on as a value, so its calls cannot be seen');
    expect(changedFiles).toEqual([]);
  });
});

describe('klaw-sync', () => {
  const walker = stat => `const fs = require('fs');
const path = require('path');
const walk = (folder, options = {}) =>
  fs.readdirSync(folder).flatMap(name => {
    const item = { path: path.resolve(folder, name), stats: fs.${stat}(path.resolve(folder, name)) };
    if (!item.stats.isDirectory()) return options.nofile ? [] : [item];
    return [...(options.nodir ? [] : [item]), ...walk(item.path, options)];
  });
module.exports = walk;
`;
  const projectWith = (version, stat, options) => {
    const project = new Project({
      'package.json': { private: true },
      'node_modules/klaw-sync/package.json': { name: 'klaw-sync', version },
      'node_modules/klaw-sync/index.js': walker(stat),
      'tree/a/b/c.txt': '',
      'tree/z.txt': '',
      'main.js': script(
        "const klawSync = require('klaw-sync');",
        `return klawSync('tree'${options}).map(item => item.path).join();`,
      ),
    });
    fs.symlinkSync(project.path('tree/a'), project.path('tree/link'), 'junction');
    return project;
  };

  test.each([
    ['6.0.0', 'statSync', ''],
    ['6.0.0', 'statSync', ', { nofile: true }'],
    ['7.0.0', 'lstatSync', ', { nodir: true }'],
  ])('%s gets a helper that lists the same (%s%s)', (version, stat, options) => {
    const { project, reasons } = migrateIn(projectWith(version, stat, options), ARGS, 'main.js');
    expect(reasons).toBe('');
    expect(project.read('main.js')).not.toContain('klaw');
  });

  test('stays with an option that the helper lacks', () => {
    const { reasons } = migrateIn(projectWith('6.0.0', 'statSync', ', { depthLimit: 0 }'), ARGS, 'main.js');
    expect(reasons).toContain('`depthLimit`');
  });
});

describe('execa', () => {
  const run = call => {
    const main = `import { execaCommandSync, execaSync } from 'execa';
const reader = ['-e', 'console.log(require("fs").readFileSync(0).length); process.exitCode = 3'];
function work() {
  try {
    return ${call}.stdout;
  } catch (error) {
    return [error.exitCode, error.stdout];
  }
}
console.log(work());
`;
    const project = new Project({ 'package.json': { private: true, type: 'module' }, 'main.js': main });
    // The execa 8 of the fixtures.
    fs.symlinkSync(path.join(FIXTURES, 'node_modules/lint-staged/node_modules'), project.path('node_modules'));
    return migrateIn(project, ARGS, 'main.js');
  };

  test.each([
    'execaSync(process.execPath, reader)',
    'execaSync(process.execPath, reader, { reject: false })',
    "execaSync(process.execPath, reader, { stdio: 'ignore' })",
    "execaCommandSync('node --version')",
  ])('is awaited, and its child gets no input: %s', call => {
    const { project, reasons } = run(call);
    expect(reasons).toBe('');
    expect(project.read('main.js')).toMatch(/await execa(?:Command)?\(/);
  });

  test.each([
    ["{ input: 'pear' }", '`input`'],
    ["{ stdio: 'pipe' }", 'input of its child open'],
  ])('stays with %s', (options, reason) => {
    expect(run(`execaSync(process.execPath, reader, ${options})`).reasons).toContain(reason);
  });
});

test.each([
  ["{ cwd: '.' }", ['main.js']],
  ['{ unknown: true }', []],
])('read-pkg has its options first: %s', (options, expected) => {
  const files = {
    'node_modules/read-pkg/package.json': { name: 'read-pkg', version: '5.2.0' },
    'node_modules/read-pkg/index.js':
      'module.exports = async options => options;\nmodule.exports.sync = options => options;\n',
    'main.js': script("const readPkg = require('read-pkg');", `return readPkg.sync(${options});`),
  };
  expect(migrate(files, ARGS).changedFiles).toEqual(expected);
});

test('without --function, what blocks going by its name is listed', () => {
  const files = {
    'node_modules/rimraf/index.js': 'exports.sync = () => {};\n',
    'main.js': `async function clean(disk) {
  require('rimraf').sync('gone');
  disk.rmSync('gone', { force: true });
}
clean(require('fs')).catch(console.log);
`,
  };
  const { reasons } = migrate(files, ['unblock']);
  expect(reasons.split('\n')).toEqual([
    expect.stringContaining('sync()` blocks'),
    expect.stringContaining('rmSync()` blocks'),
  ]);
});

import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BIN, CLEAN, FLOATING, Project } from '../support/project.js';

const LIBRARY = 'export async function save(): Promise<void> { await fetch("/save"); }\n';
const caller = specifier => `import { save } from '${specifier}';\nexport async function run() {\n  save();\n}\n`;
const ESM = 'async function save() { await fetch("/save"); }\nexport async function run() {\n  save();\n}\n';
const COMMONJS = 'async function save() { await fetch("/save"); }\nexports.run = async function () {\n  save();\n};\n';

function expectOnly(project, ...files) {
  const { findings, notices } = project.json('check');
  expect(notices).toEqual([]);
  expect(findings.map(({ file, line, rule }) => `${file}:${line} ${rule}`)).toEqual(
    files.map(file => `${file}:3 floating-promise`),
  );
}

describe('without a tsconfig', () => {
  test('every extension', () => {
    const jsx = '\nexport const view = <div>{1}</div>;\n';
    const files = {
      'a.cjs': COMMONJS,
      'b.cts': FLOATING,
      'c.js': ESM,
      'd.jsx': ESM + jsx,
      'e.mjs': ESM,
      'f.mts': FLOATING,
      'g.ts': FLOATING,
      'h.tsx': FLOATING + jsx,
      'i.js': ESM + jsx,
    };
    const project = new Project(files);
    expectOnly(project, ...Object.keys(files));
    expect(project.json('fix', '--unsafe').changedFiles).toEqual(Object.keys(files));
  });

  test('a JavaScript file beside a TypeScript file of the same name', () => {
    expectOnly(new Project({ 'a.js': ESM, 'a.ts': FLOATING }), 'a.js', 'a.ts');
  });

  test('CommonJS across files', () => {
    expectOnly(
      new Project({
        'lib.js': 'module.exports = { async save() { await fetch("/save"); } };\n',
        'a.js': "const { save } = require('./lib');\nmodule.exports = async () => {\n  save();\n};\n",
      }),
      'a.js',
    );
  });

  test('scripts that use the same names', () => {
    expectOnly(
      new Project({
        'a.js': 'function save() {}\nasync function run() {\n  save();\n}\n',
        'b.js': 'async function save() { await fetch("/save"); }\nasync function run() {\n  save();\n}\n',
      }),
      'b.js',
    );
  });

  test("Node's modules without @types/node", () => {
    expectOnly(
      new Project({
        'a.ts': "import { rm } from 'node:fs/promises';\nexport async function run() {\n  rm('x');\n}\n",
        'b.cjs': "const fs = require('fs');\nexports.run = async () => {\n  fs.promises.rm('x');\n};\n",
      }),
      'a.ts',
      'b.cjs',
    );
  });

  test.each([
    "// import 'https://example.invalid/a.js?v=1#top';",
    "import 'https://example.invalid/a.js?v=1#top';",
    "export const lazy = () => import('https://example.invalid/a.js?v=1');",
    "import './style.css?inline';",
  ])('a specifier with a query: %s', line => {
    expect(new Project({ 'a.ts': `${FLOATING}${line}\n` }).findings()).toEqual(['a.ts:3 floating-promise']);
  });

  test('paths with spaces, accents and brackets', () => {
    const file = 'my app/[id]/(café)/päge.ts';
    const project = new Project({ [file]: FLOATING, 'my app/i/x.ts': FLOATING });
    expect(project.findings(file)).toEqual([`${file}:3 floating-promise`]);
    expect(project.findings('my app/[id]')).toHaveLength(1);
    expect(project.findings('**/x.ts')).toHaveLength(1);
    project.run('fix', file);
    expect(project.read(file)).toBe(CLEAN);
  });
});

describe('with a tsconfig', () => {
  test.each([
    ['baseUrl', { baseUrl: 'src' }, 'lib/save'],
    ['paths with baseUrl', { baseUrl: '.', paths: { '@/*': ['src/*'] } }, '@/lib/save'],
    ['paths alone', { paths: { '@/*': ['./src/*'] } }, '@/lib/save'],
    ['moduleResolution node', { module: 'commonjs', moduleResolution: 'node' }, './lib/save'],
    ['target es5', { target: 'es5', downlevelIteration: true }, './lib/save'],
    [
      'options that no longer exist',
      {
        module: 'amd',
        outFile: 'all.js',
        importsNotUsedAsValues: 'error',
        esModuleInterop: false,
        keyofStringsOnly: true,
      },
      './lib/save',
    ],
  ])('%s', (_, compilerOptions, specifier) => {
    expectOnly(
      new Project({ 'tsconfig.json': { compilerOptions }, 'src/lib/save.ts': LIBRARY, 'src/a.ts': caller(specifier) }),
      'src/a.ts',
    );
  });

  test('jsconfig.json', () => {
    expectOnly(
      new Project({
        'jsconfig.json': { compilerOptions: { baseUrl: 'src' } },
        'src/save.js': 'export async function save() { await fetch("/save"); }\n',
        'src/app/a.js': caller('save'),
      }),
      'src/app/a.js',
    );
  });

  test('implicit @types', () => {
    expectOnly(
      new Project({
        'tsconfig.json': {},
        'node_modules/@types/store/index.d.ts': 'declare function save(): Promise<void>;\n',
        'a.ts': '\nexport async function run() {\n  save();\n}\n',
      }),
      'a.ts',
    );
  });

  test('extends, with comments and trailing commas', () => {
    expectOnly(
      new Project({
        'node_modules/base/tsconfig.json': { compilerOptions: { strict: true } },
        'config/paths.json': '// shared\n{ "compilerOptions": { "baseUrl": "../src", }, }',
        'tsconfig.json': { extends: ['base/tsconfig.json', './config/paths'] },
        'src/save.ts': LIBRARY,
        'src/app/a.ts': caller('save'),
      }),
      'src/app/a.ts',
    );
  });

  test('files outside include', () => {
    expectOnly(
      new Project({
        'tsconfig.json': { include: ['src'] },
        'src/save.ts': LIBRARY,
        'scripts/a.ts': caller('../src/save'),
        'src/b.js': ESM,
      }),
      'scripts/a.ts',
      'src/b.js',
    );
  });

  test('a solution whose references are not built, with a file in two of them', () => {
    const compilerOptions = { composite: true, outDir: 'dist' };
    expectOnly(
      new Project({
        'tsconfig.json': {
          files: [],
          references: [{ path: 'core' }, { path: 'tsconfig.app.json' }, { path: 'tsconfig.test.json' }],
        },
        'core/tsconfig.json': { compilerOptions },
        'core/save.ts': LIBRARY,
        'tsconfig.app.json': {
          compilerOptions: { ...compilerOptions, paths: { core: ['./core/save.ts'] } },
          include: ['app'],
          references: [{ path: 'core' }],
        },
        'tsconfig.test.json': { extends: './tsconfig.app.json', references: [{ path: 'core' }] },
        'app/a.ts': caller('core'),
      }),
      'app/a.ts',
    );
  });

  test('--project', () => {
    const project = new Project({
      'other.json': { compilerOptions: { paths: { lib: ['./save.ts'] } } },
      'save.ts': LIBRARY,
      'a.ts': caller('lib'),
    });
    expect(project.findings()).toEqual([]);
    expect(project.findings('-p', 'other.json')).toEqual(['a.ts:3 floating-promise']);
  });
});

describe.each([
  ['npm', { 'package.json': { private: true, workspaces: ['packages/*'] } }, 'node_modules', '../packages/core'],
  [
    'pnpm',
    { 'package.json': { private: true }, 'pnpm-workspace.yaml': 'packages:\n  - packages/*\n' },
    'packages/app/node_modules',
    '../../core',
  ],
])('%s workspaces, not built', (_, manifests, modules, target) => {
  function workspace(library) {
    const tsconfig = { compilerOptions: { module: 'nodenext', rootDir: 'src', outDir: 'dist', declaration: true } };
    const project = new Project({
      ...manifests,
      'packages/core/package.json': {
        name: 'core',
        private: true,
        type: 'module',
        exports: { types: './dist/index.d.ts', default: './dist/index.js' },
      },
      'packages/core/tsconfig.json': tsconfig,
      'packages/core/src/index.ts': library,
      'packages/app/package.json': { name: 'app', private: true, type: 'module', dependencies: { core: '*' } },
      'packages/app/tsconfig.json': tsconfig,
      'packages/app/src/a.ts': caller('core'),
    });
    fs.mkdirSync(project.path(modules));
    fs.symlinkSync(target, project.path(`${modules}/core`));
    return project;
  }

  test('a package is read from its source', () => {
    expectOnly(workspace(LIBRARY), 'packages/app/src/a.ts');
  });

  test('a chain crosses packages, also when started inside one', () => {
    const project = workspace('export function save(): void {}\n');
    project.spawn(process.execPath, [BIN, 'migrate', 'propagate', '--function', 'src/index.ts#save'], {
      cwd: 'packages/core',
    });
    expect(project.read('packages/app/src/a.ts')).toContain('await save();');
  });
});

test('a file that one of several referenced configs excludes borrows the options of that one', () => {
  const project = new Project({
    'tsconfig.json': JSON.stringify({
      files: [],
      references: [{ path: 'tsconfig.node.json' }, { path: 'tsconfig.app.json' }],
    }),
    'tsconfig.node.json': JSON.stringify({ include: ['vite.config.ts'] }),
    'tsconfig.app.json': JSON.stringify({
      include: ['src/**/*'],
      exclude: ['src/legacy.ts'],
      compilerOptions: { paths: { '@/*': ['./src/*'] } },
    }),
    'vite.config.ts': 'export default {};',
    'src/api.ts': 'export declare function save(): Promise<void>;',
    'src/legacy.ts': "import { save } from '@/api';\nexport async function run() {\n  save();\n}\n",
  });
  expect(project.findings()).toEqual(['src/legacy.ts:3 floating-promise']);
});

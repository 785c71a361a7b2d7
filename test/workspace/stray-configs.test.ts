import { describe, expect, test } from 'vitest';
import { narrowed } from '../../src/workspace/projects/bounds.js';
import { BIN, CLEAN, FLOATING, Project } from '../support/project.js';

const PRICE = 'export function price(amount: number): number {\n  return amount * 2;\n}\n';

describe.each([
  ['extends nothing', { extends: './gone.json' }, /gone\.json/],
  ['is no JSON', '{ "compilerOptions": ', /tsconfig\.json/],
  ['refers to nothing', { references: [{ path: './gone' }] }, /does not exist/],
])('a tsconfig in another folder that %s', (_title, config, fault) => {
  const files = {
    'tsconfig.json': { compilerOptions: { module: 'nodenext' }, include: ['src'] },
    'src/price.ts': PRICE,
    'example/tsconfig.json': config,
    'example/first.ts': 'export const unrelated = 1;\n',
    'example/main.ts': "import { price } from '../src/price.js';\nconsole.log(price(2) + 1);\n",
  };

  test.each([[[]], [['src']]])('stops no rewrite with the paths %j, and its files are still callers', paths => {
    const project = Project.typed(files);
    const { notices } = project.json('migrate', 'propagate', '--function', 'src/price.ts#price', ...paths);
    expect(notices).toMatchObject([{ file: 'example/tsconfig.json', message: expect.stringMatching(fault) }]);
    expect(project.read('example/main.ts')).toContain('await price(2)');
    project.write({ 'example/tsconfig.json': null });
    expect(project.execute('example/main.ts')).toEqual(['5']);
  });

  test('costs a check only its own files', () => {
    const project = Project.typed({ ...files, 'src/floating.ts': FLOATING });
    const unread = { kind: 'not-analysed', message: expect.stringMatching(fault) };
    expect(project.json('check')).toMatchObject({
      findings: [{ file: 'src/floating.ts' }],
      notices: [
        { file: 'example/first.ts', ...unread },
        { file: 'example/main.ts', ...unread },
      ],
    });
    expect(project.run('check').status).toBe(2);
    project.write({ 'example/tsconfig.json': { compilerOptions: { module: 'nodenext' } } });
    expect(project.json('check').notices).toEqual([]);
  });

  test('stops a run on its own files', () => {
    const project = Project.typed(files);
    const failure = { status: 2, stderr: expect.stringMatching(fault) };
    expect(project.run('check', 'example')).toMatchObject(failure);
    expect(project.run('fix', 'example')).toMatchObject(failure);
  });
});

test('a base in node_modules that is named by its path counts as a package that is not installed', () => {
  const project = new Project({ 'tsconfig.json': { extends: './node_modules/kit/base.json' }, 'a.ts': FLOATING });
  expect(project.json('check')).toMatchObject({
    findings: [{ file: 'a.ts' }],
    notices: [{ message: expect.stringContaining('"kit/base.json"') }],
  });
});

test('a caller that only the unread tsconfig could resolve refuses the chain', () => {
  const project = Project.typed({
    'src/price.ts': PRICE,
    'tsconfig.json': { include: ['src'] },
    'example/tsconfig.json': { extends: './gone.json', compilerOptions: { paths: { '~/*': ['../src/*'] } } },
    'example/main.ts': "import { price } from '~/price';\nconsole.log(price(2) + 1);\n",
  });
  const { skipped, changedFiles } = project.json('migrate', 'propagate', '--function', 'src/price.ts#price');
  expect(changedFiles).toEqual([]);
  expect(skipped).toMatchObject([{ reason: expect.stringContaining('left behind') }]);
});

test.each(['../../**/*.ts', '../..', '../../other/*.ts'])('an include of %s loads no project outside', glob => {
  const project = new Project({
    'own/package.json': { private: true, type: 'module' },
    'own/scripts/tsconfig.json': { include: ['.', glob] },
    'own/scripts/run.ts': FLOATING,
    'other/tsconfig.json': '{ "compilerOptions": ',
    'other/stray.ts': "import './more.js';\ndeclare global {\n  function stray(): Promise<void>;\n}\n",
    'other/more.ts': 'export {};\n',
    'own/scripts/other.ts': 'export async function other() {\n  stray();\n}\n',
  });
  const before = project.contents();
  const { status, stderr } = project.spawn(process.execPath, [BIN, 'migrate', 'propagate'], { cwd: 'own' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(project.contents()).toEqual({ ...before, 'own/scripts/run.ts': CLEAN });
});

test.each([
  ['/**/*.ts', '/home/shop/**/*.ts'],
  ['/', '/home/shop'],
  ['/home/shop/src/**/*.ts', '/home/shop/src/**/*.ts'],
  ['/home/types/**/*.d.ts', '/home/types/**/*.d.ts'],
])('an include of %s searches %s', (glob, searched) => {
  expect(narrowed('/home/shop', '/home/shop/scripts/tsconfig.json', glob)).toBe(searched);
});

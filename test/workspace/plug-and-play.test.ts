import fs from 'node:fs';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

const ASYNC = 'export declare function save(): Promise<void>;\n';
const SYNC = 'export declare function save(): void;\n';
const caller = specifier => `import { save } from '${specifier}';\nexport async function run() {\n  save();\n}\n`;

function archive(name, files, manifest = {}) {
  const all = Object.entries({ 'package.json': JSON.stringify({ name, ...manifest }), ...files });
  return Buffer.from(
    zipSync(Object.fromEntries(all.map(([file, text]) => [`node_modules/${name}/${file}`, strToU8(text)]))),
  );
}

const zipped = (zip, name, packageDependencies = [], folder = './.yarn/cache') => ({
  packageLocation: `${folder}/${zip}.zip/node_modules/${name}/`,
  packageDependencies,
  linkType: 'HARD',
});

/** The project has a synchronous `store` of its own, and `client` passes on the asynchronous one that it has. */
function mapWith(storeVersion) {
  const packageDependencies = [
    ['client', 'virtual:1#npm:1'],
    ['store', storeVersion],
    ['untyped', 'npm:1'],
    ['base', 'npm:1'],
    ['@types/globals', 'npm:1'],
    ['peer', null],
  ];
  const top = { packageLocation: './', packageDependencies, linkType: 'SOFT' };
  const client = zipped('client', 'client', [['inner', ['store', 'npm:2']]], './.yarn/__virtual__/client-1/0/cache');
  const packageRegistryData = [
    [null, [[null, top]]],
    ['app', [['workspace:.', top]]],
    ['client', [['virtual:1#npm:1', client]]],
    ['store', ['1', '2'].map(version => [`npm:${version}`, zipped(`store-${version}`, 'store')])],
    ['untyped', [['npm:1', zipped('untyped', 'untyped')]]],
    ['base', [['npm:1', zipped('base', 'base')]]],
    ['@types/globals', [['npm:1', zipped('globals', '@types/globals')]]],
  ];
  return JSON.stringify({ __info: ["it's generated"], packageRegistryData }, undefined, 2);
}

const TRAP = "require('fs').writeFileSync(__dirname + '/ran', '');\n";
const asYarn4 = json => ({ '.pnp.cjs': `const RAW_RUNTIME_STATE =\n'${json.replace(/['\\\n]/g, '\\$&')}';\n${TRAP}` });
const asYarn3 = json => ({
  '.pnp.cjs': `function s() {\n  return hydrateRuntimeState(${json}, {basePath});\n}\n${TRAP}`,
});
const asData = json => ({ '.pnp.cjs': TRAP, '.pnp.data.json': json });

function installed(map) {
  return new Project({
    ...map,
    'package.json': { name: 'app', private: true },
    'tsconfig.json': { extends: 'base/tsconfig.json' },
    '.yarn/cache/client.zip': archive(
      'client',
      { 'lib/api.d.ts': "export * from 'inner';" },
      { exports: { './api': './lib/api.js' } },
    ),
    '.yarn/cache/store-1.zip': archive('store', { 'index.d.ts': SYNC }),
    '.yarn/cache/store-2.zip': archive('store', { 'index.d.ts': ASYNC }),
    '.yarn/cache/untyped.zip': archive('untyped', { 'index.js': TRAP }),
    '.yarn/cache/base.zip': archive('base', {
      'tsconfig.json': '{"compilerOptions":{"paths":{"~/*":["${configDir}/*"]}}}',
    }),
    '.yarn/cache/globals.zip': archive('@types/globals', { 'index.d.ts': 'declare function send(): Promise<void>;' }),
    'alias.ts': caller('~/save'),
    'save.ts': 'export async function save() {\n  await fetch("/save");\n}\n',
    'client.ts': caller('client/api'),
    'global.ts': '\nexport async function run() {\n  send();\n}\n',
    'store.ts': caller('store'),
    'untyped.ts': caller('untyped'),
  });
}

test.each([
  ['Yarn 4', asYarn4],
  ['Yarn 3', asYarn3],
  ['a map that is not inlined', asData],
])("%s: packages' types are read, and none of the project's code runs", (_, format) => {
  const project = installed(format(mapWith('npm:1')));
  const { findings, notices, summary } = project.json();
  expect(findings.map(({ file }) => file)).toEqual(['alias.ts', 'client.ts', 'global.ts']);
  expect([notices, summary.files]).toEqual([[], 6]);
  expect(fs.existsSync(project.path('ran'))).toBe(false);
});

test('a new install voids the cache', () => {
  const project = installed(asYarn4(mapWith('npm:1')));
  expect(project.findings('store.ts')).toEqual([]);
  expect(project.write(asYarn4(mapWith('npm:2'))).findings('store.ts')).toEqual(['store.ts:3 floating-promise']);
});

test('a package that is not fetched is unresolved, and a damaged one is named', () => {
  const project = installed(asYarn4(mapWith('npm:1'))).write({ '.yarn/cache/store-1.zip': null });
  expect(project.json().notices).toMatchObject([{ modules: ['store'] }]);
  expect(project.write({ '.yarn/cache/store-1.zip': 'damaged' }).run()).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/store-1\.zip.*yarn install/),
  });
});

test('the hook goes through Yarn', () => {
  const manifest = { devDependencies: { awaitful: '*' } };
  const project = new Project({ ...asYarn4(mapWith('npm:1')), 'package.json': manifest }).commitAll();
  project.run('init', '--hook');
  expect(project.read('.git/hooks/pre-commit')).toContain('(yarn run --binaries-only awaitful check --staged)');
});

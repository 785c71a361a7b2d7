import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { splitMarks } from '../support/marks.js';
import { FIXTURES, Project, readTree, REPOSITORY } from '../support/project.js';

const ORDERS = fs.readFileSync(path.join(FIXTURES, 'components/orders.ts'), 'utf8');
const MARKED = `export function marked(text: string, options: { async: true }): Promise<string>;
export function marked(text: string): string | Promise<string>;`;
const IMPORT = "import { inStock } from './orders.js';";
const vue = template => `<template>\n${template}\n</template>\n<script setup lang="ts">\n${IMPORT}\n</script>\n`;

describe('findings', () => {
  const { files, expected, levels } = splitMarks(readTree(path.join(FIXTURES, 'components')));
  let project;
  let report;
  beforeAll(() => {
    project = new Project({ 'tsconfig.json': { compilerOptions: { strict: true, module: 'preserve' } }, ...files });
    fs.mkdirSync(project.path('node_modules'));
    fs.symlinkSync(path.join(FIXTURES, 'node_modules/vue'), project.path('node_modules/vue'));
    fs.symlinkSync(path.join(REPOSITORY, 'node_modules/svelte'), project.path('node_modules/svelte'));
    project.write({ 'node_modules/marked/index.d.ts': MARKED });
    report = project.json('check');
  });
  const labelOf = ({ file, line, rule }) => `${file}:${line} ${rule}`;

  test.each(Object.keys(files))('%s', file => {
    const own = list => list.filter(entry => entry.startsWith(`${file}:`)).sort();
    expect(own(report.findings.map(labelOf))).toEqual(own(expected));
  });

  test('have their levels, and all was read', () => {
    expect(Object.fromEntries(report.findings.map(each => [labelOf(each), each.severity]))).toMatchObject(levels);
    expect(report.notices).toEqual([]);
  });

  test('in a template have the columns and the excerpt of the real file, and no repair', () => {
    const finding = report.findings.find(({ file }) => file === 'Checkout.vue');
    expect(finding).toMatchObject({ line: 5, column: 12, endLine: 5, endColumn: 26, repair: null });
    expect(finding.excerpt.lines).toEqual(files['Checkout.vue'].split('\n').slice(3, 6));
  });

  test('are the same without short cuts', () => {
    project.env.AWAITFUL_SHORT_CUTS = 'off';
    expect(project.json('check', '--no-cache').findings).toEqual(report.findings);
  });
});

test('a component that cannot be read gets a notice, and the others are checked', () => {
  const { findings, notices } = new Project({
    'orders.ts': ORDERS,
    'Coffee.vue': '<script lang="coffee">\nx = 1\n</script>',
    'Empty.vue': '',
    'Good.vue': vue('<p v-if="inStock(\'tea\')" />'),
    'Markup.svelte': '<p>\n{#if open}\n</p>',
    'Markup.vue': vue('<p>\n<b></p>'),
    'Pug.vue': vue('p Tea').replace('<template>', '<template lang="pug">'),
    'Pug.svelte': '<template lang="pug">\np Tea\n</template>',
    'Split.vue': '<template src="./Split.html"></template>',
    'Script.vue': '<template><p /></template>\n<script setup>\nconst = 1;\n</script>',
  }).json('check');
  expect(findings.map(({ file }) => file)).toEqual(['Good.vue']);
  expect(Object.fromEntries(notices.map(({ file, message }) => [file, message]))).toEqual({
    'Coffee.vue': 'Not analysed: its script is written in coffee.',
    'Markup.svelte': expect.stringMatching(/^Not analysed: syntax error on line 3: /),
    'Markup.vue': 'Not analysed: syntax error on line 3: Element is missing end tag.',
    'Pug.vue': 'Cannot read a template in pug, so findings may be missing.',
    'Pug.svelte': 'Cannot read a template in pug, so findings may be missing.',
    'Split.vue': 'Cannot read a template in another file, so findings may be missing.',
    'Script.vue': expect.stringMatching(/^Not analysed: syntax error on line 3: /),
  });
});

test('what Vue 2 and its loaders took is read', () => {
  const tested = vue('<p v-if="inStock(\'tea\')" />');
  const { findings, notices } = new Project({
    'orders.ts': ORDERS,
    'Babel.vue': tested.replace('"ts"', '"babel"'),
    'NoLanguage.vue': tested.replace('"ts"', '""').replace('<template', '<template lang=""'),
    'Sync.vue': tested.replace('<p', '<p v-bind.sync="$attrs"'),
    'Twice.vue': tested.replace('<p', '<p class="a" class="b"'),
  }).json('check');
  expect(findings.map(({ file }) => file)).toEqual(['Babel.vue', 'NoLanguage.vue', 'Sync.vue', 'Twice.vue']);
  expect(notices).toEqual([]);
});

test('a component on which its parser crashes is named, and the others are checked', () => {
  const tested = vue('<p v-if="inStock(\'tea\')" />');
  const { findings, notices } = new Project({
    'orders.ts': ORDERS,
    'Crash.vue': tested.replace('<p', '<p v-bind.prop.sync="$attrs"'),
    'Sound.vue': tested,
  }).json('check');
  expect(findings.map(({ file }) => file)).toEqual(['Sound.vue']);
  expect(notices).toMatchObject([
    { file: 'Crash.vue', kind: 'not-analysed', message: expect.stringContaining('its parser failed') },
  ]);
});

test('a comment suppresses from between the blocks, over several lines, and from above another comment', () => {
  const tested = '<p v-if="inStock(\'tea\')" />';
  const project = new Project({
    'orders.ts': ORDERS,
    'Above.vue': `<!-- awaitful-disable promise-as-value -->\n${vue(tested)}`,
    'InStyle.vue': `<style>/* <!-- awaitful-disable --> */</style>\n${vue(tested)}`,
    'Long.vue': vue(`<!--\n  awaitful-disable-next-line\n-->\n${tested}\n${tested}`),
    'Stacked.vue': vue(
      `<!-- awaitful-disable-next-line -->\n<!-- eslint-disable-next-line vue/x -->\n${tested}\n${tested}`,
    ),
  });
  expect(project.findings()).toEqual(
    ['InStyle.vue:3', 'Long.vue:6', 'Stacked.vue:5'].map(at => `${at} promise-as-value`),
  );
});

test('a component takes the options of the config that includes it', () => {
  const project = new Project({
    'tsconfig.json': { files: [], references: [{ path: 'tsconfig.node.json' }, { path: 'tsconfig.app.json' }] },
    'tsconfig.node.json': { include: ['vite.config.*'] },
    'tsconfig.app.json': { include: ['src/**/*'], compilerOptions: { paths: { '@/*': ['./src/*'] } } },
    'vite.config.ts': "throw new Error('never run');",
    'src/orders.ts': ORDERS,
    'src/(shop)/[item].vue': vue('{{ inStock("tea") }}').replace('./orders.js', '@/orders'),
  });
  expect(project.findings()).toEqual(['src/(shop)/[item].vue:2 promise-as-value']);
});

test('the cache, the baseline and --staged follow a template and what it imports', () => {
  const tested = vue('<p v-if="inStock(\'tea\')" />');
  const project = new Project({ 'orders.ts': ORDERS.replace('Promise<boolean>', 'boolean'), 'A.vue': tested });
  project.commitAll();
  expect(project.findings()).toEqual([]);

  project.write({ 'orders.ts': ORDERS }).git('add', '-A');
  expect(project.findings()).toEqual(['A.vue:2 promise-as-value']);
  project.write({ 'A.vue': `\n${tested}` });
  expect(project.findings()).toEqual(['A.vue:3 promise-as-value']);
  expect(project.findings('--staged')).toEqual(['A.vue:2 promise-as-value']);

  project.run('check', '--update-baseline');
  project.write({ 'A.vue': vue('<b>{{ inStock("cup") }}</b>\n<p v-if="inStock(\'tea\')" />') });
  expect(project.findings()).toEqual(['A.vue:2 promise-as-value']);
});

describe('an import without .vue', () => {
  const saving = '<script>\nexport async function save() {\n  await fetch("/");\n}\nexport default {};\n</script>\n';
  const using = from => `import { save } from '${from}';\nexport async function run() {\n  save();\n}\n`;
  const aliased = { 'jsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } } };

  test.each(['on', 'off'])('finds the component, unless a script has that name (short cuts %s)', shortCuts => {
    const project = new Project({
      ...aliased,
      '.gitignore': 'Made.js',
      'src/Cart.vue': saving,
      'src/menu/index.vue': saving,
      'src/Twin.vue': saving,
      'src/Twin.js': 'export function save() {}',
      'src/Made.vue': saving,
      'src/Made.js': 'export function save() {}',
      'src/alias.js': using('@/Cart'),
      'src/folder.js': using('./menu'),
      'src/made.spec.js': using('./Made'),
      'src/menu/own-folder.js': using('.'),
      'src/missing.js': using('./Cart/'),
      'src/Page.vue': `<script>\n${using('./Cart')}</script>`,
      'src/script.js': using('./Twin'),
    });
    project.env.AWAITFUL_SHORT_CUTS = shortCuts;
    const { findings, notices } = project.json('check');
    expect(findings.map(({ file }) => file)).toEqual([
      'src/Page.vue',
      'src/alias.js',
      'src/folder.js',
      'src/menu/own-folder.js',
    ]);
    expect(notices.map(({ file }) => file)).toEqual(['src/missing.js']);
    expect(project.findings('--no-cache', 'src/alias.js')).toEqual(['src/alias.js:3 floating-promise']);
  });

  test('is followed by the cache and --staged', () => {
    const found = ['src/main.js:3 floating-promise'];
    const idle = '<script>\nexport function save() {}\n</script>\n';
    const project = new Project({ ...aliased, 'src/main.js': using('@/Cart') });
    expect(project.findings()).toEqual([]);
    expect(project.write({ 'src/Cart/index.vue': saving }).findings()).toEqual(found);
    expect(project.write({ 'src/Cart/index.vue': idle }).commitAll().findings()).toEqual([]);
    project.write({ 'src/Cart/index.vue': saving }).git('add', '-A');
    expect(project.findings('--staged')).toEqual(found);
    expect(project.findings()).toEqual(found);
    expect(project.write({ 'src/Cart.js': 'export function save() {}' }).findings()).toEqual([]);
  });
});

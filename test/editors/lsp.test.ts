import { once } from 'node:events';
import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { Editor } from '../support/editor.js';
import { compilersOf } from '../support/processes.js';
import { CLEAN, FLOATING, Project } from '../support/project.js';

const [ERROR, WARNING, HINT] = [1, 2, 4];
const FINDING = { source: 'awaitful', code: 'floating-promise', severity: ERROR };
const PLAIN = 'export function save(): void {\n  console.log(1);\n}\n';
const FAILING = 'export async function save() {\n  await fetch("/");\n}\n';
const CALLER = "import { save } from './save';\nexport async function run() {\n  save();\n}\n";

test('diagnostics follow unsaved text, callees, the disk and the config', async () => {
  const project = new Project({ 'save.ts': PLAIN, 'a.ts': CALLER });
  const editor = await Editor.start(project);
  await editor.type('a.ts');
  await editor.shows('a.ts', []);

  await editor.type('save.ts', FAILING);
  const range = { start: { line: 2, character: 2 }, end: { line: 2, character: 8 } };
  await editor.shows('a.ts', [{ ...FINDING, range }]);
  const [{ codeDescription }] = editor.diagnostics.get(editor.uri('a.ts'));
  expect(fs.readFileSync(new URL(codeDescription.href), 'utf8')).toContain('### floating-promise');
  const hover = { textDocument: { uri: editor.uri('a.ts') }, position: range.start };
  expect((await editor.connection.sendRequest('textDocument/hover', hover)).contents.value).toContain('Silent when');

  await editor.close('save.ts');
  await editor.shows('a.ts', []);
  project.write({ 'save.ts': FAILING });
  await editor.shows('a.ts', [FINDING]);
  project.write({ 'awaitful.config.json': '{' });
  await editor.shows('a.ts', [{ message: expect.stringContaining('awaitful.config.json') }]);
  project.write({ 'awaitful.config.json': { rules: { 'floating-promise': 'warn' } } });
  await editor.shows('a.ts', [{ ...FINDING, severity: WARNING }]);
  project.run('check', '--update-baseline');
  await editor.shows('a.ts', []);

  await editor.connection.sendRequest('shutdown');
  await editor.connection.sendNotification('exit');
  expect(await once(editor.server, 'exit')).toEqual([0, null]);
  await vi.waitFor(() => expect(compilersOf(project)).toEqual([]));
});

test('half-typed code gives one hint, in a file that was never saved too', async () => {
  const editor = await Editor.start(new Project({ 'package.json': {} }));
  await editor.type('new.ts', FLOATING);
  await editor.shows('new.ts', [FINDING]);
  for (let length = 0; length <= FLOATING.lastIndexOf('}'); length += 3) {
    await editor.type('new.ts', FLOATING.slice(0, length));
    expect(await editor.actions('new.ts', 3, ['quickfix'])).toEqual([]);
  }
  await editor.shows('new.ts', [{ severity: HINT, message: expect.stringContaining('syntax error') }]);
  await editor.close('new.ts');
  await editor.shows('new.ts', []);
});

test('each workspace folder has its own config, and related places lead to other files', async () => {
  const project = new Project({
    'one/package.json': {},
    'one/awaitful.config.json': { rules: { 'floating-promise': 'warn' }, ignore: ['left.ts'] },
    'one/a.ts': FLOATING,
    'one/left.ts': FLOATING,
    'two/package.json': {},
    'two/batch.ts': 'export function inBatch(work: () => void) {\n  work();\n  console.log("done");\n}\n',
    'two/a.ts': "import { inBatch } from './batch';\ninBatch(async () => {\n  await fetch('/');\n});\n",
  });
  const editor = await Editor.start(project, { folders: ['one'] });
  const event = { added: [{ name: 'two', uri: editor.uri('two') }], removed: [] };
  await editor.connection.sendNotification('workspace/didChangeWorkspaceFolders', { event });
  for (const file of ['one/a.ts', 'one/left.ts', 'two/a.ts']) await editor.type(file);
  await editor.shows('one/a.ts', [{ ...FINDING, severity: WARNING }]);
  await editor.shows('one/left.ts', []);
  const relatedInformation = [{ location: { uri: editor.uri('two/batch.ts'), range: { start: { line: 1 } } } }];
  await editor.shows('two/a.ts', [{ code: 'async-void-callback', relatedInformation }]);
});

test('actions repair one finding, suppress it, or repair all', async () => {
  const twice = `${FLOATING}export async function again(): Promise<void> {\n  save();\n}\n`;
  const editor = await Editor.start(new Project({ 'a.ts': CLEAN }));
  await editor.type('a.ts', twice);
  const [repair, suppress, fixAll] = await editor.actions('a.ts', 3);
  expect(repair).toMatchObject({ kind: 'quickfix', isPreferred: true, diagnostics: [FINDING] });
  expect(await editor.result(repair)).toEqual({ 'a.ts': twice.replace('  save', '  await save') });
  expect(await editor.result(fixAll)).toEqual({ 'a.ts': twice.replaceAll('  save', '  await save') });
  expect(await editor.actions('a.ts', 1, ['source.fixAll'])).toEqual([fixAll]);

  await editor.type('a.ts', (await editor.result(suppress))['a.ts']);
  await editor.shows('a.ts', [{ range: { start: { line: 6 } } }]);
  expect(await editor.result(repair)).toBeUndefined();
  expect(editor.messages).toEqual([expect.stringContaining('has changed')]);
});

test('a suppression is written as markup needs it, and never into a string', async () => {
  const head = 'declare function ready(): Promise<boolean>;\nexport const view = ';
  const editor = await Editor.start(new Project({ 'package.json': {} }));
  await editor.type('a.tsx', `${head}<p>\n  {ready() ? 1 : 2}\n</p>;\n`);
  await editor.type('b.ts', `${head}\`\n  \${ready() ? 1 : 2}\n\`;\n`);
  const suppressionsIn = async file => (await editor.actions(file, 3)).filter(each => each.title.startsWith('Supp'));
  const [inMarkup] = await suppressionsIn('a.tsx');
  expect((await editor.result(inMarkup))['a.tsx']).toContain('  {/* awaitful-disable-next-line promise-as-value */}\n');
  await editor.shows('b.ts', [{ code: 'promise-as-value' }]);
  expect(await suppressionsIn('b.ts')).toEqual([]);
});

test('a function turns async with all its callers in one edit, or the editor says why not', async () => {
  const project = new Project({ 'package.json': { private: true }, 'save.ts': PLAIN, 'a.ts': CALLER });
  // This client can neither ask for an action's edit nor take versioned ones.
  const editor = await Editor.start(project, { capabilities: {} });
  await editor.type('save.ts', `// unsaved\n${PLAIN}`);
  const [{ title, command }] = await editor.actions('save.ts', 2);
  expect(title).toBe('Make save async, with all its callers');
  await editor.connection.sendRequest('workspace/executeCommand', command);
  expect(editor.applied.map(edit => editor.textsAfter(edit))).toEqual([
    {
      'save.ts': `// unsaved\n${PLAIN.replace('function save(): void', 'async function save(): Promise<void>')}`,
      'a.ts': CALLER.replace('  save', '  await save'),
    },
  ]);
  expect(project.read('a.ts')).toBe(CALLER);

  project.write({
    'b.ts': "import { save } from './save';\nexport class B {\n  constructor() {\n    save();\n  }\n}\n",
  });
  await editor.connection.sendRequest('workspace/executeCommand', command);
  expect(editor.applied).toHaveLength(1);
  expect(editor.messages).toEqual([expect.stringContaining('constructor')]);

  project.write({ 'awaitful.config.json': '{' });
  await editor.connection.sendRequest('workspace/executeCommand', command);
  expect(editor.messages[1]).toContain('awaitful.config.json');
});

test('a component is checked and repaired as it is typed', async () => {
  const component = script => `<template>\n  <p />\n</template>\n<script lang="ts">\n${script}</script>\n`;
  const editor = await Editor.start(new Project({ 'a.vue': component(CLEAN) }));
  await editor.type('a.vue');
  await editor.shows('a.vue', []);
  await editor.type('a.vue', component(FLOATING));
  await editor.shows('a.vue', [{ ...FINDING, severity: WARNING }]);
  const [repair, suppress] = await editor.actions('a.vue', 7);
  expect(await editor.result(repair)).toEqual({ 'a.vue': component(CLEAN) });
  expect((await editor.result(suppress))['a.vue']).toContain(
    '  // awaitful-disable-next-line floating-promise\n  save',
  );
});

import { describe, expect, test } from 'vitest';
import { requireCallersAccountedFor } from '../../src/codemods/safety/callers/callers.js';
import { Program } from '../support/program.js';

// In each case NAME is a function of roles/NAME.ts, unless the case declares it.
const EXPORT = 'export function NAME(): boolean { return true; }';
const METHOD = 'export class Roles { NAME(): boolean { return true; } }';
const DEFAULT = 'export default function NAME(): boolean { return true; }';

const LEFT_BEHIND = {
  'require in TypeScript': { 'a.ts': "const { NAME } = require('../roles/NAME.js'); if (NAME()) {}" },
  'a cast of require': { 'a.ts': "if ((require('../roles/NAME.js') as { NAME(): boolean }).NAME()) {}" },
  'an alias of the bundler': { 'a.ts': "import { NAME as can } from '~/all'; if (can()) {}" },
  'an automatic import': { 'a.ts': 'export const can = NAME();' },
  'an untyped value': { 'a.ts': 'export const can = (api: any) => (api.NAME() ? 1 : 0);' },
  'a renamed export': {
    'a.ts': "export { NAME as NAMEToo } from '../roles/NAME.js';",
    'b.astro': "<script>import { NAMEToo } from './a.js';</script>",
  },
  'build output': {
    'dist/roles.d.ts': 'export declare function NAME(): boolean;',
    'a.ts': "import { NAME } from './dist/roles.js'; if (NAME()) {}",
  },
  'a key in a variable': {
    own: METHOD,
    'a.ts': "import { Roles } from '../roles/NAME.js'; const key = 'NAME'; if (new Roles()[key]()) {}",
  },
  'a default export under another name': { own: DEFAULT, 'a.ts': "export const can = require('../roles/NAME.js');" },
  'a default export in a component': { own: DEFAULT, 'a.svelte': "<script>import can from '$lib/NAME';</script>" },
  Astro: { 'a.astro': "---\nimport * as all from '@/all';\n---\n{all.NAME() && <p />}" },
  MDX: { 'a.mdx': "import { NAME } from '../roles/NAME.js'\n\n# Title" },
  'a global in HTML': { own: 'function NAME() { return true; }', 'a.html': '<a onclick="return NAME()">Go</a>' },
  'a global in a string': {
    own: 'function NAME() { return true; }',
    'a.ts': `export const a = '<a onclick="NAME()">';`,
  },
  'the template of a class': { own: METHOD, 'a.html': '<input accept="image/*"><p *ngIf="NAME()">*/</p>' },
  'a member in a component': { own: METHOD, 'a.vue': '<template><a @click="store.NAME" /></template>' },
  'a script without an extension': { run: "#!/usr/bin/env node\nrequire('../roles/NAME.js').NAME();" },
  'a workflow': { 'ci.yml': `run: node -e "process.exit(require('./roles/NAME').NAME())"` },
};

const ACCOUNTED_FOR = {
  'a resolved import': { 'a.ts': "import { NAME } from '../roles/NAME.js'; if (NAME()) {}" },
  'another declaration': { 'a.ts': 'const own = { NAME: () => 1 }; export const one = own.NAME();' },
  'a member of an untyped library': { 'a.ts': "import lib from 'untyped'; if (lib().NAME()) {}" },
  'an untyped call that is awaited': { 'a.ts': 'export const can = async (api: any) => await api.NAME();' },
  'untyped data': { 'a.ts': 'export const size = (row: any) => row.NAME.length + row.NAME;' },
  'comments and strings': { 'a.ts': "// NAME()\nconsole.log(1, 'NAME');\nexport {};" },
  prose: { 'a.md': 'Call `NAME()`.', 'a.html': '<p>Please NAME (soon).</p><!-- NAME() -->' },
  'a key of a translation': { own: METHOD, 'a.vue': `<template><p :title="t('task.NAME')" /></template>` },
  "a component's own function": { 'a.svelte': '<script>function NAME() {}</script><a onclick={NAME}>{NAME()}</a>' },
  "a library's function in a component": { 'a.vue': "<script>import { NAME } from 'untyped'; NAME();</script>" },
  'a namesake in a component': {
    'namesake.ts': EXPORT,
    'a.vue': "<script>import { NAME } from '@/namesake'; NAME();</script>",
  },
  'another language': { 'a.py': 'if roles.NAME():\n  pass' },
  'a bundle': { 'bundle.js': 'export const a = e => e.NAME() + 1;\n//# sourceMappingURL=bundle.js.map' },
  'an ignored file': { '.gitignore': 'a.html', 'a.html': '<a onclick="NAME()">Go</a>' },
};

const titles = [...Object.keys(LEFT_BEHIND), ...Object.keys(ACCOUNTED_FOR)];
const nameFor = title => `isAdmin${titles.indexOf(title)}x`;
const files = Object.entries({ ...LEFT_BEHIND, ...ACCOUNTED_FOR }).flatMap(([title, { own = EXPORT, ...others }]) => {
  const name = nameFor(title);
  const inFolder = Object.entries(others).map(([file, text]) => [`case${titles.indexOf(title)}/${file}`, text]);
  return [[`roles/${name}.ts`, own], ...inFolder].map(([file, text]) => [file, text.replaceAll('NAME', name)]);
});
const program = new Program({
  ...Object.fromEntries(files),
  'package.json': { private: true, type: 'module', dependencies: { untyped: '1' } },
});

function refusalFor(title) {
  const name = nameFor(title);
  const fn = program.nodes(node => node.name?.text === name && node.body !== undefined)[0];
  try {
    return requireCallersAccountedFor(program.codebase, fn);
  } catch (refusal) {
    return `${refusal.at?.getSourceFile().fileName} ${refusal.reason ?? refusal.stack}`;
  }
}

describe('a function is refused, and the place is named', () => {
  test.each(Object.keys(LEFT_BEHIND))('%s', title => {
    expect(refusalFor(title)).toContain(`case${titles.indexOf(title)}/`);
  });
});

describe('a mention is accounted for', () => {
  test.each(Object.keys(ACCOUNTED_FOR))('%s', title => {
    expect(refusalFor(title)).toBeUndefined();
  });
});

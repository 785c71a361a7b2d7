import fs from 'node:fs';
import { expect, test } from 'vitest';
import { FIXTURES, Project } from '../support/project.js';

test.each([
  ['express', ['a.ts:3 unhandled-async-handler']],
  ['express5', []],
])('the installed version decides whether a handler may reject: %s', (name, expected) => {
  const project = new Project({
    'a.ts': `import express from 'express';
declare function load(): Promise<string>;
express().get('/', async (_, response) => {
  response.send(await load());
});
`,
  });
  fs.cpSync(`${FIXTURES}/node_modules/${name}`, project.path('node_modules/express'), { recursive: true });
  fs.symlinkSync(`${FIXTURES}/node_modules/@types`, project.path('node_modules/@types'));
  expect(project.findings()).toEqual(expected);
});

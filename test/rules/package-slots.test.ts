import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

test("only its typings say that a package does not wait, unless the slot's name or its callback shows it", () => {
  const project = new Project({
    'node_modules/hooks/index.d.ts': `export function pre(hook: () => void): void;
export function addHook(hook: (request: string, done: () => void) => void): void;
export function onClose(listener: () => void): void;
`,
    'main.ts': `import { addHook, onClose, pre } from 'hooks';
pre(async () => { await fetch('/'); });
addHook(async request => { await fetch(request); });
addHook(async (request, done) => { await fetch(request); done(); });
onClose(async () => { await fetch('/'); });
`,
  });
  const handlers = lines => lines.map(line => `main.ts:${line} unhandled-async-handler`);
  expect(project.findings()).toEqual(handlers([4, 5]));
  expect(project.findings('--preset', 'strict')).toEqual(['main.ts:2 async-void-callback', ...handlers([3, 4, 5])]);
});

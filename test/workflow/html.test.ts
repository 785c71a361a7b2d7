import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { FLOATING, Project } from '../support/project.js';

const onPath = name =>
  process.env.PATH.split(path.delimiter)
    .map(folder => path.join(folder, name))
    .filter(file => fs.existsSync(file));
const executablePath = process.env.CHROMIUM ?? ['chromium', 'chromium-browser', 'google-chrome'].flatMap(onPath)[0];
// CI must have a browser. Elsewhere these tests are reported as skipped without one.
const inBrowser = test.skipIf(!executablePath && !process.env.CI);
const MARKUP = '</script><img src=x onerror="document.title=1">';

const project = Project.typed({
  'src/<img src=x>.ts': FLOATING.replace('  save();', `  save(); // ${MARKUP}`),
  'lib/chain.ts': `declare function save(): Promise<void>;
function leaf() {
  save();
}
export function root() {
  leaf();
}
export class Page {
  constructor() {
    save();
  }
}
`,
  'lib/read.ts':
    "import { readFileSync } from 'node:fs';\nexport async function load() {\n  return readFileSync('a');\n}\n",
});

async function newPage() {
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  return await browser.newPage();
}

async function open(...args) {
  const page = await newPage();
  const surprises = [];
  page
    .on('request', request => surprises.push(request.url()))
    .on('console', message => surprises.push(message.text()))
    .on('pageerror', error => surprises.push(error));
  await page.setContent(project.run(...args, '--format', 'html').stdout);
  expect(surprises).toEqual([]);
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.innerText('body')).toContain(MARKUP);
  return page;
}

inBrowser('the report counts and filters', async () => {
  const page = await open('check');
  const shown = () => page.locator('article:visible').count();
  expect(await shown()).toBe(4);
  await page.getByRole('button', { name: 'floating-promise 3' }).click();
  expect(await shown()).toBe(3);
  await page.getByRole('button', { name: 'lib 3' }).click();
  expect(await shown()).toBe(2);
  await page.fill('#search', 'constructor');
  expect(await shown()).toBe(1);
});

inBrowser('a filter finds a place that is listed under another with the same cause', async () => {
  const caller = "import { read } from '../read.js';\nexport const load = async () => read('a');\n";
  const shared = new Project({
    'read.ts': "import { readFileSync } from 'node:fs';\nexport const read = name => readFileSync(name);\n",
    'a/one.ts': caller,
    'b/two.ts': caller,
    'c/three.ts': caller,
  });
  const page = await newPage();
  await page.setContent(shared.run('check', '--format', 'html').stdout);
  await page.getByRole('button', { name: 'c 1' }).click();
  expect(await page.locator('.other:visible .place').allInnerTexts()).toEqual(['c/three.ts:2:33']);
  expect(await page.innerText('#shown')).toBe('1');
});

inBrowser('a dry run draws each chain beside its diff, and the blockers', async () => {
  const page = await open('migrate', 'propagate', '--dry-run');
  const chain = page.locator('article.done', { hasText: 'chain.ts' });
  expect(await chain.locator('.tree code').allInnerTexts()).toEqual(['leaf', 'root']);
  expect(await chain.locator('.added').allInnerTexts()).toContain('+  await leaf();');
  expect(await page.innerText('article.warn')).toContain('Page.constructor');
});

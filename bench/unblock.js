// Runs real packages before and after `migrate unblock`, and compares what they print and write.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { writeProject } from './generate.js';
import { git, HOME, install } from './inputs.js';
import { AWAITFUL, printTable } from './measure.js';

const FOLDER = path.join(HOME, 'unblock');
const SVG =
  '<svg xmlns="http://www.w3.org/2000/svg"><!-- note -->' +
  '<g><rect x="1.00000" width="10" height="10" fill="#ff0000"/></g></svg>';

// Each run is a list of arguments for Node, from a folder that holds `files` and has the package at `../package`.
const PACKAGES = {
  'create-vite': {
    version: '3.0.2',
    files: {},
    runs: ['vue', 'react-ts'].map(name => ['../package/index.js', name, '--template', name]),
  },
  'create-svelte': {
    version: '6.4.0',
    files: {
      'make.js': `import { create } from '../package/index.js';
const template = process.argv[2];
await create(template, { name: 'app', template, types: 'typescript', prettier: true, eslint: true, vitest: true });
`,
    },
    runs: [
      ['make.js', 'default'],
      ['make.js', 'skeleton'],
      ['make.js', 'missing'],
    ],
  },
  '@sveltejs/package': {
    version: '2.3.12',
    files: {
      'src/lib/index.ts': "export { default as Box } from './parts/Box.svelte';\nexport const size: number = 1;\n",
      'src/lib/parts/Box.svelte': '<script>export let title = "";</script>\n<h1>{title}</h1>\n',
      'src/lib/logo.svg': SVG,
    },
    runs: [
      ['../package/svelte-package.js'],
      ['../package/svelte-package.js', '-o', 'plain', '--types=false'],
      ['../package/svelte-package.js', '-i', 'missing'],
    ],
  },
  svgo: {
    version: '3.3.5',
    files: { 'in/a.svg': SVG, 'in/deep/b.svg': SVG },
    runs: [
      ['../package/bin/svgo', '-q', '-r', '-f', 'in', '-o', 'out'],
      ['../package/bin/svgo', 'in/a.svg', '-o', '-'],
      ['../package/bin/svgo', 'missing.svg'],
    ],
  },
  '@11ty/eleventy': {
    version: '3.0.0',
    files: {
      'site/index.md': '---\nlayout: page.njk\n---\n# {{ site.name }}\n',
      'site/_includes/page.njk': '<main>{{ content | safe }}</main>\n',
      'site/_data/site.json': '{ "name": "Example" }',
    },
    runs: [['../package/cmd.cjs', '--input=site', '--quiet']],
  },
};

const filesIn = folder =>
  fs
    .readdirSync(folder, { recursive: true })
    .sort()
    .filter(name => !/^\.git\b/.test(name) && fs.statSync(path.join(folder, name)).isFile());

function countBlocking(folder) {
  const scripts = filesIn(folder).filter(name => /\.[cm]?js$/.test(name));
  const callsIn = name => fs.readFileSync(path.join(folder, name), 'utf8').match(/\b(?:fs|FS)\.\w+Sync\(/g) ?? [];
  return scripts.flatMap(callsIn).length;
}

function behaviourOf({ files, runs }) {
  const cwd = path.join(FOLDER, 'work');
  writeProject(cwd, files);
  // Stack traces and durations differ by nature.
  const steady = text =>
    text.replace(/^\s+at .*\n|^node:.*\n(?:.*\n){2}/gm, '').replace(/[\d.]+ ?(?:seconds|ms)/g, 'some time');
  const outcomes = runs
    .map(args => spawnSync(process.execPath, args, { cwd, encoding: 'utf8' }))
    .map(({ status, stdout, stderr }) => ({ status, stdout: steady(stdout), stderr: steady(stderr) }));
  if (outcomes[0].status !== 0)
    throw new Error(`${runs[0].join(' ')} failed: ${outcomes[0].stdout}${outcomes[0].stderr}`);
  return { outcomes, files: filesIn(cwd).map(name => [name, fs.readFileSync(path.join(cwd, name), 'latin1')]) };
}

export function unblock() {
  install(FOLDER, {
    ...Object.fromEntries(Object.entries(PACKAGES).map(([name, { version }]) => [name, version])),
    svelte: '4.2.20',
    typescript: '5.9.3',
  });
  const rows = Object.entries(PACKAGES).map(([name, scenario]) => compare(name, scenario));
  printTable(['Package', 'Blocking `fs` calls', 'Converted', 'Left', 'Chains refused', 'Behaviour'], rows);
}

function compare(name, scenario) {
  const copy = path.join(FOLDER, 'package');
  fs.rmSync(copy, { recursive: true, force: true });
  fs.cpSync(path.join(FOLDER, 'node_modules', name), copy, { recursive: true });
  const observe = () => ({ calls: countBlocking(copy), behaviour: behaviourOf(scenario) });
  const before = observe();
  const { skipped } = migrate(name, copy);
  const after = observe();
  const isSame = isDeepStrictEqual(before.behaviour, after.behaviour);
  if (!isSame) console.error(name, before.behaviour.outcomes, after.behaviour.outcomes);
  // The other entries are calls at which no chain starts.
  const refused = skipped.filter(({ cause }) => cause === 'blocking-call');
  const counts = [before.calls, before.calls - after.calls, after.calls, refused.length];
  return [`${name} ${scenario.version}`, ...counts, isSame ? 'same' : 'CHANGED'];
}

function migrate(name, cwd) {
  git(cwd, 'init', '-q');
  const [node, cli] = AWAITFUL;
  const args = ['migrate', 'unblock', '--preset', 'strict', '--allow-public-api', '--format', 'json'];
  const { status, stdout, stderr } = spawnSync(node, [cli, ...args], { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${name}: ${stderr}`);
  return JSON.parse(stdout);
}

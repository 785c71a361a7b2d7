// Usage: npm run bench [-- section or folder…]. Prints tables for docs/performance.md and docs/migration-results.md.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { CACHED, ESLINT, fillCache, FRESH, OXLINT } from './commands.js';
import { cores } from './cores.js';
import { editor } from './editor.js';
import { modulePath } from './generate.js';
import { growth } from './growth.js';
import { choose, git, installAll, layOut, REAL_PROJECTS } from './inputs.js';
import { AWAITFUL, mediansOf, peakMegabytesOf, printTable, ratio, seconds } from './measure.js';
import { projectNamedBy, projects } from './projects.js';
import { rewrites } from './rewrites.js';
import { unblock } from './unblock.js';

async function whole() {
  const rows = [];
  for (const input of [...Object.keys(REAL_PROJECTS), '300', '3000']) {
    const cwd = layOut(input);
    await fillCache(cwd);
    const run = command => ({ cwd, command: [...command, 'src'] });
    const { fresh, oxlint, eslint, cached } = await mediansOf({
      fresh: run(FRESH),
      oxlint: run(OXLINT),
      eslint: { ...run(ESLINT), runs: 1 },
      cached: run(CACHED),
    });
    const memory = [];
    for (const command of [FRESH, OXLINT, ESLINT]) memory.push(await peakMegabytesOf(cwd, [...command, 'src']));
    rows.push([
      input,
      seconds(fresh),
      seconds(oxlint),
      seconds(eslint),
      ratio(fresh, oxlint),
      ratio(eslint, fresh),
      `${seconds(cached)}, ${ratio(cached, oxlint)}`,
      memory.join(' / '),
    ]);
  }
  printTable(
    [
      'Project',
      'awaitful',
      'oxlint',
      'typescript-eslint',
      'Times oxlint',
      'Faster than typescript-eslint',
      'Nothing changed',
      'Peak MB',
    ],
    rows,
  );
}

async function edits() {
  const cwd = layOut('3000');
  const leaf = modulePath(2999);
  await fillCache(cwd);
  let count = 0;
  const edit = () => fs.appendFileSync(path.join(cwd, leaf), `export const edit${count++} = 1;\n`);
  const times = await mediansOf({
    one: { cwd, command: [...FRESH, leaf] },
    oxlintOne: { cwd, command: [...OXLINT, leaf] },
    edited: { cwd, command: [...CACHED, 'src'], prepare: edit },
    staged: {
      cwd,
      command: [...CACHED, '--staged'],
      prepare() {
        edit();
        git(cwd, 'add', leaf);
      },
    },
    oxlint: { cwd, command: [...OXLINT, 'src'] },
    version: { cwd, command: [...AWAITFUL, '--version'] },
  });
  const row = (name, ours, theirs) => [name, seconds(ours), seconds(theirs), ratio(ours, theirs)];
  printTable(
    ['Of 3,000 files', 'awaitful', 'oxlint', 'Times oxlint'],
    [
      row('One file, no cache; oxlint on that file', times.one, times.oxlintOne),
      row('One leaf edited, with cache; oxlint on all', times.edited, times.oxlint),
      row('`--staged` with that file; oxlint on all', times.staged, times.oxlint),
      ['`--version`', seconds(times.version), '', ''],
    ],
  );
}

async function files() {
  const rows = [];
  let smaller;
  for (const input of ['300', '3000', '30000']) {
    const run = { cwd: layOut(input), command: [...FRESH, 'src'], runs: input === '30000' ? 1 : undefined };
    const now = { ...(await mediansOf({ time: run })), memory: await peakMegabytesOf(run.cwd, run.command) };
    rows.push([
      input,
      seconds(now.time),
      now.memory,
      smaller ? ratio(now.time, smaller.time) : '',
      smaller ? ratio(now.memory, smaller.memory) : '',
    ]);
    smaller = now;
  }
  printTable(['Files', 'Time', 'Peak MB', 'Growth in time', 'Growth in memory'], rows);
}

const SECTIONS = { whole, edits, files, cores, growth, rewrites, unblock, editor };
const names = process.argv.slice(2);
const isFolder = name => !Object.hasOwn(SECTIONS, name) && projectNamedBy(name) !== undefined;
const folders = names.filter(isFolder);
const others = names.filter(name => !isFolder(name));
const sections = folders.length > 0 && others.length === 0 ? [] : choose(SECTIONS, others, 'section or folder');
installAll();
console.log(`${os.availableParallelism()} cores of ${os.cpus()[0].model}, Node ${process.version}\n`);
if (folders.length > 0) await projects(folders.map(projectNamedBy));
for (const [, section] of sections) await section();

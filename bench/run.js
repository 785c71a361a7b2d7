// Usage: npm run bench [-- section…]. Prints the tables of docs/performance.md and docs/migration-results.md.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { editor } from './editor.js';
import { modulePath } from './generate.js';
import { growth } from './growth.js';
import { choose, git, installAll, layOut, PEERS, REAL_PROJECTS } from './inputs.js';
import { AWAITFUL, eslintWith, mediansOf, peakMegabytesOf, printTable, ratio, seconds, secondsOf } from './measure.js';
import { rewrites } from './rewrites.js';
import { unblock } from './unblock.js';

const FRESH = [...AWAITFUL, 'check', '--no-cache'];
const CACHED = [...AWAITFUL, 'check'];
const OXLINT = ['oxlint', '-c', path.join(PEERS, 'oxlint.json'), '--type-aware'];
const ESLINT = eslintWith(path.join(PEERS, 'eslint.config.mjs'));

/** The cache trusts a file's time only once it is a few seconds old. */
async function fillCache(cwd) {
  await delay(3000);
  await secondsOf(cwd, [...CACHED, 'src']);
}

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

const sections = choose({ whole, edits, files, growth, rewrites, unblock, editor }, process.argv.slice(2), 'section');
installAll();
console.log(`${os.availableParallelism()} cores of ${os.cpus()[0].model}, Node ${process.version}\n`);
for (const [, section] of sections) await section();

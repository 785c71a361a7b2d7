import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { HOME, PEERS } from './inputs.js';

export const AWAITFUL = [process.execPath, fileURLToPath(new URL('../bin/awaitful.js', import.meta.url))];
const RUNS = Number(process.env.BENCH_RUNS ?? 5);
const env = {
  ...process.env,
  AWAITFUL_CACHE_DIR: path.join(HOME, 'cache'),
  PATH: [path.join(PEERS, 'node_modules/.bin'), process.env.PATH].join(path.delimiter),
};

function launch(cwd, [command, ...args]) {
  const child = spawn(command, args, { cwd, env, stdio: ['ignore', 'ignore', 'pipe'] });
  let errors = '';
  child.stderr.on('data', text => {
    errors += text;
  });
  const ended = once(child, 'close').then(([status]) => {
    // 1 means findings. A run that failed would only seem fast.
    if (status !== 0 && status !== 1) throw new Error(`${args.join(' ')} ended with ${status}: ${errors}`);
  });
  return { child, ended };
}

export async function secondsOf(cwd, command) {
  const start = performance.now();
  await launch(cwd, command).ended;
  return (performance.now() - start) / 1000;
}

/** The median seconds of each case. They take turns, so that a slow spell of the machine hits them alike. */
export async function mediansOf(cases) {
  const times = Object.fromEntries(Object.keys(cases).map(name => [name, []]));
  for (let round = 0; round < RUNS; round++) {
    for (const [name, { cwd, command, prepare, runs = RUNS }] of Object.entries(cases)) {
      if (round >= runs) continue;
      await prepare?.();
      times[name].push(await secondsOf(cwd, command));
    }
  }
  return Object.fromEntries(
    Object.entries(times).map(([name, list]) => [name, list.sort((left, right) => left - right)[list.length >> 1]]),
  );
}

/** The highest sum of resident memory over a process tree. Sampling takes time, so this run is not timed. */
export async function peakMegabytesOf(cwd, command) {
  const { child, ended } = launch(cwd, command);
  const [peak] = await Promise.all([peakKilobytesOf(child), ended]);
  return Math.round(peak / 1024);
}

async function peakKilobytesOf(child) {
  let peak = 0;
  while (child.exitCode === null && child.signalCode === null) {
    const { stdout } = await promisify(execFile)('ps', ['-A', '-o', 'pid=,ppid=,rss=']);
    const rows = stdout
      .trim()
      .split('\n')
      .map(line => line.trim().split(/\s+/).map(Number));
    const tree = new Set([child.pid]);
    for (const member of tree) for (const [pid, parent] of rows) if (parent === member) tree.add(pid);
    peak = Math.max(
      peak,
      rows.reduce((sum, [pid, , kilobytes]) => sum + (tree.has(pid) ? kilobytes : 0), 0),
    );
    await delay(25);
  }
  return peak;
}

export function printTable(head, rows) {
  console.log(`${[head, head.map(() => '---'), ...rows].map(cells => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

export const seconds = value => `${value.toFixed(2)} s`;
export const ratio = (value, base) => `${(value / base).toFixed(2)} ×`;

import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { HOME, PEERS } from './inputs.js';

export const AWAITFUL = [process.execPath, fileURLToPath(new URL('../bin/awaitful.js', import.meta.url))];
export const eslintWith = config => [
  process.execPath,
  '--max-old-space-size=16000',
  path.join(PEERS, 'node_modules/eslint/bin/eslint.js'),
  '-c',
  config,
];
const RUNS = Number(process.env.BENCH_RUNS ?? 5);
export const env = {
  ...process.env,
  AWAITFUL_CACHE_DIR: path.join(HOME, 'cache'),
  PATH: [path.join(PEERS, 'node_modules/.bin'), process.env.PATH].join(path.delimiter),
};

/** A run that was ended because it took longer than its limit. */
export class CutOff extends Error {}

/** `ended` gives the output. Only a caller that `wantsOutput` pays for reading it. */
function launch(cwd, [command, ...args], { limitSeconds = 0, wantsOutput = false } = {}) {
  const child = spawn(command, args, {
    cwd,
    env,
    stdio: ['ignore', wantsOutput ? 'pipe' : 'ignore', 'pipe'],
    timeout: limitSeconds * 1000,
    killSignal: 'SIGKILL',
  });
  return { child, ended: outputOf(child, args.join(' ')) };
}

async function outputOf(child, name) {
  const [[status], output, errors] = await Promise.all([
    once(child, 'exit'),
    child.stdout && text(child.stdout),
    text(child.stderr),
  ]);
  if (child.killed) throw new CutOff(`${name} was cut off.`);
  // 1 means findings. A run that failed would only seem fast.
  if (status !== 0 && status !== 1) throw new Error(`${name} ended with ${status}: ${errors}`);
  return output;
}

/** `inspect` gets the output once the clock has stopped. */
export async function secondsOf(cwd, command, { limitSeconds, inspect } = {}) {
  const start = performance.now();
  const output = await launch(cwd, command, { limitSeconds, wantsOutput: inspect !== undefined }).ended;
  const elapsed = (performance.now() - start) / 1000;
  inspect?.(output);
  return elapsed;
}

export const medianOf = values => values.toSorted((left, right) => left - right)[values.length >> 1];

/** The median seconds of each case. They take turns, so that a slow spell of the machine hits them alike. */
export async function mediansOf(cases) {
  const times = Object.fromEntries(Object.keys(cases).map(name => [name, []]));
  for (let round = 0; round < RUNS; round++) {
    for (const [name, { cwd, command, prepare, runs = RUNS, ...options }] of Object.entries(cases)) {
      if (round >= runs) continue;
      await prepare?.();
      times[name].push(await secondsOf(cwd, command, options));
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, list]) => [name, medianOf(list)]));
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
    peak = Math.max(peak, await kilobytesOfTree(child.pid));
    await delay(25);
  }
  return peak;
}

export async function kilobytesOfTree(root) {
  const { stdout } = await promisify(execFile)('ps', ['-A', '-o', 'pid=,ppid=,rss=']);
  const lines = stdout.trim().split('\n');
  const processes = lines.map(line => line.trim().split(/\s+/).map(Number));
  const tree = new Set([root]);
  for (const member of tree) {
    for (const [pid, parent] of processes) if (parent === member) tree.add(pid);
  }
  return processes.filter(([pid]) => tree.has(pid)).reduce((sum, [, , kilobytes]) => sum + kilobytes, 0);
}

export function printTable(head, rows) {
  console.log(`${[head, head.map(() => '---'), ...rows].map(cells => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

export const seconds = value => `${value.toFixed(2)} s`;
export const ratio = (value, base) => `${(value / base).toFixed(2)} ×`;

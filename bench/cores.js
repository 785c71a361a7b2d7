// Usage: npm run bench -- cores. BENCH_PROJECT names an installed project, as <folder>[:path,…]. Linux only.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { FRESH } from './commands.js';
import { layOut } from './inputs.js';
import { env, printTable, seconds } from './measure.js';
import { projectNamedBy } from './projects.js';

const TICKS_PER_SECOND = 100;

/** Threads and processes come and go while they are read. */
function orElse(fallback, read) {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** User and system time, the 14th and 15th fields. */
function cpuSecondsIn(statFile) {
  const fields = fs.readFileSync(statFile, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

function sample(pid, threads, compilers) {
  for (const thread of fs.readdirSync(`/proc/${pid}/task`)) {
    const children = fs.readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8').split(' ').filter(Boolean);
    // A thread that analyses is one that has started a compiler.
    if (children.length > 0) threads.set(thread, cpuSecondsIn(`/proc/${pid}/task/${thread}/stat`));
    for (const child of children) compilers.set(child, cpuSecondsIn(`/proc/${child}/stat`));
  }
}

async function watch({ cwd, paths }, count) {
  const [command, ...args] = [...FRESH, '--format', 'json', ...paths];
  const run = spawn(command, args, {
    cwd,
    env: { ...env, AWAITFUL_THREADS: count },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [threads, compilers] = [new Map(), new Map()];
  const sampleToTheEnd = async () => {
    for (; run.exitCode === null && run.signalCode === null; await delay(50)) {
      orElse(undefined, () => sample(run.pid, threads, compilers));
    }
  };
  const [output] = await Promise.all([text(run.stdout), sampleToTheEnd()]);
  return { output, cells: [threads, compilers].map(times => [...times.values()].map(seconds).join(', ')) };
}

export async function cores() {
  const named = process.env.BENCH_PROJECT;
  const project = named ? projectNamedBy(named) : { cwd: layOut('3000'), paths: ['src'] };
  if (!project) throw new Error(`BENCH_PROJECT names no folder: ${named}`);
  const rows = [];
  const outputs = new Set();
  for (const count of ['2', '4', '8']) {
    const { output, cells } = await watch(project, count);
    outputs.add(output);
    rows.push([count, ...cells]);
  }
  if (outputs.size > 1) throw new Error('The output depends on the number of threads.');
  printTable(['`AWAITFUL_THREADS`', 'CPU time of each analysing thread', 'Of each compiler'], rows);
}

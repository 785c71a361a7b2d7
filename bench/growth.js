// Whether ten times the code costs at most twelve times the time, for each shape in shapes.js.
// Alone: node bench/growth.js [shape…]
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { times, writeProject } from './generate.js';
import { choose, HOME, install } from './inputs.js';
import { AWAITFUL, CutOff, mediansOf, printTable, ratio, seconds } from './measure.js';
import { LIBRARIES, SHAPES } from './shapes.js';

const FOLDER = path.join(HOME, 'growth');
const SCALE = 10;
const MOST_GROWTH = 12;
/** Less work than this is lost in the variation of start-up. */
const LEAST_SECONDS = Number(process.env.BENCH_LEAST_SECONDS ?? 0.5);
const LIMIT_SECONDS = Number(process.env.BENCH_LIMIT_SECONDS ?? 120);
const MOST_COPIES = 1024;

/** `didWork` keeps a run that skipped the code from passing as a fast one. */
const COMMANDS = {
  check: { args: ['check', '--no-cache', '--format', 'json'], didWork: report => report.findings.length > 0 },
  fix: { args: ['fix', '--unsafe', '--format', 'json'], didWork: report => report.changedFiles.length > 0 },
};

/** One run of a command on some copies of a shape, as `mediansOf` takes it. */
function caseOf(shape, { args, didWork }, count, copies) {
  const cwd = path.join(FOLDER, `size-${count}`);
  const files = Object.entries(shape.filesOf(count));
  const copied = times(copies, copy => files.map(([name, text]) => [`src/copy${copy}/${name}`, text])).flat();
  return {
    cwd,
    command: [...AWAITFUL, ...args],
    limitSeconds: LIMIT_SECONDS,
    prepare: () => writeProject(cwd, Object.fromEntries(copied)),
    inspect(output) {
      const report = JSON.parse(output);
      if (report.notices.length > 0) throw new Error(report.notices[0].message);
      if (!didWork(report)) throw new Error(`${args[0]} found nothing to do at size ${count}.`);
    },
  };
}

/** Nesting limits how long a chain can be, so a shape that is too quick to time is copied instead of enlarged. */
async function copiesToTime(shape, command) {
  for (let copies = 1; copies <= MOST_COPIES; copies *= 2) {
    const { startUp, small } = await mediansOf({
      startUp: { ...caseOf(shape, command, 1, 1), runs: 1 },
      small: { ...caseOf(shape, command, shape.size, copies), runs: 1 },
    });
    if (small - startUp >= LEAST_SECONDS) return copies;
  }
  throw new Error(`${MOST_COPIES} copies are too quick to time. Give the shape a larger size.`);
}

/** The seconds at both sizes, less those of the same shape at size 1. */
async function measure(shape, command) {
  let copies = await copiesToTime(shape, command);
  for (; copies <= MOST_COPIES; copies *= 2) {
    const { startUp, small, large } = await mediansOf({
      startUp: caseOf(shape, command, 1, 1),
      small: caseOf(shape, command, shape.size, copies),
      large: caseOf(shape, command, shape.size * SCALE, copies),
    });
    // One slow run can make too few copies seem enough.
    if (small - startUp >= LEAST_SECONDS / 2) return { copies, small: small - startUp, large: large - startUp };
  }
  throw new Error('The times vary too much to compare.');
}

async function judge(shape, command) {
  try {
    const { copies, small, large } = await measure(shape, command);
    const isWithin = large / small <= MOST_GROWTH;
    return { isWithin, cells: [copies, seconds(small), seconds(large), ratio(large, small), isWithin ? 'ok' : 'OVER'] };
  } catch (error) {
    const verdict = error instanceof CutOff ? `CUT OFF after ${LIMIT_SECONDS} s` : `FAILED: ${error.message}`;
    return { isWithin: false, cells: ['', '', '', '', verdict.trim().replaceAll('\n', ' ')] };
  }
}

export async function growth(names = []) {
  const shapes = choose(SHAPES, names, 'shape');
  install(FOLDER, LIBRARIES);
  const rows = [];
  const over = [];
  for (const [name, shape] of shapes) {
    for (const [commandName, command] of Object.entries(COMMANDS)) {
      const { isWithin, cells } = await judge(shape, command);
      console.error(`${name}, ${commandName}: ${cells.slice(-2).join(' ').trim()}`);
      rows.push([name, commandName, shape.size, ...cells]);
      if (!isWithin) over.push(`${name} (${commandName})`);
    }
  }
  printTable(['Shape', 'Command', 'Size', 'Copies', 'At that size', `At ${SCALE} times`, 'Growth', 'Verdict'], rows);
  if (over.length === 0) return;
  console.error(`Not within ${MOST_GROWTH} times: ${over.join(', ')}.`);
  process.exitCode = 1;
}

if (fs.realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) await growth(process.argv.slice(2));

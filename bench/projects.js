// Usage: npm run bench -- <folder>[:path,…]…. Each folder is a project that is checked out and installed.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { CACHED, ESLINT, fillCache, FRESH, OXLINT } from './commands.js';
import { AWAITFUL, mediansOf, peakMegabytesOf, printTable, ratio, seconds } from './measure.js';

const SOURCE = /(?<!\.d|\.min)\.[cm]?[jt]sx?$/;

/** Nothing if the argument names no folder. */
export function projectNamedBy(argument) {
  const [, folder, paths = '.'] = /^(.{2,}?|.)(?::([^:\\/].*))?$/.exec(argument) ?? [];
  // npm runs a script in its own package, and says where it was called from.
  const cwd = path.resolve(process.env.INIT_CWD ?? '.', folder ?? '');
  if (!fs.statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  return { name: path.basename(cwd), cwd, paths: paths.split(',') };
}

function largestFileOf({ cwd, paths }) {
  const listed = execFileSync('git', ['ls-files', '-z', '--', ...paths], { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
  const sizeOf = file => fs.statSync(path.join(cwd, file)).size;
  const sources = listed.split('\0').filter(file => SOURCE.test(file));
  return sources.map(file => [file, sizeOf(file)]).sort((left, right) => right[1] - left[1])[0][0];
}

async function rowFor(project) {
  const { name, cwd, paths } = project;
  const file = largestFileOf(project);
  const onAll = command => ({ cwd, command: [...command, ...paths] });
  await fillCache(cwd, paths);
  const times = await mediansOf({
    fresh: onAll(FRESH),
    oxlint: onAll(OXLINT),
    cached: onAll(CACHED),
    one: { cwd, command: [...FRESH, file] },
    oxlintOne: { cwd, command: [...OXLINT, file] },
    migrate: { ...onAll([...AWAITFUL, 'migrate', 'all', '--dry-run']), runs: 1 },
  });
  return [
    name,
    seconds(times.fresh),
    seconds(times.oxlint),
    ratio(times.fresh, times.oxlint),
    ratio(times.cached, times.oxlint),
    ratio(times.one, times.oxlintOne),
    ratio(times.migrate, times.fresh),
    await memoryOf(project),
  ];
}

/** typescript-eslint takes minutes on a large project, so it runs only on request. */
async function memoryOf({ cwd, paths }) {
  const commands = process.env.BENCH_ESLINT ? [FRESH, ESLINT] : [FRESH];
  const peaks = [];
  for (const command of commands) peaks.push(await peakMegabytesOf(cwd, [...command, ...paths]));
  return peaks.join(' / ');
}

export async function projects(all) {
  const rows = [];
  for (const project of all) rows.push(await rowFor(project));
  const head = ['Project', 'awaitful', 'oxlint', 'Times oxlint', 'Nothing changed', 'Largest file', '`migrate all`'];
  printTable([...head, 'Peak MB'], rows);
}

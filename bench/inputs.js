// Installs the real projects and the peers, outside the repository, and keeps them for the next run.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { generateService, TSCONFIG, writeProject } from './generate.js';

export const HOME = path.resolve(process.env.BENCH_DIR ?? path.join(os.tmpdir(), 'awaitful-bench'));
export const PEERS = path.join(HOME, 'peers');

/** Packages that ship their TypeScript source. */
export const REAL_PROJECTS = {
  apollo: ['@apollo/server', '5.5.4'],
  trpc: ['@trpc/server', '11.25.2'],
  rxjs: ['rxjs', '7.8.2'],
  mongodb: ['mongodb', '6.22.0'],
  'puppeteer-core': ['puppeteer-core', '24.43.1'],
  effect: ['effect', '3.22.6'],
};

const PEER_RULES = {
  'no-floating-promises': 'error',
  'no-misused-promises': 'error',
  'await-thenable': 'error',
  'return-await': ['error', 'error-handling-correctness-only'],
};
const rulesUnder = prefix =>
  Object.fromEntries(Object.entries(PEER_RULES).map(([name, level]) => [`${prefix}/${name}`, level]));

/** The entries of `all` that were named on the command line, or else every one. */
export function choose(all, names, noun) {
  const unknown = names.find(name => !Object.hasOwn(all, name));
  if (unknown !== undefined) throw new Error(`No ${noun} "${unknown}". There are: ${Object.keys(all).join(', ')}.`);
  return names.length === 0 ? Object.entries(all) : names.map(name => [name, all[name]]);
}

export function install(folder, dependencies) {
  const manifest = JSON.stringify({ private: true, dependencies });
  const stamp = path.join(folder, 'node_modules/.installed');
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === manifest) return;
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, 'package.json'), manifest);
  execFileSync('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], {
    cwd: folder,
    stdio: ['ignore', 2, 2],
  });
  fs.writeFileSync(stamp, manifest);
}

export function installAll() {
  install(HOME, {
    ...Object.fromEntries(Object.values(REAL_PROJECTS)),
    '@types/node': '20',
    '@types/ws': '8',
    '@types/debug': '4',
  });
  install(PEERS, {
    eslint: '10.17.0',
    'typescript-eslint': '8.76.0',
    typescript: '6.0.3',
    oxlint: '1.98.0',
    'oxlint-tsgolint': '7.1.2000',
  });
  fs.writeFileSync(
    path.join(PEERS, 'oxlint.json'),
    JSON.stringify({ categories: { correctness: 'off' }, rules: rulesUnder('typescript') }),
  );
  fs.writeFileSync(
    path.join(PEERS, 'eslint.config.mjs'),
    `import { parser, plugin } from 'typescript-eslint';
const parserOptions = { project: 'tsconfig.json', tsconfigRootDir: process.cwd() };
export default [{
  files: ['**/*.ts'],
  plugins: { typed: plugin },
  languageOptions: { parser, parserOptions },
  linterOptions: { noInlineConfig: true },
  rules: ${JSON.stringify(rulesUnder('typed'))},
}];
`,
  );
}

export function git(folder, ...args) {
  execFileSync('git', ['-c', 'user.name=bench', '-c', 'user.email=bench@example.invalid', '-c', 'gc.auto=0', ...args], {
    cwd: folder,
  });
}

/** Lays out a real project by its name, or a generated one by its number of files, as a git repository. */
export function layOut(input) {
  const folder = path.join(HOME, `project-${input}`);
  if (input in REAL_PROJECTS) {
    writeProject(folder, { 'package.json': '{ "private": true }', 'tsconfig.json': TSCONFIG });
    fs.cpSync(path.join(HOME, 'node_modules', REAL_PROJECTS[input][0], 'src'), path.join(folder, 'src'), {
      recursive: true,
      filter: file => !/tsconfig[^/\\]*\.json$/.test(file),
    });
  } else {
    generateService(folder, Number(input));
  }
  git(folder, 'init', '-q');
  git(folder, 'add', '.');
  git(folder, 'commit', '-qm', 'input');
  return folder;
}

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const FIXTURES = path.join(REPOSITORY, 'test/fixtures');
export const BIN = path.join(REPOSITORY, 'bin/awaitful.js');
export const TSC = path.join(REPOSITORY, 'node_modules/typescript/bin/tsc');

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'awaitful-test-')));
afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));
let count = 0;

/** A module with one `floating-promise` finding, on line 3. */
export const FLOATING =
  'declare function save(): Promise<void>;\nexport async function run(): Promise<void> {\n  save();\n}\n';
export const CLEAN = FLOATING.replace('  save', '  await save');

/** A folder of files, with the real command line run inside it. */
export class Project {
  readonly root = path.join(scratch, `project-${++count}`);
  readonly cache = `${this.root}-cache`;
  readonly env = {
    ...Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^(?:GIT_|FORCE_COLOR|NO_COLOR|NODE_OPTIONS|npm_)/.test(name)),
    ),
    AWAITFUL_CACHE_DIR: this.cache,
    GIT_CONFIG_GLOBAL: os.devNull,
    GIT_AUTHOR_NAME: 'test',
    GIT_AUTHOR_EMAIL: 'test@example.invalid',
    GIT_COMMITTER_NAME: 'test',
    GIT_COMMITTER_EMAIL: 'test@example.invalid',
  };

  constructor(files = {}) {
    fs.mkdirSync(this.root);
    this.write(files);
  }

  /** A private ES module package with a strict tsconfig, and the fixtures' packages installed. */
  static typed(files) {
    const project = new Project({
      'package.json': { private: true, type: 'module' },
      'tsconfig.json': fs.readFileSync(path.join(FIXTURES, 'tsconfig.json')),
      ...files,
    });
    fs.symlinkSync(path.join(FIXTURES, 'node_modules'), project.path('node_modules'));
    return project;
  }

  path(file) {
    return path.join(this.root, file);
  }

  /** An object is written as JSON, and `null` deletes. */
  write(files) {
    for (const [file, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
      if (content === null) fs.rmSync(this.path(file), { recursive: true });
      else
        fs.writeFileSync(
          this.path(file),
          typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
        );
    }
    return this;
  }

  read(file) {
    return fs.readFileSync(this.path(file), 'utf8');
  }

  contents() {
    return readTree(this.root, 'latin1');
  }

  spawn(command, args, { cwd = '.', env = {}, ...options } = {}) {
    return spawnSync(command, args, {
      cwd: path.resolve(this.root, cwd),
      env: { ...this.env, ...env },
      encoding: 'utf8',
      maxBuffer: Infinity,
      ...options,
    });
  }

  run(...args) {
    return this.spawn(process.execPath, [BIN, ...args]);
  }

  json(...args) {
    const { stdout, stderr, status } = this.run(...args, '--format', 'json');
    if (!stdout) throw new Error(`awaitful exited with ${status}: ${stderr}`);
    return JSON.parse(stdout);
  }

  /** Each finding as `file:line rule`. */
  findings(...args) {
    const { findings, notices } = this.json('check', ...args);
    const failure = notices.find(({ message }) => message.includes('analysis failed'));
    if (failure) throw new Error(`${failure.file}: ${failure.message}`);
    return findings.map(({ file, line, rule }) => `${file}:${line} ${rule}`);
  }

  git(...args) {
    const { status, stdout, stderr } = this.spawn('git', args);
    if (status !== 0) throw new Error(`git ${args.join(' ')}: ${stderr}${stdout}`);
    return stdout;
  }

  commitAll() {
    if (!fs.existsSync(this.path('.git'))) this.git('init', '-q', '-b', 'main');
    this.git('add', '-A');
    this.git('commit', '-qm', 'work', '--no-verify');
    return this;
  }

  compilerErrors() {
    return this.spawn(process.execPath, [TSC, '-p', '.']).stdout;
  }

  /** The lines that a program prints, and how it ends if that is not well. */
  execute(main = 'main.ts') {
    const { stdout, status } = this.spawn(process.execPath, main.endsWith('ts') ? ['--import', 'tsx', main] : [main]);
    return [...stdout.split('\n').slice(0, -1), ...(status === 0 ? [] : [`exit ${status}`])];
  }
}

export function readTree(folder, encoding = 'utf8', prefix = '') {
  return Object.fromEntries(
    fs.readdirSync(folder, { withFileTypes: true }).flatMap(entry => {
      if (entry.name === 'node_modules' || entry.name === '.git' || entry.isSymbolicLink()) return [];
      const file = path.join(folder, entry.name);
      return entry.isDirectory()
        ? Object.entries(readTree(file, encoding, `${prefix}${entry.name}/`))
        : [[prefix + entry.name, fs.readFileSync(file, encoding)]];
    }),
  );
}

// Usage: npm run bench -- editor. BENCH_ROWS picks some of keystroke,eslint,memory. BENCH_PROJECT=<folder>[:path,…] and
// BENCH_FILE name an installed project, and a file in it to type in.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node';
import { modulePath } from './generate.js';
import { choose, layOut, PEERS } from './inputs.js';
import {
  AWAITFUL,
  env,
  eslintWith,
  kilobytesOfTree,
  medianOf,
  printTable,
  ratio,
  seconds,
  secondsOf,
} from './measure.js';
import { projectNamedBy } from './projects.js';

const WARM_UP = 10;
const KEYSTROKES = 11;
const EDITS = Number(process.env.BENCH_EDITS ?? 1000);
const PATIENCE_MS = 120_000;
/** Between timed keystrokes, so that each finds its server idle. */
const PAUSE_MS = 200;

const OXLINT_OPTIONS = { typeAware: true, run: 'onType', configPath: path.join(PEERS, 'oxlint.json') };

/** A language server with one file open. Each edit moves a floating promise to another line. */
class Typist {
  count = 0;

  constructor(cwd, file, [command, ...args]) {
    this.root = pathToFileURL(cwd).href;
    this.uri = pathToFileURL(path.join(cwd, file)).href;
    this.text = fs.readFileSync(path.join(cwd, file), 'utf8');
    this.server = spawn(command, args, { cwd, env, stdio: ['pipe', 'pipe', 'ignore'] });
    this.connection = createMessageConnection(this.server.stdout, this.server.stdin);
    this.published = new EventTarget();
    this.connection.onNotification('textDocument/publishDiagnostics', ({ uri, diagnostics }) => {
      const floating = diagnostics.filter(({ code }) => uri === this.uri && /floating-promise/.test(code));
      for (const { range } of floating) this.published.dispatchEvent(new Event(`line ${range.start.line}`));
    });
    this.connection.listen();
  }

  async open(options) {
    await this.connection.sendRequest('initialize', {
      processId: process.pid,
      capabilities: {},
      rootUri: this.root,
      workspaceFolders: [{ uri: this.root, name: 'project' }],
      initializationOptions: options && [{ workspaceUri: this.root, options }],
    });
    await this.connection.sendNotification('initialized', {});
    await this.send('didOpen', text => ({
      textDocument: { uri: this.uri, languageId: 'typescript', version: this.count, text },
    }));
  }

  /** The seconds from an edit to its diagnostic. */
  type() {
    return this.send('didChange', text => ({
      textDocument: { uri: this.uri, version: this.count },
      contentChanges: [{ text }],
    }));
  }

  async send(method, parametersFor) {
    const count = ++this.count;
    const head = `${this.text}\nexport async function typed() {${'\n'.repeat(1 + (count % 5))}`;
    const text = `${head}  Promise.reject(new Error('${count}'));\n}\n`;
    const line = head.split('\n').length - 1;
    const start = performance.now();
    await Promise.all([
      once(this.published, `line ${line}`, { signal: AbortSignal.timeout(PATIENCE_MS) }),
      this.connection.sendNotification(`textDocument/${method}`, parametersFor(text)),
    ]);
    return (performance.now() - start) / 1000;
  }

  async megabytesAfter(edits) {
    while (this.count <= edits) await this.type();
    return Math.round((await kilobytesOfTree(this.server.pid)) / 1024);
  }
}

async function keystroke({ cwd, file }) {
  const ours = new Typist(cwd, file, [...AWAITFUL, 'lsp']);
  const theirs = new Typist(cwd, file, ['oxlint', '--lsp']);
  try {
    await ours.open();
    await theirs.open(OXLINT_OPTIONS);
    const times = { ours: [], theirs: [] };
    for (let round = 0; round < WARM_UP + KEYSTROKES; round++) {
      for (const [name, typist] of Object.entries({ ours, theirs })) {
        await delay(PAUSE_MS);
        times[name].push(await typist.type());
      }
    }
    const [our, their] = [times.ours, times.theirs].map(all => medianOf(all.slice(WARM_UP)));
    const milliseconds = value => `${Math.round(value * 1000)} ms`;
    return [['Keystroke to diagnostic; `oxlint --lsp`', milliseconds(our), milliseconds(their), ratio(our, their)]];
  } finally {
    ours.server.kill();
    theirs.server.kill();
  }
}

/** Memory rises and falls with each collection, so its peak on the way is shown too. */
async function memory({ cwd, file }) {
  const typist = new Typist(cwd, file, [...AWAITFUL, 'lsp']);
  try {
    await typist.open();
    const samples = [];
    for (let edits = 10; edits <= EDITS; edits += 10) samples.push(await typist.megabytesAfter(edits));
    const row = (name, late) => [`${name}; after 10`, `${late} MB`, `${samples[0]} MB`, ratio(late, samples[0])];
    return [row(`Memory after ${EDITS} edits`, samples.at(-1)), row('Its peak on the way', Math.max(...samples))];
  } finally {
    typist.server.kill();
  }
}

/** ESLint with no rules shows how much of the time is its own. */
async function eslint({ cwd, paths }) {
  const secondsWith = config => secondsOf(cwd, [...eslintWith(config), ...paths]);
  const plugin = new URL('../dist/eslint.js', import.meta.url);
  const ours = await secondsWith(writeConfig('awaitful', `(await import('${plugin}')).default.configs.recommended`));
  const floor = await secondsWith(writeConfig('no-rules', '{}'));
  const theirs = await secondsWith(path.join(PEERS, 'eslint.config.mjs'));
  const row = (name, time) => [`${name}; typescript-eslint`, seconds(time), seconds(theirs), ratio(time, theirs)];
  return [row('ESLint with the plugin', ours), row('ESLint with no rules', floor)];
}

function writeConfig(name, base) {
  const file = path.join(PEERS, `${name}.config.mjs`);
  fs.writeFileSync(
    file,
    `import { parser } from 'typescript-eslint';
export default [{
  ...${base},
  files: ['**/*.ts'],
  languageOptions: { parser },
  linterOptions: { noInlineConfig: true },
}];
`,
  );
  return file;
}

function inputOf({ BENCH_PROJECT: project, BENCH_FILE: file, BENCH_FILES: files = '3000' }) {
  if (!project) {
    return { name: `${files} files`, cwd: layOut(files), paths: ['src'], file: modulePath(Number(files) - 1) };
  }
  const named = projectNamedBy(project);
  if (!named) throw new Error(`BENCH_PROJECT names no folder: ${project}`);
  if (!file) throw new Error('BENCH_PROJECT needs BENCH_FILE, the file to type in.');
  return { ...named, cwd: fs.realpathSync(named.cwd), file };
}

export async function editor() {
  const parts = choose({ keystroke, eslint, memory }, process.env.BENCH_ROWS?.split(',') ?? [], 'row');
  const input = inputOf(process.env);
  const rows = [];
  for (const [, measure] of parts) rows.push(...(await measure(input)));
  printTable([input.name, 'Measured', 'Compared with', 'Ratio'], rows);
}

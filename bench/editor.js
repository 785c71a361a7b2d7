// Usage: npm run bench -- editor. BENCH_PROJECT and BENCH_FILE name an installed project, and a file in it to type in.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node';
import { modulePath } from './generate.js';
import { layOut, PEERS } from './inputs.js';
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

async function typing(cwd, file) {
  const ours = new Typist(cwd, file, [...AWAITFUL, 'lsp']);
  const theirs = new Typist(cwd, file, ['oxlint', '--lsp']);
  try {
    await ours.open();
    await theirs.open(OXLINT_OPTIONS);
    const early = await ours.megabytesAfter(10);
    const times = { ours: [], theirs: [] };
    for (let round = 0; round < KEYSTROKES; round++) {
      for (const [name, typist] of Object.entries({ ours, theirs })) {
        await delay(PAUSE_MS);
        times[name].push(await typist.type());
      }
    }
    return {
      ours: medianOf(times.ours),
      theirs: medianOf(times.theirs),
      early,
      late: await ours.megabytesAfter(EDITS),
    };
  } finally {
    ours.server.kill();
    theirs.server.kill();
  }
}

async function linting(cwd) {
  const config = path.join(PEERS, 'awaitful.config.mjs');
  fs.writeFileSync(
    config,
    `import { parser } from 'typescript-eslint';
import awaitful from '${new URL('../dist/eslint.js', import.meta.url)}';
export default [{
  ...awaitful.configs.recommended,
  files: ['**/*.ts'],
  languageOptions: { parser },
  linterOptions: { noInlineConfig: true },
}];
`,
  );
  const ours = await secondsOf(cwd, [...eslintWith(config), 'src']);
  return { ours, theirs: await secondsOf(cwd, [...eslintWith(path.join(PEERS, 'eslint.config.mjs')), 'src']) };
}

function inputOf({ BENCH_PROJECT: project, BENCH_FILE: file, BENCH_FILES: files = '3000' }) {
  if (!project) return { name: `${files} files`, cwd: layOut(files), file: modulePath(Number(files) - 1) };
  if (!file) throw new Error('BENCH_PROJECT needs BENCH_FILE, the file to type in.');
  return { name: path.basename(project), cwd: fs.realpathSync(project), file };
}

export async function editor() {
  const { name, cwd, file } = inputOf(process.env);
  const { ours, theirs, early, late } = await typing(cwd, file);
  const eslint = await linting(cwd);
  const milliseconds = value => `${Math.round(value * 1000)} ms`;
  printTable(
    [name, 'awaitful', 'Compared with', 'Ratio'],
    [
      ['Keystroke to diagnostic; `oxlint --lsp`', milliseconds(ours), milliseconds(theirs), ratio(ours, theirs)],
      ['ESLint; typescript-eslint', seconds(eslint.ours), seconds(eslint.theirs), ratio(eslint.ours, eslint.theirs)],
      [`Memory after ${EDITS} edits; after 10`, `${late} MB`, `${early} MB`, ratio(late, early)],
    ],
  );
}

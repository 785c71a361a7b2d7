import { spawn } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';
import { createMessageConnection } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { BIN } from './project.js';

const CAPABLE = {
  textDocument: { codeAction: { resolveSupport: { properties: ['edit'] } } },
  workspace: { workspaceFolders: true, workspaceEdit: { documentChanges: true } },
};

/** A small client of `awaitful lsp`. Files are named relative to the project. */
export class Editor {
  readonly diagnostics = new Map();
  readonly messages = [];
  readonly applied = [];
  readonly texts = new Map();
  version = 0;

  static async start(project, { folders = ['.'], capabilities = CAPABLE } = {}) {
    const editor = new Editor(project);
    const workspaceFolders = folders.map(name => ({ name, uri: editor.uri(name) }));
    await editor.connection.sendRequest('initialize', { processId: process.pid, capabilities, workspaceFolders });
    await editor.connection.sendNotification('initialized', {});
    return editor;
  }

  constructor(project) {
    this.project = project;
    this.server = spawn(process.execPath, [BIN, 'lsp', '--stdio'], { cwd: project.root, env: project.env });
    onTestFinished(() => {
      this.server.kill();
    });
    this.connection = createMessageConnection(this.server.stdout, this.server.stdin);
    this.connection.onNotification('textDocument/publishDiagnostics', ({ uri, diagnostics }) => {
      this.diagnostics.set(uri, diagnostics);
    });
    this.connection.onRequest('window/showMessageRequest', ({ message }) => {
      this.messages.push(message);
    });
    this.connection.onRequest('workspace/applyEdit', ({ edit }) => ({ applied: this.applied.push(edit) > 0 }));
    this.connection.listen();
  }

  uri(file) {
    return pathToFileURL(this.project.path(file)).href;
  }

  /** Opens a file, or replaces its text. */
  async type(file, text = this.project.read(file)) {
    const textDocument = { uri: this.uri(file), version: ++this.version };
    const [method, parameters] = this.texts.has(file)
      ? ['didChange', { textDocument, contentChanges: [{ text }] }]
      : ['didOpen', { textDocument: { ...textDocument, languageId: 'typescript', text } }];
    this.texts.set(file, text);
    await this.connection.sendNotification(`textDocument/${method}`, parameters);
  }

  async close(file) {
    this.texts.delete(file);
    await this.connection.sendNotification('textDocument/didClose', { textDocument: { uri: this.uri(file) } });
  }

  async shows(file, expected) {
    await vi.waitFor(() => expect(this.diagnostics.get(this.uri(file))).toMatchObject(expected), { timeout: 8_000 });
  }

  /** `line` counts from 1. */
  actions(file, line, only) {
    const start = { line: line - 1, character: 0 };
    return this.connection.sendRequest('textDocument/codeAction', {
      textDocument: { uri: this.uri(file) },
      range: { start, end: start },
      context: { diagnostics: [], only },
    });
  }

  /** The texts of the files that an action changes. */
  async result(action) {
    const { edit } = action.edit ? action : await this.connection.sendRequest('codeAction/resolve', action);
    return edit && this.textsAfter(edit);
  }

  textsAfter({ changes = {}, documentChanges }) {
    const byUri = documentChanges?.map(each => [each.textDocument.uri, each.edits]) ?? Object.entries(changes);
    return Object.fromEntries(
      byUri.map(([uri, edits]) => {
        const file = uri.slice(this.uri('.').length + 1);
        const document = TextDocument.create(uri, '', 0, this.texts.get(file) ?? this.project.read(file));
        return [file, TextDocument.applyEdits(document, edits)];
      }),
    );
  }
}

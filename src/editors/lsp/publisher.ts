import type { Connection, Diagnostic } from 'vscode-languageserver/node';
import { detailOf } from '../../support/errors.js';
import { diagnosticsOf, failureDiagnostic } from './diagnostics.js';
import type { OpenFiles } from './open-files.js';

/** While somebody types, the other open files wait for a pause of this length. */
const PAUSE_MS = 150;

/** Checks open files one at a time, so that new keystrokes are read in between, and sends what has changed. */
export class Publisher {
  private readonly connection: Connection;
  private readonly files: OpenFiles;
  private readonly edited = new Set<string>();
  private readonly others = new Set<string>();
  private readonly sent = new Map<string, string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(connection: Connection, files: OpenFiles) {
    this.connection = connection;
    this.files = files;
  }

  /** Any file may be affected by a change. The session knows which are, and answers for the rest at once. */
  afterChange(editedUri?: string): void {
    if (editedUri !== undefined) this.edited.add(editedUri);
    for (const uri of this.files.uris) this.others.add(uri);
    this.schedule(0);
  }

  withdraw(uri: string): void {
    if (this.sent.delete(uri)) this.send(uri, undefined, []);
  }

  private schedule(delay: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.publishNext(), delay);
  }

  private publishNext(): void {
    const [uri] = [...this.edited, ...this.others];
    if (uri === undefined) return;
    const wasEdited = this.edited.delete(uri);
    this.others.delete(uri);
    this.publish(uri);
    this.schedule(wasEdited && this.edited.size === 0 ? PAUSE_MS : 0);
  }

  private publish(uri: string): void {
    let version: number | undefined;
    try {
      const open = this.files.get(uri);
      if (!open) return;
      version = open.document.version;
      const result = open.folder.resultOf(open.file);
      this.sendIfNew(uri, version, result ? diagnosticsOf(result, open.folder.uriOf) : []);
      open.folder.watchWhatWasRead();
    } catch (error) {
      this.sendIfNew(uri, version, [failureDiagnostic(`Not analysed: ${detailOf(error)}`)]);
    }
  }

  private sendIfNew(uri: string, version: number | undefined, diagnostics: Diagnostic[]): void {
    const content = JSON.stringify([version, diagnostics]);
    if (this.sent.get(uri) === content) return;
    this.sent.set(uri, content);
    this.send(uri, version, diagnostics);
  }

  private send(uri: string, version: number | undefined, diagnostics: Diagnostic[]): void {
    // This fails only if the editor has gone, and the server then ends.
    this.connection.sendDiagnostics({ uri, version, diagnostics }).catch(() => {});
  }
}

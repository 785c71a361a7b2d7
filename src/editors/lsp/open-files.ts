import { fileURLToPath, pathToFileURL } from 'node:url';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { attempt } from '../../support/errors.js';
import { folderOf, isInside, isSourcePath } from '../../support/paths.js';
import { Disk } from '../../workspace/files/disk.js';
import { findRoot } from '../../workspace/projects/monorepo.js';
import { realPathOf } from '../real-path.js';
import { Folder, type FolderListener } from './folder.js';

export interface OpenFile {
  readonly document: TextDocument;
  readonly file: string;
  readonly folder: Folder;
}

/** Nothing for what is no file, such as a new buffer or an old version from git. */
function pathOf(uri: string): string | undefined {
  return attempt(() => realPathOf(fileURLToPath(uri)));
}

/** The editor's open source files, each with the folder that checks it. */
export class OpenFiles {
  private readonly documents = new Map<string, Omit<OpenFile, 'folder'>>();
  private readonly workspaceFolders = new Set<string>();
  private readonly folders = new Map<string, Folder>();
  private readonly listener: FolderListener;

  constructor(listener: FolderListener) {
    this.listener = listener;
  }

  get uris(): string[] {
    return [...this.documents.keys()];
  }

  get(uri: string): OpenFile | undefined {
    const open = this.documents.get(uri);
    return open && { ...open, folder: this.folderFor(open.file) };
  }

  /** An open file goes by the editor's own spelling. */
  identify(file: string): { uri: string; version: number | null } {
    const document = [...this.documents.values()].find(open => open.file === file)?.document;
    return { uri: document?.uri ?? pathToFileURL(file).href, version: document?.version ?? null };
  }

  /** Every folder gets the text, since its files may import this one. */
  update(document: TextDocument): void {
    const file = pathOf(document.uri);
    if (file === undefined || !isSourcePath(file)) return;
    this.documents.set(document.uri, { document, file });
    for (const { session } of this.folders.values()) session.setText(file, document.getText());
  }

  remove(uri: string): void {
    const open = this.documents.get(uri);
    if (!open) return;
    this.documents.delete(uri);
    for (const { session } of this.folders.values()) session.setText(open.file, undefined);
  }

  changeWorkspace(added: readonly { uri: string }[], removed: readonly { uri: string }[]): void {
    for (const path of removed.flatMap(({ uri }) => pathOf(uri) ?? [])) this.workspaceFolders.delete(path);
    for (const path of added.flatMap(({ uri }) => pathOf(uri) ?? [])) this.workspaceFolders.add(path);
    this.closeFolders();
  }

  closeFolders(): void {
    for (const folder of this.folders.values()) folder.close();
    this.folders.clear();
  }

  /** The innermost folder of the workspace or, outside them all, the top of the file's package. */
  private folderFor(file: string): Folder {
    const around = [...this.workspaceFolders].filter(path => isInside(path, file));
    const path = around.sort().at(-1) ?? findRoot(new Disk(), folderOf(file));
    return this.folders.get(path) ?? this.openFolder(path);
  }

  private openFolder(path: string): Folder {
    const folder = new Folder(path, this.listener);
    this.folders.set(path, folder);
    for (const { file, document } of this.documents.values()) folder.session.setText(file, document.getText());
    return folder;
  }
}

import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { userCacheFolder } from '../../workspace/files/cache-folder.js';
import { statOf } from '../../workspace/files/disk.js';
import type { Imports } from '../../workspace/projects/import-graph.js';
import { attempt } from '../../support/errors.js';
import { childPath } from '../../support/paths.js';
import type { FileResult } from '../file-result.js';
import { hashOf } from './stamps.js';

export interface CachedFile {
  /** Empty if it cannot be trusted to show the next change, so that the content is hashed again. */
  readonly stamp: string;
  readonly hash: string;
  readonly readsCallers?: true | undefined;
  readonly startsWorker?: true | undefined;
  readonly project?: string | undefined;
  readonly imports?: Imports | undefined;
  readonly result?: FileResult | undefined;
}

/** Results, with all that they were computed from. */
export interface CacheContent {
  /** Configuration, by content. A change voids everything. */
  readonly configs: Readonly<Record<string, string>>;
  /** Installed packages and the folders they are found in, by stamp. A change voids everything. */
  readonly installed: Readonly<Record<string, string>>;
  /** Source folders, by the names in them. After a change, imports are resolved again. */
  readonly listings: Readonly<Record<string, string>>;
  readonly fileList: string;
  /** For each project, a hash of what reaches its files without an import. */
  readonly ambient: Readonly<Record<string, string>>;
  readonly files: Readonly<Record<string, CachedFile>>;
}

export interface CacheStore {
  read(key: string): CacheContent | undefined;
  write(key: string, content: CacheContent): void;
}

export function memoryStore(): CacheStore {
  const contents = new Map<string, CacheContent>();
  return {
    read: key => contents.get(key),
    write: (key, content) => {
      contents.set(key, content);
    },
  };
}

function cacheFolderOf(root: string): string {
  const isBesidePackages = !process.env.AWAITFUL_CACHE_DIR && statOf(childPath(root, 'node_modules'));
  return isBesidePackages ? childPath(root, 'node_modules/.cache/awaitful') : userCacheFolder();
}

const STALE_AFTER_MS = 30 * 24 * 60 * 60 * 1000;
/** The folder may be one that the user chose, with other files in it. */
const OWN_FILE = /^[\da-f-]{36,40}\.cache$/;

/** A cache only saves time, so no failure to read or write it is an error. A checksum tells a damaged file. */
export function diskStore(root: string): CacheStore {
  const folder = cacheFolderOf(root);
  const fileOf = (key: string): string =>
    childPath(folder, `${Buffer.from(hashOf(key), 'base64').toString('hex')}.cache`);
  // Made now, since making it changes the stamp of `node_modules`.
  attempt(() => fs.mkdirSync(folder, { recursive: true }));
  return {
    read: key => attempt(() => unseal(key, fs.readFileSync(fileOf(key), 'utf8'))),
    write(key, content) {
      const staging = childPath(folder, `${randomUUID()}.cache`);
      attempt(() => {
        fs.writeFileSync(staging, seal(key, content));
        fs.renameSync(staging, fileOf(key));
        removeStaleFiles(folder);
      });
      attempt(() => fs.rmSync(staging, { force: true }));
    },
  };
}

/** A line with the checksum, and then the content. */
function seal(key: string, content: CacheContent): string {
  const body = JSON.stringify(content);
  return `${hashOf(key + body)}\n${body}`;
}

function unseal(key: string, text: string): CacheContent | undefined {
  const body = text.slice(text.indexOf('\n') + 1);
  return text.startsWith(`${hashOf(key + body)}\n`) ? (JSON.parse(body) as CacheContent) : undefined;
}

function removeStaleFiles(folder: string): void {
  for (const name of fs.readdirSync(folder)) {
    const file = childPath(folder, name);
    if (OWN_FILE.test(name) && Date.now() - fs.statSync(file).mtimeMs > STALE_AFTER_MS) fs.rmSync(file);
  }
}

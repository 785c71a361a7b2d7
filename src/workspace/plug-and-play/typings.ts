import fs from 'node:fs';
import { createRequire } from 'node:module';
import type * as Fflate from 'fflate';
import { AwaitfulError, messageOf } from '../../support/errors.js';
import { isJavaScriptPath, withoutExtension, withSlashes } from '../../support/paths.js';
import { statOf } from '../files/disk.js';

const READ_BY_COMPILER = /\.(?:[cm]?ts|tsx)$|(?:^|\/)(?:package|[^/]*tsconfig[^/]*)\.json$|^[^/]*\.json$/;
const IN_ARCHIVE = /^(.*?\.zip)\/(.*)$/;
const NOTHING = new Uint8Array();

/** Whether Yarn has fetched the package at a location. */
export function isFetched(location: string): boolean {
  return statOf(IN_ARCHIVE.exec(location)?.[1] ?? location) !== undefined;
}

/**
 * The files of a package that the compiler reads, by their paths within it. With `marksScripts`, JavaScript without
 * typings is there too, but empty: an import of it must resolve, and no more.
 */
export function typingsAt(location: string, marksScripts: boolean): Map<string, Uint8Array> {
  const [, archive, inner = ''] = IN_ARCHIVE.exec(location) ?? [];
  const { names, contents } = archive === undefined ? readFolder(location) : readArchive(archive, `${inner}/`);
  if (!marksScripts) return contents;
  const typed = new Set([...contents.keys()].map(withoutExtension));
  const untyped = names.filter(name => isJavaScriptPath(name) && !typed.has(withoutExtension(name)));
  return new Map([...contents, ...untyped.map(name => [name, NOTHING] as const)]);
}

interface Listing {
  readonly names: readonly string[];
  readonly contents: Map<string, Uint8Array>;
}

function readFolder(folder: string): Listing {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).map(withSlashes);
  const wanted = names.filter(name => READ_BY_COMPILER.test(name) && statOf(`${folder}/${name}`)?.isFile());
  return { names, contents: new Map(wanted.map(name => [name, fs.readFileSync(`${folder}/${name}`)])) };
}

function readArchive(archive: string, prefix: string): Listing {
  const { unzipSync } = createRequire(import.meta.url)('fflate') as typeof Fflate;
  const names: string[] = [];
  const filter = ({ name }: Fflate.UnzipFileInfo): boolean => {
    if (!name.startsWith(prefix) || name.split(/[\\/]/).includes('..')) return false;
    names.push(name.slice(prefix.length));
    return READ_BY_COMPILER.test(name.slice(prefix.length));
  };
  try {
    const entries = Object.entries(unzipSync(fs.readFileSync(archive), { filter }));
    return { names, contents: new Map(entries.map(([name, bytes]) => [name.slice(prefix.length), bytes])) };
  } catch (error) {
    throw new AwaitfulError(`Cannot read ${archive}: ${messageOf(error)}. Run "yarn install".`);
  }
}

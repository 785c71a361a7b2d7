import fs from 'node:fs';
import { createRequire } from 'node:module';
import { attempt, AwaitfulError } from '../../support/errors.js';
import { isRecord, parseJsonc, stringsIn } from '../../support/json.js';
import { childPath, folderOf, relativePath, resolvePath, withSlashes } from '../../support/paths.js';
import type { Disk } from '../files/disk.js';
import { linksAround } from '../plug-and-play/installs.js';
import { installedPackage } from './packages.js';

/** A tsconfig, or one of its bases. */
export interface Link {
  readonly file: string;
  readonly content: Record<string, unknown>;
}

/** Reads a config and its bases, since the compiler's API passes over malformed JSON in silence. */
export function readChain(disk: Disk, file: string, cwd: string, extending: readonly string[]): Link[] {
  const name = relativePath(cwd, file);
  if (extending.includes(file)) {
    const circle = [...extending, file].map(each => relativePath(cwd, each));
    throw new AwaitfulError(`${name}: circular "extends": ${circle.join(' → ')}`);
  }
  const content = parseJsonc(disk.text(file) ?? '', name) ?? {};
  if (!isRecord(content)) throw new AwaitfulError(`${name}: the content must be a JSON object.`);
  const bases = stringsIn(content.extends).flatMap(base => locateBase(disk, file, base) ?? []);
  return [{ file, content }, ...bases.flatMap(base => readChain(disk, base, cwd, [...extending, file]))];
}

export function locateBase(disk: Disk, file: string, base: string): string | undefined {
  return locateUnpacked(disk, file, base) ?? locateFrom(disk, file, base);
}

/** A base in one of Plug'n'Play's packages. */
export function locateUnpacked(disk: Disk, file: string, base: string): string | undefined {
  if (base.startsWith('.') || !linksAround(disk, folderOf(file))) return undefined;
  const [, name = '', subpath = ''] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(base) ?? [];
  const owner = installedPackage(disk, folderOf(file), name);
  return (
    owner && locateFrom(disk, childPath(withSlashes(fs.realpathSync(owner.folder)), 'package.json'), `.${subpath}`)
  );
}

function locateFrom(disk: Disk, file: string, base: string): string | undefined {
  const require = createRequire(file);
  const locate = (request: string): string | undefined => {
    if (base.startsWith('.')) return resolvePath(folderOf(file), request);
    return attempt(() => resolvePath(require.resolve(request)));
  };
  const candidates = [base, `${base}.json`, `${base}/tsconfig.json`].flatMap(request => locate(request) ?? []);
  return candidates.find(candidate => !/\.[cm]?js$/.test(candidate) && disk.exists(candidate));
}

/** Each after those that it overrides. */
export function basesInOrder(disk: Disk, chain: readonly Link[], file: string): string[] {
  const declared = stringsIn(chain.find(link => link.file === file)?.content.extends);
  const located = declared.flatMap(base => locateBase(disk, file, base) ?? []);
  return located.flatMap(base => [...basesInOrder(disk, chain, base), base]);
}

import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { closureOf } from '../../support/collections.js';
import { attempt, AwaitfulError, codeOf, messageOf } from '../../support/errors.js';
import { childPath, folderOf } from '../../support/paths.js';
import { userCacheFolder } from '../files/cache-folder.js';
import { statOf } from '../files/disk.js';
import type { Instance, PackageMap } from './package-map.js';
import { isFetched, typingsAt } from './typings.js';

const digestOf = (text: string): string => createHash('sha1').update(text).digest('hex').slice(0, 16);

/**
 * The compiler cannot read zip files, so the packages' typings are laid out in the cache: each instance in a
 * `node_modules` of its own, beside links to its dependencies. A mirror is written once for each state of an install.
 */
export class Mirror {
  private readonly instances: ReadonlyMap<string, Instance>;
  private readonly fallbacks: PackageMap['fallbacks'];
  private readonly folder: string;

  constructor(mapFile: string, mapText: string, { instances, fallbacks }: PackageMap) {
    const fetched = instances.filter(({ location }) => isFetched(location));
    this.instances = new Map(fetched.map(instance => [instance.id, instance]));
    this.fallbacks = fallbacks;
    const state = digestOf([mapText, ...this.instances.keys()].join('\n'));
    this.folder = childPath(userCacheFolder(), `pnp-${digestOf(mapFile)}/${state}`);
  }

  /** Writes the mirror unless it is there, and gives each workspace's folder with its `node_modules`. */
  open(): Map<string, string> {
    const linked = [...this.instances.values()].filter(({ isLinked }) => isLinked);
    if (!statOf(this.folder)) this.write(linked);
    return new Map(linked.map(instance => [instance.location, modulesOf(this.folder, instance)]));
  }

  /** It appears whole or not at all, since another run may be at the same work. */
  private write(linked: readonly Instance[]): void {
    const staging = `${this.folder}.${randomUUID()}`;
    try {
      this.fill(staging, linked);
      fs.renameSync(staging, this.folder);
      attempt(() => this.removeOlderMirrors());
    } catch (error) {
      if (!codeOf(error)) throw error;
      if (statOf(this.folder)) return;
      const advice = 'Set AWAITFUL_CACHE_DIR to a folder that can be written.';
      throw new AwaitfulError(`Cannot unpack the typings of Yarn's packages: ${messageOf(error)}. ${advice}`);
    } finally {
      attempt(() => fs.rmSync(staging, { recursive: true, force: true }));
    }
  }

  private fill(staging: string, linked: readonly Instance[]): void {
    const dependenciesOf = ({ dependencies }: Instance): Instance[] =>
      [...dependencies.values()].flatMap(id => this.instances.get(id) ?? []);
    const direct = new Set(linked.flatMap(dependenciesOf));
    for (const instance of closureOf(linked, dependenciesOf)) {
      const modules = modulesOf(staging, instance);
      if (!instance.isLinked)
        writeFiles(childPath(modules, instance.name), typingsAt(instance.location, direct.has(instance)));
      const others = [...instance.dependencies].filter(([name]) => name !== instance.name);
      this.link(modules, others);
    }
    this.link(childPath(staging, 'node_modules'), this.fallbacks);
  }

  private link(modules: string, dependencies: Iterable<readonly [name: string, id: string]>): void {
    fs.mkdirSync(modules, { recursive: true });
    for (const [name, id] of dependencies) {
      const instance = this.instances.get(id);
      if (!instance) continue;
      const link = childPath(modules, name);
      fs.mkdirSync(folderOf(link), { recursive: true });
      // Windows lets anybody make a junction. Elsewhere this is a plain link.
      fs.symlinkSync(this.homeOf(instance), link, 'junction');
    }
  }

  private homeOf(instance: Instance): string {
    return instance.isLinked ? instance.location : childPath(modulesOf(this.folder, instance), instance.name);
  }

  private removeOlderMirrors(): void {
    const above = folderOf(this.folder);
    const all = fs.readdirSync(above).map(name => childPath(above, name));
    for (const older of all.filter(each => !each.startsWith(this.folder))) fs.rmSync(older, { recursive: true });
  }
}

function modulesOf(mirror: string, { id }: Instance): string {
  return childPath(mirror, `${digestOf(id)}/node_modules`);
}

function writeFiles(folder: string, contents: ReadonlyMap<string, Uint8Array>): void {
  for (const [name, bytes] of contents) {
    const file = childPath(folder, name);
    fs.mkdirSync(folderOf(file), { recursive: true });
    fs.writeFileSync(file, bytes);
  }
}

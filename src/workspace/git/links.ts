import { unique } from '../../support/collections.js';
import { isInside } from '../../support/paths.js';
import type { Overlay } from '../files/disk.js';
import type { Workspace } from '../workspace.js';
import type { Changes } from './changes.js';

/** Git knows a file by its real path alone. This gives the changes under every name that a link adds. */
export function throughLinks(changes: Changes, workspace: Workspace): Changes {
  const { files, tree } = workspace;
  if (tree.links.size === 0) return changes;
  const links = [...tree.links];
  const namesOf = (file: string): string[] => [
    file,
    ...links.filter(([, real]) => isInside(real, file)).map(([link, real]) => link + file.slice(real.length)),
  ];
  const underAllNames = (overlay: Overlay): Overlay =>
    new Map([...overlay].flatMap(([file, content]) => namesOf(file).map(name => [name, content] as const)));
  const changedLinks = changes.files.filter(file => tree.links.has(file));
  const behindChangedLinks = files.filter(file => changedLinks.some(link => isInside(link, file)));
  return {
    files: unique([...changes.files.flatMap(namesOf), ...behindChangedLinks]),
    after: underAllNames(changes.after),
    before: () => underAllNames(changes.before()),
  };
}

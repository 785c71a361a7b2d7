import fs from 'node:fs';
import type { FileDiff } from '../results.js';
import { decode, detectEncoding } from '../workspace/files/encoding.js';
import { isInside, relativePath, withSlashes } from '../support/paths.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Replacement } from '../workspace/files/writer.js';
import { hunksBetween } from './hunks.js';

/** `git apply` takes no path that leads up or through a link, so paths are real, and start at the root if they must. */
export function diffsOf(workspace: Workspace, replacements: readonly Replacement[]): FileDiff[] {
  const base = replacements.every(({ file }) => isInside(workspace.cwd, file)) ? workspace.cwd : workspace.root;
  return replacements.map(({ file, before, after }) => {
    const name = relativePath(base, withSlashes(fs.realpathSync(file)));
    const encoding = detectEncoding(before);
    return {
      file: workspace.display(file),
      diff: unifiedDiff(name, decode(before, encoding), decode(after, encoding)),
      patch: bytePatch(name, before, after).toString('base64'),
    };
  });
}

/** Latin-1 carries each byte through the diff as one character. */
function bytePatch(name: string, before: Buffer, after: Buffer): Buffer {
  const diff = unifiedDiff(Buffer.from(name).toString('latin1'), before.toString('latin1'), after.toString('latin1'));
  return Buffer.from(diff, 'latin1');
}

function unifiedDiff(name: string, before: string, after: string): string {
  return `--- ${quoted(`a/${name}`)}\n+++ ${quoted(`b/${name}`)}\n${hunksBetween(before, after)}`;
}

/** As git writes a name: in C quotes if it has to be, and ended by a tab if it has a space. */
function quoted(name: string): string {
  const escaped = name.replace(/["\\]|[^ -~\u0080-\uffff]/g, escapeForC);
  if (escaped !== name) return `"${escaped}"`;
  return name.includes(' ') ? `${name}\t` : name;
}

function escapeForC(char: string): string {
  if (char === '"' || char === '\\') return `\\${char}`;
  return `\\${char.charCodeAt(0).toString(8).padStart(3, '0')}`;
}

import { type Change, changesBetween, linesOf } from './line-diff.js';

const CONTEXT = 3;

/** The hunks of a unified diff. */
export function hunksBetween(beforeText: string, afterText: string): string {
  const before = linesOf(beforeText);
  const after = linesOf(afterText);
  const changes = changesBetween(before, after);
  return groupNear(changes)
    .map(group => hunkOf(group, before, after))
    .join('');
}

/** Changes whose contexts touch share a hunk. */
function groupNear(changes: readonly Change[]): [Change, ...Change[]][] {
  const groups: [Change, ...Change[]][] = [];
  let lastEnd = -Infinity;
  for (const change of changes) {
    if (change.start[0] - lastEnd > 2 * CONTEXT) groups.push([change]);
    else groups.at(-1)?.push(change);
    lastEnd = change.end[0];
  }
  return groups;
}

function hunkOf(changes: readonly [Change, ...Change[]], before: readonly string[], after: readonly string[]): string {
  const [old, fresh] = changes[0].start;
  const leading = Math.min(CONTEXT, old);
  const lines = changes.flatMap(({ start, end }, index) => [
    ...marked(' ', before.slice(changes[index - 1]?.end[0] ?? old - leading, start[0])),
    ...marked('-', before.slice(start[0], end[0])),
    ...marked('+', after.slice(start[1], end[1])),
    ...marked(' ', index === changes.length - 1 ? before.slice(end[0], end[0] + CONTEXT) : []),
  ]);
  const countWithout = (sign: string): number => lines.filter(line => !line.startsWith(sign)).length;
  const head = `@@ -${old - leading + 1},${countWithout('+')} +${fresh - leading + 1},${countWithout('-')} @@\n`;
  return head + lines.join('');
}

function marked(sign: string, lines: readonly string[]): string[] {
  return lines.map(line => (line.endsWith('\n') ? sign + line : `${sign}${line}\n\\ No newline at end of file\n`));
}

import type { RewriteResult } from '../../results.js';

export interface Hunk {
  readonly file: string;
  readonly first: number;
  readonly last: number;
  readonly lines: readonly string[];
}

/** The parts of the diff that belong to each chain, in the order of the chains. */
export function hunksByChain({ diffs, chains }: RewriteResult): Hunk[][] {
  const byFile = new Map(diffs.map(({ file, diff }) => [file, hunksOf(file, diff)]));
  const hunksIn = (file: string): Hunk[] => byFile.get(file) ?? [];
  const hunksAt = ({ file, line }: { file: string; line: number }): Hunk[] =>
    hunksIn(file).filter(({ first, last }) => first <= line && line <= last);
  const pointedAt = chains.map(chain => [chain, ...chain.links].flatMap(hunksAt));
  const claimed = new Set(pointedAt.flat());
  return chains.map((chain, index) => {
    // What no link points at, such as an import, goes to the first chain in its file.
    const unclaimed = chain.files.flatMap(hunksIn).filter(hunk => !claimed.has(hunk));
    for (const hunk of unclaimed) claimed.add(hunk);
    return [...new Set([...(pointedAt[index] ?? []), ...unclaimed])].sort(compareWithinFile);
  });
}

function compareWithinFile(left: Hunk, right: Hunk): number {
  return left.file === right.file ? left.first - right.first : 0;
}

function hunksOf(file: string, diff: string): Hunk[] {
  const [, ...texts] = diff.split(/\n(?=@@ )/);
  return texts.map(text => {
    const [header = '', ...lines] = text.trimEnd().split('\n');
    const [first = 0, count = 0] = /-(\d+),(\d+)/.exec(header)?.slice(1).map(Number) ?? [];
    return { file, first, last: first + count - 1, lines: lines.map(line => line.replace(/\r$/, '')) };
  });
}

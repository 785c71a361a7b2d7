// Whether the cost of a rewrite grows in step with its edits.
import fs from 'node:fs';
import path from 'node:path';
import { times, writeProject } from './generate.js';
import { HOME } from './inputs.js';
import { AWAITFUL, mediansOf, printTable, ratio, seconds } from './measure.js';

const jobText = n => `export async function job${n}(): Promise<void> {\n  const n = ${n};\n  save(n);\n}\n\n`;

function linkText(n) {
  const returning = value => `export function link${n}(): number {\n  return ${value} + 1;\n}\n`;
  if (n === 0) return returning('0');
  return `import { link${n - 1} } from './link${n - 1}';\n\n${returning(`link${n - 1}()`)}`;
}

const CASES = {
  'Repairs in one file, five lines each': {
    size: 2000,
    args: ['fix'],
    filesFor: count => ({
      'src/all.ts': `declare function save(n: number): Promise<void>;\n${times(count, jobText).join('')}`,
    }),
  },
  'Files in one chain': {
    size: 1000,
    args: ['migrate', 'propagate', '--function', 'src/link0.ts#link0'],
    filesFor: count => Object.fromEntries(times(count, n => [`src/link${n}.ts`, linkText(n)])),
  },
};

export async function rewrites() {
  const rows = [];
  for (const [name, { size, args, filesFor }] of Object.entries(CASES)) {
    const runOf = count => {
      const cwd = path.join(HOME, `rewrite-${count}`);
      return { cwd, command: [...AWAITFUL, ...args], prepare: () => writeProject(cwd, filesFor(count)) };
    };
    const { small, large } = await mediansOf({ small: runOf(size / 10), large: runOf(size) });
    const awaits = countAwaits(path.join(runOf(size).cwd, 'src'));
    if (awaits < size - 1) throw new Error(`${name}: only ${awaits} awaits were written.`);
    rows.push([name, `${size / 10}: ${seconds(small)}`, `${size}: ${seconds(large)}`, ratio(large, small)]);
  }
  printTable(['Rewrite', 'A tenth', 'Whole', 'Growth'], rows);
}

function countAwaits(folder) {
  return fs
    .readdirSync(folder)
    .reduce((sum, file) => sum + fs.readFileSync(path.join(folder, file), 'utf8').split('await ').length - 1, 0);
}

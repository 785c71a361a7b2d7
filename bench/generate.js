// Generates a layered service, in which each module imports a few from the layers below and calls into them.
import fs from 'node:fs';
import path from 'node:path';

const MODULES_PER_FEATURE = 30;

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export const TSCONFIG = JSON.stringify(
  {
    compilerOptions: {
      target: 'es2022',
      lib: ['esnext', 'dom'],
      module: 'preserve',
      moduleResolution: 'bundler',
      types: ['node'],
      strict: true,
      skipLibCheck: true,
      noEmit: true,
    },
    include: ['src'],
  },
  undefined,
  2,
);

export function writeProject(folder, files) {
  fs.rmSync(folder, { recursive: true, force: true });
  for (const [name, text] of Object.entries({
    'package.json': '{ "private": true, "type": "module" }',
    'tsconfig.json': TSCONFIG,
    ...files,
  })) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
}

export const modulePath = index => `src/feature${Math.floor(index / MODULES_PER_FEATURE)}/module${index}.ts`;

/** The last module is a leaf: nothing imports it. */
export function generateService(folder, count) {
  let seed = 1;
  const random = limit => (seed = (seed * 48271) % 2147483647) % limit;
  const files = {};
  for (let index = 0; index < count; index++) {
    const nearby = () => index - 1 - random(Math.min(index, MODULES_PER_FEATURE));
    files[modulePath(index)] = moduleText(
      index,
      index === 0 ? [] : [...new Set([nearby(), nearby(), random(index)])],
      random(50),
    );
  }
  writeProject(folder, files);
}

function importOf(n) {
  const specifier = `../${modulePath(n).slice('src/'.length, -'.ts'.length)}`;
  return `import { describe${n}, load${n}, Store${n} } from '${specifier}';`;
}

/** `luck` decides whether the module gets one of two mistakes. */
function moduleText(n, imported, luck) {
  const [first, second = first] = imported;
  const load = (other, id) =>
    other === undefined
      ? `Promise.resolve({ id: ${id}, name: 'root', tags: [] as string[], amount: 1 })`
      : `load${other}(${id}, signal)`;
  const passOn = `    ${luck === 0 ? '' : 'await '}this.store${first}.add(id, signal);\n`;
  return `import { readFile } from 'node:fs/promises';
${imported.map(importOf).join('\n')}

export interface Item${n} {
  id: number;
  name: string;
  tags: string[];
  amount: number;
}

const cache = new Map<number, Item${n}>();

/** A label for lists. */
export function describe${n}(item: { name: string; tags: string[] }): string {
  const tags = item.tags.filter(tag => tag.length > 0).map(tag => tag.toUpperCase());
  if (tags.length === 0) return ${first === undefined ? 'item.name' : `describe${first}(item)`};
  return \`\${item.name} (\${tags.join(', ')})\`;
}

export async function load${n}(id: number, signal?: AbortSignal): Promise<Item${n}> {
  if (id < 0) throw new RangeError(\`no item \${id}\`);
  const base = await ${load(first, 'id')};
  const text = await readFile(\`data/${n}/\${id}.txt\`, { encoding: 'utf8', signal });
  const item = { id, name: text.trim(), tags: [...base.tags, describe${n}(base)], amount: base.amount + ${n % 7} };
  cache.set(id, item);
  return item;
}

export class Store${n} {
  private readonly items: Item${n}[] = [];
  private readonly listeners: Array<(item: Item${n}) => void> = [];
${imported.map(other => `  private readonly store${other} = new Store${other}();`).join('\n')}

  onAdded(listener: (item: Item${n}) => void): void {
    this.listeners.push(listener);
  }

  total(): number {
    return this.items.reduce((sum, item) => sum + item.amount, 0);
  }

  async add(id: number, signal?: AbortSignal): Promise<void> {
    const item = cache.get(id) ?? await load${n}(id, signal);
    this.items.push(item);
    for (const listener of this.listeners) listener(item);
${first === undefined ? '' : passOn}  }

  async sync(ids: number[], signal?: AbortSignal): Promise<string[]> {
    const labels: string[] = [];
    try {
      const loaded = await Promise.all(ids.map(id => ${load(second, 'id')}));
      for (const item of loaded) {
        if (item.amount > this.total() && !item.tags.includes('skip')) labels.push(describe${n}(item));
      }
    } catch (error) {
      console.error('sync failed', error);
    }
${luck === 1 ? '    ids.forEach(async id => {\n      await this.add(id, signal);\n    });\n' : ''}    return labels;
  }
}
`;
}

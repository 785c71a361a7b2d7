// Generates a layered service, in which each module imports a few from the layers below and calls into them. Every fifth
// file is a test of the module before it.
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

const isTest = index => index % 5 === 3;

/** The last module is a leaf: nothing imports it. */
export function generateService(folder, count) {
  let seed = 1;
  const random = limit => (seed = (seed * 48271) % 2147483647) % limit;
  const files = { 'src/query.ts': QUERY_BUILDER };
  for (let index = 0; index < count; index++) {
    const nearby = () => index - 1 - random(Math.min(index, MODULES_PER_FEATURE));
    const imported = index === 0 ? [] : [nearby(), nearby(), random(index)].map(n => (isTest(n) ? n - 1 : n));
    if (isTest(index)) files[modulePath(index).replace(/\.ts$/, '.test.ts')] = testText(index - 1);
    else files[modulePath(index)] = moduleText(index, [...new Set(imported)], random(50));
  }
  writeProject(folder, files);
}

const QUERY_BUILDER = `export class Query<Row> {
  private readonly parts: unknown[] = [];

  where<Key extends keyof Row>(key: Key, value: Row[Key]): this {
    this.parts.push({ key, value });
    return this;
  }

  orderBy(key: keyof Row): this {
    this.parts.push({ key });
    return this;
  }

  async all(signal?: AbortSignal): Promise<Row[]> {
    const response = await fetch('/query', { method: 'POST', body: JSON.stringify(this.parts), signal });
    return (await response.json()) as Row[];
  }
}
`;

function testText(n) {
  const caseText = id => `  it('adds item ${id}', async () => {
    const store = new Store${n}();
    const item = await load${n}(${id});
    await store.add(item.id);
    assert.equal(store.total(), item.amount);
    assert.deepEqual({ name: item.name, tags: item.tags }, { name: 'item', tags: [describe${n}(item)] });
    await assert.rejects(() => load${n}(-${id + 1}), RangeError);
  });
`;
  return `import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
${importOf(n)}

describe('Store${n}', () => {
${times(4, caseText).join('\n')}});
`;
}

function importOf(n) {
  const specifier = `../${modulePath(n).slice('src/'.length, -'.ts'.length)}`;
  return `import { describe${n}, load${n}, Store${n} } from '${specifier}';`;
}

/** `luck` decides whether the module gets one of three mistakes. */
function moduleText(n, imported, luck) {
  const [first, second = first] = imported;
  const load = (other, id) =>
    other === undefined
      ? `Promise.resolve({ id: ${id}, name: 'root', tags: [] as string[], amount: 1 })`
      : `load${other}(${id}, signal)`;
  const passOn = `    ${luck === 0 ? '' : 'await '}this.store${first}.add(id, signal);\n`;
  return `import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { Query } from '../query';
${imported.map(importOf).join('\n')}

export interface Item${n} {
  id: number;
  name: string;
  tags: string[];
  amount: number;
}

const cache = new Map<number, Item${n}>();
const changes = new EventEmitter().on('changed', (id: number) => cache.delete(id));

const settings = (): { limit: number } => JSON.parse(readFileSync('settings/${n}.json', 'utf8'));
const { limit } = settings();

export async function search${n}(name: string, signal?: AbortSignal): Promise<Item${n}[]> {
  const rows = await new Query<Item${n}>().where('name', name).where('amount', 1).orderBy('id').all(signal);
  changes.emit('searched', name);
  return rows.slice(0, ${luck === 2 ? 'settings().limit' : 'limit'});
}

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

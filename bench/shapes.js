// Ordinary shapes of code, each at any size. `filesOf(count)` gives the files, and `size` is the smaller of the two
// counts that are compared. Every shape drops a `save(…)` that `check` reports and `fix` awaits.
import { times } from './generate.js';

/** The packages whose types the shapes use. */
export const LIBRARIES = { commander: '14.0.3', knex: '3.1.0' };

const PRELUDE = `declare function save(value: unknown): Promise<void>;
declare function load(key: number): Promise<number>;
declare function log(value: unknown): void;
`;

/** Ten times this stays within the limit on nesting, at two levels of the syntax tree for each link. */
const LINKS = 50;

const lines = (count, make) => times(count, make).join('\n');
const inOneFile = (size, textOf) => ({ size, filesOf: count => ({ 'main.ts': `${PRELUDE}${textOf(count)}\n` }) });
const numberedFiles = (count, textOf) => Object.fromEntries(times(count, n => [`part${n}.ts`, PRELUDE + textOf(n)]));
const job = (name, body) => `export async function ${name}(input: number) {\n${body}\n  save(input);\n}\n`;
const inOneFunction = (size, bodyOf, head = '') => inOneFile(size, count => `${head}\n${job('run', bodyOf(count))}`);
const operands = (operator, make) => count => `  log(${times(count, make).join(` ${operator}\n    `)});`;

const CHAINS = {
  'method-chain': inOneFunction(LINKS, count => `  String(input)\n${lines(count, n => `    .replace('${n}', '')`)};`),
  'array-chain': inOneFunction(LINKS, count => {
    const link = n => (n % 2 === 0 ? `    .map(value => value + ${n})` : `    .filter(value => value !== ${n})`);
    return `  [input]\n${lines(count, link)};`;
  }),
  'optional-chain': inOneFunction(
    LINKS,
    count => `  first\n${lines(count, n => `    ?.next(${n})`)};`,
    'interface Link { next(step: number): Link | undefined }\ndeclare const first: Link | undefined;',
  ),
  'then-chain': inOneFunction(LINKS, count => `  load(input)\n${lines(count, n => `    .then(sum => sum + ${n})`)};`),
  'own-builder-chain': inOneFunction(
    LINKS,
    count => `  new Query()\n${lines(count, n => `    .where('column${n}')`)}\n    .run();`,
    'class Query {\n  where(column: string) { log(column); return this; }\n  async run() { await load(0); }\n}',
  ),
  'commander-chain': inOneFunction(
    LINKS,
    count => `  new Command()\n${lines(count, n => `    .option('--flag${n}')`)}\n    .parseAsync();`,
    "import { Command } from 'commander';",
  ),
  'knex-chain': inOneFunction(
    LINKS,
    count => `  await database('users')\n${lines(count, n => `    .where('column${n}', input)`)};`,
    "import type { Knex } from 'knex';\ndeclare const database: Knex;",
  ),
};

const EXPRESSIONS = {
  'or-operands': inOneFunction(
    2 * LINKS,
    operands('||', n => `(await load(${n}))`),
  ),
  'plus-operands': inOneFunction(
    2 * LINKS,
    operands('+', n => `String(input * ${n})`),
  ),
  'conditional-operands': inOneFunction(
    2 * LINKS,
    count => `${lines(count, n => `  input === ${n} ? load(${n}) :`)} load(-1);`,
  ),
  'promise-all-elements': inOneFunction(
    300,
    count => `  await Promise.all([\n${lines(count, n => `    load(${n}),`)}\n  ]);`,
  ),
};

const LONG_FUNCTIONS = {
  'long-function': inOneFunction(200, count => lines(count, n => `  log(await load(${n}));\n  save(${n});`)),
  'shared-writes': inOneFunction(
    200,
    count => lines(count, n => `  if (total < ${n}) total = await load(${n});`),
    'let total = 0;',
  ),
  'field-writes': inOneFile(200, count => {
    const writes = lines(count, n => `    if (!this.total) this.total = await load(${n});`);
    return `export class Counter {\n  total = 0;\n  async refresh() {\n${writes}\n    save(this.total);\n  }\n}`;
  }),
  'promise-locals': inOneFunction(200, count =>
    lines(count, n => `  const pending${n} = load(${n});\n  log(await pending${n});`),
  ),
  'early-returns': inOneFunction(200, count => lines(count, n => `  if (input === ${n}) return await load(${n});`)),
  'else-if-ladder': inOneFunction(2 * LINKS, count =>
    times(count, n => `  if (input === ${n}) {\n    save(${n});\n  }`).join(' else'),
  ),
  switch: inOneFunction(
    200,
    count => `  switch (input) {\n${lines(count, n => `    case ${n}:\n      save(${n});\n      break;`)}\n  }`,
  ),
  loops: inOneFunction(100, count => lines(count, n => `  for (const key of [input, ${n}]) log(await load(key));`)),
  'try-blocks': inOneFunction(100, count =>
    lines(count, n => `  try {\n    save(await load(${n}));\n  } catch (error) {\n    log(error);\n  }`),
  ),
  'nested-finally': inOneFunction(10, count => {
    const opening = lines(count, n => `  try {\n    if (await load(${n})) return;`);
    return `${opening}\n${lines(count, n => `  } finally {\n    await save(${n});\n  }`)}`;
  }),
};

const LONG_FILES = {
  'class-methods': inOneFile(200, count => {
    const method = n => `  async method${n}() {\n    this.last = await load(${n});\n    save(this.last);\n  }`;
    return `export class Service {\n  private last = 0;\n${lines(count, method)}\n}`;
  }),
  'handler-object': inOneFile(200, count => {
    const handler = n => `  event${n}: async input => {\n    save(await load(input));\n  },`;
    return `export const handlers: Record<string, (input: number) => Promise<void>> = {\n${lines(count, handler)}\n};`;
  }),
  listeners: inOneFunction(
    200,
    count => lines(count, n => `  emitter.on('event${n}', async () => {\n    save(await load(${n}));\n  });`),
    "import { EventEmitter } from 'node:events';\nconst emitter = new EventEmitter();",
  ),
  tests: inOneFile(200, count => {
    const test = n => `  it('saves ${n}', async () => {\n    save(await load(${n}));\n  });`;
    return `import { describe, it } from 'node:test';\ndescribe('store', () => {\n${lines(count, test)}\n});`;
  }),
  callers: inOneFile(200, count => {
    const callers = lines(count, n => job(`caller${n}`, `  shared(${n});`));
    return job('shared', '  await load(input);') + callers;
  }),
  'call-chain': inOneFile(200, count =>
    lines(count, n => job(`step${n}`, n === 0 ? '  await load(input);' : `  await step${n - 1}(input);`)),
  ),
};

const part = n => job(`part${n}`, '  await load(input);');
const callerOfParts = (count, imports) => {
  const calls = lines(count, n => `  part${n}(input);`);
  return `${PRELUDE}${imports}\n${job('run', calls)}`;
};

const MANY_FILES = {
  'calling-files': {
    size: 100,
    filesOf: count => ({
      ...numberedFiles(count, n => `import { shared } from './shared';\n${job(`caller${n}`, '  shared(input);')}`),
      'shared.ts': PRELUDE + job('shared', '  await load(input);'),
    }),
  },
  'import-chain': {
    size: 100,
    filesOf: count =>
      numberedFiles(count, n => {
        if (n === 0) return part(0);
        return `import { part${n - 1} } from './part${n - 1}';\n${job(`part${n}`, `  await part${n - 1}(input);`)}`;
      }),
  },
  imports: {
    size: 100,
    filesOf(count) {
      const imports = lines(count, n => `import { part${n} } from './part${n}';`);
      return { ...numberedFiles(count, part), 'main.ts': callerOfParts(count, imports) };
    },
  },
  barrel: {
    size: 100,
    filesOf: count => ({
      ...numberedFiles(count, part),
      'index.ts': lines(count, n => `export * from './part${n}';`),
      'main.ts': callerOfParts(count, `import {\n${lines(count, n => `  part${n},`)}\n} from './index';`),
    }),
  },
};

export const SHAPES = { ...CHAINS, ...EXPRESSIONS, ...LONG_FUNCTIONS, ...LONG_FILES, ...MANY_FILES };

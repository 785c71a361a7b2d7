import fc from 'fast-check';

// Programs whose members have the names of built-in ones and any type at all, to tempt a short cut into a guess.

const NAMES = 'trim includes length size map filter push join slice get has forEach test toString pipe on'.split(' ');
const PARAMETER_NAMES = ['it', 'res', 'event', 'signal', 'options', 'x'];

/** A member's declaration, and an expression that gives its value. */
const MEMBERS = [
  ...['Promise<void>', 'Promise<boolean>', 'string', 'Promise<void>[]', 'boolean | Promise<boolean>'].flatMap(type => [
    { declare: name => `${name}(): ${type}`, read: access => `${access}()` },
    { declare: name => `${name}: () => ${type}`, read: access => `${access}?.()` },
    { declare: name => `${name}: ${type}`, read: access => access },
  ]),
  { declare: name => `${name}(visit: () => void): void`, read: access => `${access}(save)` },
  { declare: name => `${name}(visit: () => void): string`, read: access => `${access}(() => save())` },
  { declare: name => `${name}<T>(value: T): T`, read: access => `${access}(save())` },
  { declare: name => `${name}<T extends object>(value: T): T`, read: access => `${access}(save())` },
  { declare: name => `${name}(signal?: AbortSignal): Promise<void>`, read: access => `${access}()` },
];

/** Ways to declare the type `Box`. The second text, if there is one, goes into a neighbouring file. */
const DECLARATIONS = [
  member => [`interface Box { ${member} }`],
  member => [`type Box = { ${member} };`],
  member => [`declare class Box { ${member} }`],
  member => [`interface Base { ${member} }\ninterface Box extends Base { id: number }`],
  member => [`interface Box { id: number }\ninterface Box { ${member} }`],
  member => [`type Same<T extends object> = T;\ntype Box = Same<{ ${member} }>;`],
  member => [`declare function make(): { ${member} };\ntype Box = ReturnType<typeof make>;`],
  (member, neighbour) => [`import type { Box } from '${neighbour}';`, `export interface Box { ${member} }`],
  (member, neighbour) => [
    `import type * as all from '${neighbour}';\ntype Box = all.Box;`,
    `export declare class Box { ${member} }`,
  ],
];

/** Ways to come by a `Box`, each a function around `body`, in which `name` holds the box. */
const SOURCES = [
  (name, body) => `export async function run(${name}: Box, stop: AbortSignal) { ${body} }`,
  (name, body) => `export function run(${name}: Box | undefined) { if (!${name}) return; ${body} }`,
  (name, body) => `declare function open(): Box;\nexport async function run() { const ${name} = open(); ${body} }`,
  (name, body) => `export async function run(all: Box[]) { for (const ${name} of all) { ${body} } }`,
  (name, body) => `export const run = (all: Box[], stop: AbortSignal) => all.map(async ${name} => { ${body} });`,
  (name, body) => `export async function run(box: Promise<Box>) { const ${name} = await box; ${body} }`,
  (name, body) => `export async function run<T extends Box>(${name}: T) { ${body} }`,
  (name, body) => `export async function run(given: unknown) { const ${name} = given as Box; ${body} }`,
  (name, body) => `export async function run(all: Map<string, Box>) { const ${name} = all.get('')!; ${body} }`,
  (name, body) => `export class Owner { box!: Box; async run() { const ${name} = this.box; ${body} } }`,
  (name, body) =>
    'interface Wide { trim(): void; length: unknown }\ndeclare function isBox(value: unknown): value is Box;\n' +
    `export async function run(${name}: Wide) { if (isBox(${name})) { ${body} } }`,
];

const USES = [
  value => `${value};`,
  value => `if (${value}) console.log(1);`,
  value => `console.log(\`\${${value}}\`);`,
  value => `const kept = ${value}; if (Math.random()) return; console.log(kept);`,
  value => `const kept = ${value}; if (Math.random()) return; console.log(kept.length);`,
  value => `try { return ${value}; } finally { console.log(1); }`,
  value => `return ${value};`,
  value => `later(() => ${value});`,
  value => `[1].forEach(() => ${value});`,
  value => `return (async () => { await ${value}; })();`,
  value => `return (async () => { await Promise.all([${value}]); })();`,
  value => `Math.random() ? ${value} : 0;`,
];

const PRELUDE = 'declare function save(): Promise<void>;\ndeclare function later(work: () => void): void;';

const modules = fc.record({
  name: fc.constantFrom(...NAMES),
  member: fc.constantFrom(...MEMBERS),
  declaration: fc.constantFrom(...DECLARATIONS),
  source: fc.constantFrom(...SOURCES),
  variable: fc.constantFrom(...PARAMETER_NAMES),
  use: fc.constantFrom(...USES),
});

/** The files of `count` small modules, the same for each seed. */
export function everydayPrograms(seed, count) {
  const files = {};
  for (const [index, each] of fc.sample(modules, { seed, numRuns: count }).entries()) {
    const [type, neighbour] = each.declaration(each.member.declare(each.name), `./types-${index}.js`);
    const body = each.use(each.member.read(`${each.variable}.${each.name}`));
    files[`module-${index}.ts`] = `${type}\n${PRELUDE}\n${each.source(each.variable, body)}\n`;
    if (neighbour) files[`types-${index}.ts`] = neighbour;
  }
  return files;
}

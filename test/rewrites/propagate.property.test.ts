import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

// Bodies of `(n: number): number`, given a way to call the next one down. Each call prints, so order and count show.
const BODIES = [
  call => `return ${call('n')};`,
  call => `return 1 + ${call('n')} * 2 - ${call('n + 1')};`,
  call => `return -${call('n')} + ${call('n')} ** 2;`,
  call => `return ${call(call('n'))};`,
  call => `return Number(${call('n')}.toFixed(0));`,
  call => `return \`\${${call('n')}}:\${trace("between", n)}\`.length;`,
  call =>
    `if (${call('n')} % 2 === 0 && ${call('n + 1')} > 1) return 1;\n  return !${call('n')} ? 2 : ${call('n + 2')};`,
  call => `const { a, b = ${call('1')} } = { a: ${call('n')}, b: n % 2 ? n : undefined };\n  return a + b;`,
  call => `let sum = 0;\n  for (let i = 0; i < ${call('n')} % 3; i++) sum += ${call('i')};\n  return sum;`,
  call => `let i = 0;\n  do i++; while (i < 2 && ${call('i')} > 0);\n  return i;`,
  call => `switch (${call('n')} % 2) {\n    case 0: return ${call('1')};\n    default: return 0;\n  }`,
  call =>
    `try {
    return ${call('-1')};
  } catch {
    return trace("caught", n);
  } finally {
    ${call('n')};
  }`,
  call =>
    `let sum = 0;
  [n, 2, 3].forEach((item, index) => {
    if (index === 1) return;
    sum += ${call('item')};
  });
  return sum;`,
  call =>
    `let sum = 0;
  new Map([[1, n], [2, 4]]).forEach((value, key) => { sum += key * ${call('value')}; });
  return sum;`,
  call => `return [n, 1].map(item => ${call('item')}).join("").length;`,
  call => `return trace("first", n) + [n, 1, 2].filter(item => ${call('item')} % 2 === 0).length;`,
  call => `return [n, 1, 2].some(item => ${call('item')} > 2) ? 1 : 0;`,
  call => `if (n > 1 && [n, 1, 2].every(item => ${call('item')} > 2)) return 1;\n  return 0;`,
  call => `const found = [0, n, 2].find(item => ${call('item')} % 2 === 1);\n  return found ?? 9;`,
  call => `return [n, 1].reduce((sum, item) => sum + ${call('item')}, 0);`,
  call => `const twice = (item: number): number => ${call('item')} * 2;\n  return twice(n) + twice(1);`,
  call => `return (() => ${call('n')})() + Math.max(...[${call('1')}, 0]);`,
  call => `return [5, 6, 7][${call('n')} % 3] ?? (${call('1')} as number);`,
];

// Ways to declare a module's function, each with the way to import and call it.
const FORMS = [
  {
    declare: body => `export function step(n: number): number {\n  ${body}\n}`,
    clause: name => `{ step as ${name} }`,
    call: name => name,
  },
  {
    declare: body => `export const step = (n: number) => {\n  ${body}\n};`,
    clause: name => `* as ${name}`,
    call: name => `${name}.step`,
  },
  {
    declare: body => `export default function (n: number): number {\n  ${body}\n}`,
    clause: name => name,
    call: name => name,
  },
  {
    declare: body => `export class Unit {\n  step(n: number): number {\n  ${body}\n  }\n}`,
    clause: name => `{ Unit as ${name} }`,
    call: name => `new ${name}().step`,
  },
  {
    declare: body => `export class Unit {\n  static step(n: number) {\n  ${body}\n  }\n}`,
    clause: name => `{ Unit as ${name} }`,
    call: name => `${name}.step`,
  },
  {
    declare: body => `export const unit = {\n  step(n: number): number {\n  ${body}\n  },\n};`,
    clause: name => `{ unit as ${name} }`,
    call: name => `${name}.step`,
  },
  {
    declare: body =>
      `interface Step {
  step(n: number): number;
}
class Unit implements Step {
  step(n: number): number {
  ${body}
  }
}
export const unit: Step = new Unit();`,
    clause: name => `{ unit as ${name} }`,
    call: name => `${name}.step`,
  },
];

const link = fc.record({ body: fc.nat(BODIES.length - 1), form: fc.nat(FORMS.length - 1) });
const chains = fc.array(fc.array(link, { minLength: 2, maxLength: 3 }), { minLength: 5, maxLength: 5 });

function programOf(links) {
  const files = {
    'trace.ts': 'export function trace(label: string, n: number): number {\n  console.log(label, n);\n  return n;\n}\n',
    'leaf.ts': `import { trace } from "./trace.js";
export function step(n: number): number {
  if (n < 0) throw new Error("negative");
  return trace("leaf", n % 7) + 1;
}
`,
  };
  const main = links.map((chain, row) => {
    let below = { file: 'leaf', form: FORMS[0] };
    const importOf = name => `import ${below.form.clause(name)} from "./${below.file}.js";\n`;
    for (const [depth, { body, form }] of chain.entries()) {
      const file = `chain${row}-${depth}`;
      const callee = below.form.call('next');
      const statements = BODIES[body](argument => `${callee}(${argument})`);
      const declaration = FORMS[form].declare(`trace("${file}", n);\n  ${statements}`);
      files[`${file}.ts`] = `import { trace } from "./trace.js";\n${importOf('next')}${declaration}\n`;
      below = { file, form: FORMS[form] };
    }
    return `${importOf(`top${row}`)}try {
  console.log(${below.form.call(`top${row}`)}(3));
} catch (error) {
  console.log(String(error));
}
`;
  });
  return { ...files, 'main.ts': main.join('') };
}

test('making a leaf async keeps the trace, compiles, and is done after one run', () => {
  const args = ['migrate', 'propagate', '--function', 'leaf.ts#step'];
  fc.assert(
    fc.property(chains, links => {
      const files = programOf(links);
      const project = Project.typed(files);
      const trace = project.execute();
      expect(trace).not.toContain('exit 1');

      const { skipped, changedFiles } = project.json(...args);

      expect(skipped).toEqual([]);
      expect(changedFiles).toHaveLength(Object.keys(files).length - 1);
      expect(project.execute()).toEqual(trace);
      expect(project.compilerErrors()).toBe('');
      expect(project.json(...args).changedFiles).toEqual([]);
    }),
    { seed: Number(process.env.SEED ?? 20), numRuns: Number(process.env.RUNS ?? 6), endOnFailure: true },
  );
});

// Callers in a template, or unseen by the search by symbol, given the file, import clause and callee of one link.
const HIDDEN_CALLERS = [
  ({ file, clause, callee }) => ({
    'Page.svelte': `<script>\n  import ${clause} from "./${file}.js";\n</script>\n{#if ${callee}(1)}yes{/if}\n`,
  }),
  ({ file, clause, callee }) => ({
    'page.astro': `---\nimport ${clause} from "@/${file}";\nconst yes = ${callee}(1) > 0;\n---\n`,
  }),
  ({ file, clause, callee }) => ({
    'aliased.ts': `// @ts-nocheck\nimport ${clause} from "~/${file}";\nexport const yes = ${callee}(1) > 0;\n`,
  }),
  ({ file, clause, callee }) => ({
    tool: `#!/usr/bin/env node\nimport ${clause} from "./${file}.js";\nconsole.log(${callee}(1));\n`,
  }),
  ({ file, clause, callee }) => ({
    'awaitful.config.json': JSON.stringify({ version: 1, ignore: ['.scripts/**'] }),
    '.scripts/report.mjs': `import ${clause} from "../${file}.js";\nconsole.log(${callee}(1));\n`,
  }),
];

test('a caller that cannot be converted keeps its whole chain as it is, even with --unsafe', () => {
  const chain = fc.array(link, { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(chain, fc.nat(), fc.nat(HIDDEN_CALLERS.length - 1), (links, place, caller) => {
      const depth = place % links.length;
      const form = FORMS[links[depth].form];
      const hidden = { file: `chain0-${depth}`, clause: form.clause('hidden'), callee: form.call('hidden') };
      const project = Project.typed({ ...programOf([links]), ...HIDDEN_CALLERS[caller](hidden) });

      const result = project.json('migrate', 'propagate', '--unsafe', '--function', 'leaf.ts#step');

      expect(result.changedFiles).toEqual([]);
      expect(result.skipped).toMatchObject([
        { reason: expect.stringMatching(/may have a caller|unknown type|in a template/) },
      ]);
    }),
    { seed: Number(process.env.SEED ?? 20), numRuns: Number(process.env.RUNS ?? 8), endOnFailure: true },
  );
});

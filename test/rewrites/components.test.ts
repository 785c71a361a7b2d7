import { beforeAll, describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';

// Each case is a component that calls NAME, a function of its own module, which has to turn async.
const MODULE = `declare function save(): Promise<void>;
export function NAME(): number {
  try {
    save();
  } catch {
    return 0;
  }
  return 1;
}
`;
const IMPORT = "import { NAME } from './NAME.js';";
const setup = (script, template = '') =>
  `<template>${template}</template>\n<script setup lang="ts">\n${IMPORT}\n${script}\n</script>\n`;
const options = (members, template = '') =>
  `<template>${template}</template>\n<script>\n${IMPORT}\nexport default {\n${members}\n}\n</script>\n`;
const svelte = (script, markup = '') => `<script>\n  ${IMPORT}\n  ${script}\n</script>\n${markup}\n`;

const SHOW = 'function show() { console.log(NAME()); }';
const SHOWN = ['function show() { console.log(NAME', 'async function show() { console.log(await NAME'];
const METHOD = 'methods: { show() { console.log(NAME()); } },';
const METHOD_SHOWN = ['show() { console.log(NAME', 'async show() { console.log(await NAME'];

/** The component, and each text in it with what it becomes. */
const CONVERTED = {
  'named handler.vue': [setup(SHOW, '<a @click="show" />'), SHOWN],
  'inline handler.vue': [setup(SHOW, '<a v-for="n in 3" @click.stop="show()">é😀</a>'), SHOWN],
  'function in a handler.vue': [
    setup('', '<a @click="() => { console.log(NAME()) }" />'),
    ['() => { console.log(NAME', 'async () => { console.log(await NAME'],
  ],
  'top level that awaits already.vue': [setup('await 0;\nconst n = NAME();'), ['= NAME', '= await NAME']],
  'Windows line ends.vue': [setup(SHOW, '\n<a @click="show" />\n').replaceAll('\n', '\r\n'), SHOWN],
  'method and hook.vue': [
    options(`${METHOD}\nmounted() { this.show(); },`, '<a @click="show" />'),
    METHOD_SHOWN,
    ['mounted() { this', 'async mounted() { await this'],
  ],
  'handlers.svelte': [svelte(SHOW, '<a on:click={show}>a</a><a onfocus={show}>b</a>'), SHOWN],
  'function in a handler.svelte': [
    svelte('', '<p>é😀</p><a onclick={() => alert(NAME())}>a</a>'),
    ['() => alert(NAME', 'async () => alert(await NAME'],
  ],
  'await block.svelte': [svelte('', '{#await NAME() then n}{n}{/await}')],
};

const IN_TEMPLATE = 'stands in a template';
const AT_TOP = 'stands at the top level of a component';

/** The component, and a part of the reason. */
const REFUSED = {
  'condition.vue': [setup('', '<p v-if="NAME()" />'), IN_TEMPLATE],
  'interpolation by way of a function.vue': [setup('const n = () => NAME();', '{{ n() }}'), IN_TEMPLATE],
  'handler that uses the value.vue': [setup('let n = 0;', '<a @click="n = NAME()" />'), IN_TEMPLATE],
  'handler of two steps.vue': [setup(SHOW, '<a @click="show(); show()" />'), IN_TEMPLATE],
  'expression with an entity.vue': [setup('', '<p v-if="1 &lt; NAME()" />'), IN_TEMPLATE],
  'property of a child.vue': [setup('', '<Child :count="NAME" />'), 'template'],
  'top level.vue': [setup('const n = NAME();'), AT_TOP],
  'computed.vue': [setup("import { computed } from 'vue';\nconst n = computed(() => NAME());"), 'computed'],
  'computed option.vue': [options('computed: { n() { return NAME(); } },'), 'Vue needs the result'],
  'method in a condition.vue': [options('methods: { ok() { return NAME(); } },', '<p v-if="ok()" />'), IN_TEMPLATE],
  'template in Pug.vue': [setup('', 'p {{ NAME() }}').replace('<template', '<template lang="pug"'), 'template'],
  'method in Pug.vue': [
    options('methods: { isDue() { return NAME(); } },', '\nif isDue()\n  p').replace(
      '<template',
      '<template lang="pug"',
    ),
    '`isDue`',
  ],
  'automatic import in Pug.vue': ['<template lang="pug">\np {{ NAME() }}\n</template>\n', 'may be it'],
  'template in another file.vue': [setup(SHOW).replace('<template', '<template src="./shown.html"'), 'template'],
  'template in Pug.svelte': [svelte(SHOW, '<template lang="pug">\n+if("show()")\n</template>'), 'template'],
  'broken markup.vue': [setup('', '<p v-if="NAME()">'), 'cannot be analysed'],
  'hook that listens afterwards.vue': [
    setup("import { onMounted } from 'vue';\nonMounted(() => { NAME(); addEventListener('click', () => {}); });"),
    'cleaned up',
  ],
  'function that injects.vue': [
    setup("import { inject } from 'vue';\nconst n = () => NAME() + inject('n', 0);"),
    'set up',
  ],
  'each block.svelte': [svelte('', '{#each [1] as n}{n + NAME()}{/each}'), IN_TEMPLATE],
  'snippet.svelte': [svelte('', '{#snippet row()}{NAME()}{/snippet}'), IN_TEMPLATE],
  'action.svelte': [svelte(SHOW, '<p use:show></p>'), 'template'],
  'reactive statement.svelte': [svelte('$: n = NAME();'), AT_TOP],
  'derived beside an await.svelte': [svelte('await 0;\n  const n = $derived(NAME());'), AT_TOP],
  'hook with a clean-up.svelte': [svelte('onMount(() => { NAME(); return () => {}; });'), 'clean-up'],
};

describe('a function turns async', () => {
  const named = Object.entries({ ...CONVERTED, ...REFUSED }).map(([file, [text]], index) => {
    const name = `price${index}`;
    return { file, name, fill: pattern => pattern.replaceAll('NAME', name), text };
  });
  const among = cases => named.filter(({ file }) => file in cases);
  let project;
  let result;
  beforeAll(() => {
    const files = named.flatMap(({ file, name, fill, text }) => [
      [file, fill(text)],
      [`${name}.ts`, fill(MODULE)],
    ]);
    project = Project.typed(Object.fromEntries(files));
    result = project.json('migrate', 'propagate', '*.ts');
  });
  const reasonsFor = name => result.skipped.filter(each => each.file === `${name}.ts`).map(each => each.reason);

  test.each(among(CONVERTED))('with its caller in $file', ({ file, name, fill, text }) => {
    const [, ...changes] = CONVERTED[file];
    expect(reasonsFor(name)).toEqual([]);
    expect(project.read(`${name}.ts`)).toContain('async');
    expect(project.read(file)).toBe(fill(changes.reduce((all, [from, to]) => all.replace(from, to), text)));
  });

  test('the report names nothing that the user has not written', () => {
    expect(JSON.stringify(result)).not.toContain('$$');
  });

  test.each(among(REFUSED))('not with its caller in $file', ({ file, name, fill, text }) => {
    expect(reasonsFor(name)).toEqual([expect.stringContaining(REFUSED[file][1])]);
    expect(project.read(`${name}.ts`)).not.toContain('async');
    expect(project.read(file)).toBe(fill(text));
  });
});

test('a rewrite of several lines keeps the indentation of the script, and of the markup', () => {
  const project = Project.typed({
    'A.svelte': `<script lang="ts">
\tlet text = '';
\tasync function load() {
\t\treturn fetch('/a').then(response => response.text()).then(body => {
\t\t\ttext = body;
\t\t});
\t}
</script>

<button
\tonclick={async () => {
\t\tawait load().then(() => {
\t\t\ttext += '!';
\t\t});
\t}}>{text}</button
>
`,
  });
  project.json('migrate', 'then-to-await');
  expect(project.read('A.svelte')).toBe(`<script lang="ts">
\tlet text = '';
\tasync function load() {
\t\tconst response = await fetch('/a');
\t\tconst body = await response.text();
\t\ttext = body;
\t}
</script>

<button
\tonclick={async () => {
\t\tawait load();
\t\ttext += '!';
\t}}>{text}</button
>
`);
});

test('an import is added inside the script', () => {
  const script = "  import { readFileSync } from 'node:fs';\n  import { a } from './a.js';\n";
  const read = "  async function read() {\n    return readFileSync(a, 'utf8') + readFileSync.name;\n  }\n";
  const project = Project.typed({
    'a.ts': "export const a = 'a.txt';\n",
    'A.svelte': `<p>Text</p>\n<script lang="ts">\n${script}${read}</script>\n`,
  });
  project.json('migrate', 'unblock');
  expect(project.read('A.svelte')).toContain(
    `'node:fs';\n  import { readFile } from 'node:fs/promises';\n  import { a }`,
  );
  expect(project.read('A.svelte')).toContain("await readFile(a, 'utf8')");
});

test('a caller that imports a component without .vue is followed, or else stops the chain', () => {
  const component = name => `<script lang="ts">\n${MODULE.replace('NAME', name)}</script>\n`;
  const caller = (name, from) => `import { ${name} } from '${from}';\nexport const show = async () => ${name}() + 1;\n`;
  const project = Project.typed({
    'Cart.vue': component('total'),
    'menu/index.vue': component('count'),
    'known.ts': caller('total', './Cart'),
    'unknown.ts': caller('count', '~/menu'),
  });
  const { changedFiles, skipped } = project.json('migrate', 'propagate');
  expect(changedFiles).toEqual(['Cart.vue', 'known.ts']);
  expect(project.read('known.ts')).toContain('await total()');
  expect(skipped).toMatchObject([{ file: 'menu/index.vue', reason: expect.stringContaining('left behind') }]);
});

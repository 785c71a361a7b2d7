import { setOf } from './set-of.js';

/** A framework that writes a tsconfig which git does not hold, and which the project's own extends or refers to. */
export interface ConfigGenerator {
  /** Matches the path of that tsconfig. */
  readonly config: RegExp;
  readonly command: string;
  /** The aliases that it declares by default. */
  readonly paths: Readonly<Record<string, readonly string[]>>;
}

const NUXT_SOURCES = ['app/*', '*'];

export const CONFIG_GENERATORS: readonly ConfigGenerator[] = [
  {
    config: /(?:^|\/)\.svelte-kit\/|^\$app\/tsconfig/,
    command: 'npx svelte-kit sync',
    paths: { $lib: ['src/lib'], '$lib/*': ['src/lib/*'] },
  },
  {
    config: /(?:^|\/)\.nuxt\//,
    command: 'npx nuxt prepare',
    paths: { '~/*': NUXT_SOURCES, '@/*': NUXT_SOURCES, '~~/*': ['*'], '@@/*': ['*'] },
  },
  { config: /(?:^|\/)\.nitro\//, command: 'npx nitro prepare', paths: {} },
  { config: /(?:^|\/)\.quasar\//, command: 'npx quasar prepare', paths: { 'src/*': ['src/*'] } },
  { config: /(?:^|\/)\.wxt\//, command: 'npx wxt prepare', paths: { '~/*': ['*'], '@/*': ['*'] } },
  { config: /(?:^|\/)\.umi\//, command: 'npx umi setup', paths: { '@/*': ['src/*'] } },
];

/** The alias that Vue's and Vite's project templates declare in the bundler's config, and often nowhere else. */
export const SOURCE_ALIAS = { packages: setOf('vue vite'), pattern: '@/*', target: 'src/*' } as const;

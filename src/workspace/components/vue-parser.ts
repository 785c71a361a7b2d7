import { createRequire } from 'node:module';
import type * as Core from '@vue/compiler-core';
import type * as Sfc from '@vue/compiler-sfc';
import { attempt } from '../../support/errors.js';

// Both are slow to load, and most projects do without them.

const require = createRequire(import.meta.url);

export function vueParser(): typeof Sfc {
  return require('@vue/compiler-sfc') as typeof Sfc;
}

export function vueSyntax(): typeof Core {
  return require('@vue/compiler-core') as typeof Core;
}

export type Program = ReturnType<typeof Sfc.babelParse>['program'];

export function parseScript(code: string, language?: string): Program | undefined {
  const jsx = language === 'ts' ? [] : (['jsx'] as const);
  const plugins = ['typescript', 'decorators-legacy', ...jsx] as const;
  const { babelParse } = vueParser();
  return attempt(() => babelParse(code, { sourceType: 'module', errorRecovery: true, plugins: [...plugins] }).program);
}

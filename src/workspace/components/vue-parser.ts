import { createRequire } from 'node:module';
import type * as Core from '@vue/compiler-core';
import type * as Sfc from '@vue/compiler-sfc';

// Both are slow to load, and most projects do without them.

const require = createRequire(import.meta.url);

export function vueParser(): typeof Sfc {
  return require('@vue/compiler-sfc') as typeof Sfc;
}

export function vueSyntax(): typeof Core {
  return require('@vue/compiler-core') as typeof Core;
}

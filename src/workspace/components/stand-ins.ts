import { createHash } from 'node:crypto';
import path from 'node:path';
import type { ModuleResolutionEntry } from 'typescript/sync';
import { childPath, isComponentPath } from '../../support/paths.js';
import type { Disk } from '../files/disk.js';
import type { Redirect } from '../projects/redirects.js';
import { type Component, componentFrom } from './component.js';
import { GLUE_DECLARATIONS } from './glue.js';

// The compiler's own way to read other languages, content mappers, takes a tsconfig that names them and leave to run
// what it names. So it is given files that exist only in its memory.

export interface StandIn {
  readonly file: string;
  readonly component: Component;
  /** The name of its module, which no other file or text has. */
  readonly module: string;
}

export function standInsFor(disk: Disk, files: readonly string[]): StandIn[] {
  return files.flatMap(file => {
    const source = disk.source(file);
    if (!source) return [];
    const component = componentFrom(file, source);
    const hash = createHash('sha1').update(source.text).digest('hex').slice(0, 12);
    return [{ file, component, module: `${file}.${hash}${component.extension}` }];
  });
}

/** All that a program must hold for these components, by path. */
export function filesFor(standIns: readonly StandIn[], projectFolder: string): Map<string, string> {
  const files = new Map<string, string>();
  for (const standIn of standIns) {
    files.set(standIn.module, standIn.component.code);
    files.set(typingsPathOf(standIn.file), typingsOf(standIn));
  }
  if (files.size > 0) files.set(childPath(projectFolder, 'node_modules/awaitful/glue.d.ts'), GLUE_DECLARATIONS);
  return files;
}

/** An import of a component leads to its typings, if the program has them. */
export function resolutionsFor(redirects: readonly Redirect[], standIns: readonly StandIn[]): ModuleResolutionEntry[] {
  const typings = new Map(standIns.map(({ file }) => [file, typingsPathOf(file)]));
  return redirects.flatMap(({ folder, specifier, target }) => {
    const resolvedFileName = isComponentPath(target) ? typings.get(target) : target;
    if (resolvedFileName === undefined) return [];
    return { moduleName: specifier, containingDirectory: folder, result: { resolvedFileName } };
  });
}

/** The compiler looks for `./Cart.vue` in `Cart.d.vue.ts`, and prefers that to a `declare module '*.vue'`. */
function typingsPathOf(file: string): string {
  return file.replace(/\.\w+$/, '.d$&.ts');
}

/** The framework's own typings declare its runes and macros. */
function typingsOf({ file, module }: StandIn): string {
  const framework = path.extname(file).slice(1);
  return `import '${framework}';
export * from ${JSON.stringify(`./${path.basename(module)}`)};
declare const component: any;
type component = any;
export default component;
`;
}

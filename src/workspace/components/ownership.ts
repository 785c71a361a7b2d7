import picomatch from 'picomatch';
import { isInside } from '../../support/paths.js';
import type { Tsconfig } from '../projects/tsconfig.js';

/** The compiler lists no components. A config includes one if it names it, or would include a module beside it. */
export function includesComponent(config: Tsconfig, file: string): boolean {
  return isUnderInclude(config, file) && !config.globs.exclude.some(glob => isCovered(glob, file));
}

/** Whether a config's `include` reaches a file, or would reach a module beside it. */
export function isUnderInclude({ globs }: Tsconfig, file: string): boolean {
  const names = [file, `${file}.ts`, `${file}.js`];
  return globs.include.some(glob => names.some(name => isCovered(glob, name)));
}

/** Only `*` and `?` are special in a tsconfig, and a plain path stands for all that is under it. */
function isCovered(glob: string, file: string): boolean {
  if (!/[*?]/.test(glob)) return isInside(glob, file);
  return picomatch.isMatch(file, glob.replace(/[()[\]{}!+@|]/g, '\\$&'), { dot: true });
}

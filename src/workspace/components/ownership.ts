import picomatch from 'picomatch';
import { isInside } from '../../support/paths.js';
import type { Tsconfig } from '../projects/tsconfig.js';

/** The compiler lists no components. A config includes one if it names it, or would include a module beside it. */
export function includesComponent({ globs }: Tsconfig, file: string): boolean {
  const names = [file, `${file}.ts`, `${file}.js`];
  const covers = (glob: string): boolean => names.some(name => isCovered(glob, name));
  return globs.include.some(covers) && !globs.exclude.some(glob => isCovered(glob, file));
}

/** Only `*` and `?` are special in a tsconfig, and a plain path stands for all that is under it. */
function isCovered(glob: string, file: string): boolean {
  if (!/[*?]/.test(glob)) return isInside(glob, file);
  return picomatch.isMatch(file, glob.replace(/[()[\]{}!+@|]/g, '\\$&'), { dot: true });
}

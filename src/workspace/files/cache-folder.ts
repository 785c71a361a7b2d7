import os from 'node:os';
import { resolvePath } from '../../support/paths.js';

/** The cache folder that belongs to no project. */
export function userCacheFolder(): string {
  const { AWAITFUL_CACHE_DIR: chosen, XDG_CACHE_HOME: xdg, LOCALAPPDATA: windows } = process.env;
  if (chosen) return resolvePath(chosen);
  return resolvePath(xdg || windows || resolvePath(os.homedir(), '.cache'), 'awaitful');
}

/** Parts the globs that match from those that start with `!`, which lose that mark. */
export function splitGlobs(globs: readonly string[]): { included: string[]; excepted: string[] } {
  return {
    included: globs.filter(glob => !glob.startsWith('!')),
    excepted: globs.filter(glob => glob.startsWith('!')).map(glob => glob.slice(1)),
  };
}

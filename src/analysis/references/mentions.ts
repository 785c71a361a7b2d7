import { getOrCompute } from '../../support/collections.js';
import type { SourceText } from '../../workspace/files/disk.js';
import { fact } from '../facts.js';

/** Kept beside each text, so that an edit costs the search of one file. */
const verdicts = new Map<RegExp, WeakMap<SourceText, boolean>>();

/** Whether any of a program's own files has a word. */
export const isMentionedIn = fact((facts, word: RegExp): boolean => {
  const { disk, workspace } = facts.codebase;
  const known = getOrCompute(verdicts, word, () => new WeakMap<SourceText, boolean>());
  return facts.fileNames.some(file => {
    const source = workspace.isExternal(file) ? undefined : disk.source(file);
    if (source && !known.has(source)) known.set(source, word.test(source.text));
    return source !== undefined && known.get(source) === true;
  });
});

import { RESERVED_WORDS } from '../../knowledge/components.js';
import type { CodeWriter } from './code-writer.js';
import { GLUE } from './glue.js';

export function wordsIn(text: string): Set<string> {
  return new Set(text.match(/[A-Za-z_$][\w$]*/g));
}

/** For a template that cannot be read, where any word may be a call of a function or of a method. */
export function writeUnread(writer: CodeWriter, words: ReadonlySet<string>, declared: ReadonlySet<string>): void {
  for (const word of words) {
    if (declared.has(word)) writer.use('pass', word);
    else if (RESERVED_WORDS.has(word)) writer.use('pass', `${GLUE.unknown}.${word}`);
    // A message that quotes this shows only the word.
    else writer.line(`{ let { ${word} } = ${GLUE.unknown}; ${GLUE.pass}(${word}); }`);
  }
}

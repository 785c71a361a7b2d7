const MARK = /\s*(?:\/\/|\{?\/\*|<!--) (expect|error|warn): ([a-z-]+(?:, [a-z-]+)*)(?: \*\/\}?| -->)?/;

/**
 * Splits annotated sources into the sources without their marks and the findings that those ask for.
 * `// expect: rule` asks for a finding at any level, and `// error: rule` and `// warn: rule` for one at that level.
 */
export function splitMarks(annotated) {
  const files = {};
  const expected = [];
  const levels = {};
  for (const [file, text] of Object.entries(annotated)) {
    files[file] = text.replace(new RegExp(MARK, 'g'), '');
    for (const [index, line] of text.split('\n').entries()) {
      const [, mark, rules] = MARK.exec(line) ?? [];
      for (const rule of rules?.split(', ') ?? []) {
        const finding = `${file}:${index + 1} ${rule}`;
        expected.push(finding);
        if (mark !== 'expect') levels[finding] = mark;
      }
    }
  }
  return { files, expected, levels };
}

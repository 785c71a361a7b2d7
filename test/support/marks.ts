const MARK = /\s*(?:\/\/|\{?\/\*) expect: ([a-z-]+(?:, [a-z-]+)*)(?: \*\/\}?)?/;

/** Splits annotated sources into their text without `// expect: rule` marks and the findings that those ask for. */
export function splitMarks(annotated) {
  const entries = Object.entries(annotated);
  return {
    files: Object.fromEntries(entries.map(([file, text]) => [file, text.replace(new RegExp(MARK, 'g'), '')])),
    expected: entries.flatMap(([file, text]) =>
      text
        .split('\n')
        .flatMap((line, index) => (MARK.exec(line)?.[1].split(', ') ?? []).map(rule => `${file}:${index + 1} ${rule}`)),
    ),
  };
}

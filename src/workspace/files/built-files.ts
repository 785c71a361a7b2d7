import { BUILT_PATH, MINIFIED_FILE, SERVED_PATH } from '../../knowledge/file-names.js';
import { BUNDLER_MARK, SOURCE_MAP_MARK } from '../../knowledge/writing.js';
import { isJavaScriptPath, relativePath } from '../../support/paths.js';
import type { Workspace } from '../workspace.js';

/** No person writes a line this long with this many statements on it. A long string or table has none. */
const LONG_LINE = 1000;
const MANY_STATEMENTS = 20;
const STATEMENT_SIGN = /[;}](?:var|let|const|function|return|if|for)\b|=>|\)\{/g;

/** Whether a file is the output of a compiler, bundler or minifier. */
export function isBuilt({ root, disk }: Workspace, file: string): boolean {
  if (!isJavaScriptPath(file)) return false;
  if (MINIFIED_FILE.test(file) || BUILT_PATH.test(relativePath(root, file))) return true;
  const text = disk.source(file)?.text ?? '';
  return SOURCE_MAP_MARK.test(text) || BUNDLER_MARK.test(text) || isMinifiedText(text);
}

/** A minified script among the files that a site serves is somebody else's library. */
export function isServedLibrary({ root, disk }: Workspace, file: string): boolean {
  if (!isJavaScriptPath(file) || !SERVED_PATH.test(relativePath(root, file))) return false;
  return isMinifiedText(disk.source(file)?.text ?? '');
}

function isMinifiedText(text: string): boolean {
  return text.split('\n').some(isMinified);
}

function isMinified(line: string): boolean {
  return line.length >= LONG_LINE && (line.match(STATEMENT_SIGN)?.length ?? 0) >= MANY_STATEMENTS;
}

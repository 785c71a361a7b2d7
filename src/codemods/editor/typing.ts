import type * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';

/** How a file writes its types: in its code, in doc comments, or not at all. */
export type Typing = 'code' | 'comments' | 'none';

const TYPES_IN_COMMENTS = /@ts-check|@param\s*\{/;

export function typingOf(facts: Facts, file: ts.SourceFile): Typing {
  if (!isJavaScript(file)) return 'code';
  const isChecked = facts.project.options.checkJs === true;
  return isChecked || TYPES_IN_COMMENTS.test(file.text) ? 'comments' : 'none';
}

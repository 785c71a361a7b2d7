import * as ts from 'typescript/ast';
import { BACKGROUND_REMARK } from '../../knowledge/conventions.js';
import { withWrappers } from '../syntax/expressions.js';
import { ownAncestorsOf } from '../syntax/tree.js';

/** By `void`, or by a comment on its statement or on one around it, such as the `if` that decides to start it. */
export function isMarkedAsBackground(promise: ts.Node): boolean {
  if (ts.isVoidExpression(withWrappers(promise).parent)) return true;
  return ownAncestorsOf(promise).filter(ts.isStatement).some(hasBackgroundRemark);
}

function hasBackgroundRemark(statement: ts.Node): boolean {
  const { text } = statement.getSourceFile();
  const comments = [
    ...(ts.getLeadingCommentRanges(text, statement.pos) ?? []),
    ...(ts.getTrailingCommentRanges(text, statement.end) ?? []),
  ];
  return comments.some(({ pos, end }) => BACKGROUND_REMARK.test(text.slice(pos, end)));
}

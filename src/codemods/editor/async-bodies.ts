import type * as ts from 'typescript/ast';
import { type Edit, END, OUTERMOST, type Part, replace, sourceOf } from './edit.js';
import { blockOf } from './statements.js';
import { indentOf, styleAt } from './style.js';

/** Lets the body of a function await while the function itself stays as it is. `handler` gets what the body throws. */
export function runInAsyncFunction(body: ts.Node, handler: string): Edit {
  const indent = indentOf(body.parent);
  const unit = styleAt(body.parent).indent;
  const moved = sourceOf(body, { shift: { from: indent, to: indent + unit } });
  const run: Part[] = ['(async () => ', moved, `)().catch(${handler})`, END];
  return { ...replace(body, blockOf(indent, unit, [run])), rank: OUTERMOST };
}

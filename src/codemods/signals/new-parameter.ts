import * as ts from 'typescript/ast';
import { referencesIn } from '../../analysis/references/references.js';
import { hostCallOf, invocationOf, typeNodeOf } from '../../analysis/syntax/expressions.js';
import {
  type FunctionNode,
  holderOf,
  isInlineFunction,
  parametersOf,
  qualifiedName,
  withOverloads,
} from '../../analysis/syntax/functions.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { type Edit, replaceRange } from '../editor/edit.js';
import { addParameter } from '../editor/signatures.js';
import { indentOfLineAt } from '../editor/style.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

/** Gives a function a last, optional parameter for a signal. In JavaScript its type goes into the doc comment. */
export function addSignalParameter(planner: Planner, fn: FunctionNode, name: string): Edit[] {
  requireRoomForParameter(planner, fn);
  if (!isJavaScript(fn)) return [addParameter(fn, `${name}?: AbortSignal`)];
  const comment = docCommentOf(fn);
  const parameter = addParameter(fn, name);
  return comment ? [parameter, addTag(fn.getSourceFile(), comment, `@param {AbortSignal} [${name}]`)] : [parameter];
}

/** A new last parameter is safe only if nothing passes something else there, as `items.map(fn)` passes an index. */
function requireRoomForParameter(planner: Planner, fn: FunctionNode): void {
  const name = `\`${qualifiedName(fn)}\``;
  const refusal = (reason: string): Refusal => new Refusal(fn, `${name} ${reason}`, 'Add the signal by hand.');
  if (isVariadic(fn)) throw refusal('takes any number of arguments');
  if (withOverloads(fn).length > 1) throw refusal('has overloads');
  const declaration = namingDeclarationOf(fn);
  if (!declaration || (declaration !== fn && typeNodeOf(declaration))) throw refusal('has its type declared elsewhere');

  const uses = referencesIn(planner.codebase).usesOf(declaration);
  const misuse = uses.find(use => mayPassMoreThan(parametersOf(fn).length, use));
  if (!misuse) return;
  throw new Refusal(
    misuse,
    `${name} may be called here with more arguments than it declares, and one would be taken for the signal`,
    'Wrap it in an arrow function there, and run this again.',
  );
}

function isVariadic(fn: FunctionNode): boolean {
  if (fn.parameters.some(parameter => parameter.dotDotDotToken)) return true;
  return /\barguments\b/.test(fn.body?.getText() ?? '');
}

function mayPassMoreThan(count: number, use: ts.Node): boolean {
  const call = invocationOf(use);
  if (!call) return hostCallOf(use) !== undefined || ts.isJsxExpression(use.parent);
  if (!ts.isCallExpression(call)) return true;
  return call.arguments.length > count || call.arguments.some(ts.isSpreadElement);
}

function namingDeclarationOf(fn: FunctionNode): ts.Node | undefined {
  return isInlineFunction(fn) ? holderOf(fn) : fn;
}

function docCommentOf(fn: FunctionNode): ts.Node | undefined {
  const declaration = namingDeclarationOf(fn);
  if (!declaration) return undefined;
  const documented = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return documented.jsDoc?.at(-1);
}

/** The tag goes in front of `@returns`, or else at the end. */
function addTag(file: ts.SourceFile, comment: ts.Node, tag: string): Edit {
  const text = file.text.slice(comment.pos, comment.end);
  const returns = text.search(/@returns?\b/);
  const position = returns < 0 ? comment.end - '*/'.length : comment.pos + returns;
  const inserting = (inserted: string): Edit =>
    replaceRange(file, position, position + 1, [inserted, file.text.charAt(position)]);
  if (!text.trim().includes('\n')) return inserting(`${tag} `);
  const indent = indentOfLineAt(file.text, position);
  return inserting(returns < 0 ? `* ${tag}\n${indent}` : `${tag}\n${indent}* `);
}

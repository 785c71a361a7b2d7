// Some packages wait for the promise of an async function, and then pass it no callback. Its modifier alone tells them.

import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { referencesIn } from '../../analysis/references/references.js';
import { dependsOn } from '../../analysis/runtime/realm.js';
import { hostCallOf, invocationOf } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, holderOf, isInlineFunction, parametersOf } from '../../analysis/syntax/functions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { importedOriginOf, specifiersOf } from '../../analysis/types/module-members.js';
import { COMPLETION_CALLBACK_NAME } from '../../knowledge/conventions.js';
import { CALLBACK_OR_PROMISE_PACKAGES } from '../../knowledge/twins.js';

export const RETURN_INSTEAD = 'Make it async by hand, and let it return in place of calling back.';

/** The package of that kind that a value is given to, alone or in a list or table of tasks. */
export function packageTaking(value: ts.Node): string | undefined {
  let argument = value;
  while (holdsTasks(argument.parent)) argument = argument.parent;
  const host = hostCallOf(argument);
  const module = packageIn(host && importedOriginOf(host.call.expression));
  return CALLBACK_OR_PROMISE_PACKAGES.has(module) ? module : undefined;
}

function holdsTasks(node: ts.Node): boolean {
  if (ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node)) return true;
  return ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node);
}

function packageIn(origin: string | undefined): string {
  return origin?.split(/[#/]/)[0] ?? '';
}

/** The package that would stop giving a function its callback, if it turned async. */
export function packageCallingBack(facts: Facts, fn: FunctionNode): string | undefined {
  if (!takesCallback(fn) || !isInReach(facts, fn)) return undefined;
  const holder = isInlineFunction(fn) ? holderOf(fn) : fn;
  const uses = holder ? referencesIn(facts.codebase).usesOf(holder) : [];
  return [fn, ...uses].map(packageTaking).find(Boolean);
}

function takesCallback(fn: FunctionNode): boolean {
  const last = parametersOf(fn).at(-1);
  if (!last) return false;
  return COMPLETION_CALLBACK_NAME.test(last.name.getText()) || usesOf(last).some(invocationOf);
}

/** Spares other projects the search for uses. */
function isInReach(facts: Facts, fn: ts.Node): boolean {
  const imported = [...specifiersOf(fn.getSourceFile())].map(packageIn);
  return [...CALLBACK_OR_PROMISE_PACKAGES].some(name => imported.includes(name) || dependsOn(facts, fn, name));
}

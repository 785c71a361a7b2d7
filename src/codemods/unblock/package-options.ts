// The options of a package's blocking function, as far as its twin must treat them alike.

import * as ts from 'typescript/ast';
import {
  declaredNameOf,
  propertyOf,
  quote,
  stringValueOf,
  unwrap,
  valueOfProperty,
} from '../../analysis/syntax/expressions.js';
import { throughConstant } from '../../analysis/syntax/scope.js';
import type { PackageTwin } from '../../knowledge/package-twins.js';
import { UNPIPED_STDIO } from '../../knowledge/twins.js';
import type { Edit } from '../editor/edit.js';
import { appendTo } from '../editor/lists.js';
import { styleAt } from '../editor/style.js';
import { Refusal } from '../plan/refusal.js';

export const BY_HAND = 'Make its function async with `migrate propagate --function`, then replace the call by hand.';
const WRITE_THEM_OUT = 'Write them out, and run this again.';

type Known = Pick<PackageTwin, 'options' | 'neededOption'>;

export function requireSharedOptions(call: ts.CallExpression, argument: ts.Node | undefined, known: Known): void {
  const { options, neededOption } = known;
  const given = argument ? optionNamesOf(call, argument) : [];
  const differing = given.find(name => !options.has(name));
  if (differing !== undefined)
    throw new Refusal(call, `the twin of ${quote(call)} may treat \`${differing}\` in another way`, BY_HAND);
  if (neededOption === undefined || given.includes(neededOption)) return;
  const reason = `${quote(call)} starts from the file that calls it, which its twin would not see`;
  throw new Refusal(call, reason, `Pass \`${neededOption}\`, and run this again.`);
}

function optionNamesOf(call: ts.CallExpression, argument: ts.Node): string[] {
  const options = unwrap(throughConstant(argument));
  if (!ts.isObjectLiteralExpression(options))
    throw new Refusal(call, `the options of ${quote(call)} cannot be seen`, WRITE_THEM_OUT);
  return options.properties.map(property => declaredNameOf(property) ?? property.getText());
}

/** The blocking form ends a child's input at once. With the twin, a child that reads it would wait for ever. */
export function closeInput(call: ts.CallExpression, options: ts.Node | undefined): Edit[] {
  const mark = styleAt(call).quote;
  const noInput = `stdin: ${mark}ignore${mark}`;
  if (!options) return [appendTo(call, call.arguments, [`{ ${noInput} }`])];
  const stdio = propertyOf(options, 'stdio');
  if (stdio && UNPIPED_STDIO.has(stringValueOf(valueOfProperty(stdio)) ?? '')) return [];
  if (stdio) throw new Refusal(call, `the twin of ${quote(call)} may leave the input of its child open`, BY_HAND);
  if (!ts.isObjectLiteralExpression(options))
    throw new Refusal(call, `the twin of ${quote(call)} needs another option, and these may be shared`, WRITE_THEM_OUT);
  return [appendTo(options, options.properties, [noInput])];
}

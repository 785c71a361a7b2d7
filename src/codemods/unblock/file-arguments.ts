import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import {
  alternativesOf,
  declaredNameOf,
  methodCallOn,
  methodNameOf,
  propertyOf,
  quote,
  valueOfProperty,
} from '../../analysis/syntax/expressions.js';
import { isOpaque, membersOf, objectMembersOf, signaturesOf } from '../../analysis/types/types.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import { DIFFERING_OPTIONS, type DifferingOption, RECURSIVE_LISTING } from '../../knowledge/twins.js';
import { Refusal } from '../plan/refusal.js';

/** Refuses options that the twin would treat differently. */
export function requireSameOptions(facts: Facts, call: ts.CallExpression, api: BlockingApi, twin: string): void {
  const option = DIFFERING_OPTIONS.get(api.name);
  const options = option && call.arguments[option.index];
  if (!option || !options || !mayHold(facts, options, option)) return;
  if (option === RECURSIVE_LISTING && areNamesSorted(call, options)) return;
  throw new Refusal(call, `unlike ${quote(call)}, the asynchronous \`${twin}\` ${option.difference}`, option.advice);
}

export function mayHold(facts: Facts, options: ts.Node, option: DifferingOption): boolean {
  return alternativesOf(options).some(value => {
    if (ts.isObjectLiteralExpression(value)) return value.properties.some(each => maySet(facts, each, option));
    if (!option.isCommon) return false;
    const type = facts.typeOf(value);
    return isOpaque(type) || objectMembersOf(facts, type).some(member => facts.propertyOf(member, option.name));
  });
}

function maySet(facts: Facts, property: ts.Node, option: DifferingOption): boolean {
  const value = valueOfProperty(property);
  if (ts.isSpreadAssignment(property)) return mayHold(facts, value, option);
  const name = declaredNameOf(property);
  if (name === undefined) return option.isCommon;
  return name === option.name && value.getText() !== option.harmless;
}

/** Entries, unlike names, have no order of their own to be sorted in. */
function areNamesSorted(call: ts.CallExpression, options: ts.Node): boolean {
  if (!isSortedAtOnce(call)) return false;
  if (!ts.isObjectLiteralExpression(options) || options.properties.some(ts.isSpreadAssignment)) return false;
  return propertyOf(options, 'withFileTypes') === undefined;
}

export function isSortedAtOnce(call: ts.CallExpression): boolean {
  const sorting = methodCallOn(call);
  return sorting !== undefined && /^(?:sort|toSorted)$/.test(methodNameOf(sorting)) && sorting.arguments.length === 0;
}

/** `copySync(from, to, filter)` is allowed, and `copy` would take the filter for its callback. */
export function requireNoTrailingFunction(facts: Facts, call: ts.CallExpression, twin: string): void {
  const last = call.arguments.at(-1);
  if (!last || !membersOf(facts, facts.typeOf(last)).some(type => signaturesOf(facts, type).length > 0)) return;
  throw new Refusal(last, `\`${twin}\` would take ${quote(last)} for its callback`, 'Pass it in an options object.');
}

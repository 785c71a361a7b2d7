import * as ts from 'typescript/ast';
import { ASSERTION_PACKAGES, PROMISE_MODIFIERS, THROW_ASSERTIONS, THROW_MATCHERS } from '../../knowledge/testing.js';
import type { Facts } from '../facts.js';
import { isInTest } from '../runtime/realm.js';
import { calleeNameOf, type Host, lastNameOf, rootOf, unwrap } from '../syntax/expressions.js';
import { apiOf } from '../types/definitions.js';

/** What an assertion wants of the function that it is given, if it looks only for a synchronous `throw`. */
export function throwExpectedBy(facts: Facts, { call, index }: Host): 'throw' | 'no-throw' | undefined {
  const name = calleeNameOf(call) ?? '';
  if (index !== 0) return undefined;
  if (name === 'expect') return expectationOf(call);
  if (!THROW_ASSERTIONS.has(name) || !isAssertion(facts, call)) return undefined;
  return name === 'throws' ? 'throw' : 'no-throw';
}

function isAssertion(facts: Facts, call: ts.Node): boolean {
  const api = apiOf(facts, call);
  return api ? ASSERTION_PACKAGES.test(api) : lastNameOf(rootOf(call, true)) === 'assert';
}

/** Reads the words of `expect(fn).not.toThrow()` or `expect(fn).to.throw()`. */
function expectationOf(expectation: ts.Node): 'throw' | 'no-throw' | undefined {
  const words: string[] = [];
  for (let node = expectation.parent; ts.isPropertyAccessExpression(node); node = node.parent)
    words.push(node.name.text);
  if (!THROW_MATCHERS.has(words.at(-1) ?? '') || words.some(word => PROMISE_MODIFIERS.has(word))) return undefined;
  return words.includes('not') ? 'no-throw' : 'throw';
}

/** Whether an argument is the subject of `expect`, or goes to its matcher, and is not there to be called. */
export function isOnlyCompared(facts: Facts, host: Host): boolean {
  if (!isInTest(facts, host.call)) return false;
  let link = unwrap(host.call.expression);
  while (ts.isPropertyAccessExpression(link) && link.name.text !== 'should') link = unwrap(link.expression);
  if (ts.isPropertyAccessExpression(link) || calleeNameOf(link) === 'expect') return true;
  return calleeNameOf(host.call) === 'expect' && !throwExpectedBy(facts, host);
}

import * as ts from 'typescript/ast';
import {
  ASSERTION_PACKAGES,
  ASSERTIONS,
  PROMISE_MODIFIERS,
  SHOULD,
  THROW_ASSERTIONS,
  THROW_MATCHERS,
  THROW_WORD,
} from '../../knowledge/testing.js';
import type { Facts } from '../facts.js';
import { pipelineOf } from '../flow/promise-flow.js';
import { isInTest } from '../runtime/realm.js';
import {
  calleeNameOf,
  calleeOf,
  type Host,
  hostCallOf,
  invocationOf,
  lastNameOf,
  rootOf,
  unwrap,
  withWrappers,
} from '../syntax/expressions.js';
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
  const words = accessesOn(expectation).map(({ name }) => name.text);
  if (!THROW_MATCHERS.has(words.at(-1) ?? '') || words.some(word => PROMISE_MODIFIERS.has(word))) return undefined;
  return words.includes('not') ? 'no-throw' : 'throw';
}

function accessesOn(start: ts.Node): ts.PropertyAccessExpression[] {
  const accesses: ts.PropertyAccessExpression[] = [];
  for (let node = start.parent; ts.isPropertyAccessExpression(node); node = node.parent) accesses.push(node);
  return accesses;
}

/** Whether a value is the `fn` of `expect(fn).to.throw()`, `fn.should.throw()`, `assert.throws(fn)` or their like. */
export function isRunByThrowAssertion(value: ts.Node): boolean {
  const host = hostCallOf(value);
  if (!host) {
    const accesses = accessesOn(withWrappers(value));
    return accesses[0]?.name.text === SHOULD && endsInThrowMatcher(accesses);
  }
  if (host.index !== 0) return false;
  if (!startsAssertion(host.call.expression)) return false;
  return THROW_WORD.test(calleeNameOf(host.call) ?? '') || endsInThrowMatcher(accessesOn(host.call));
}

/** Whether a callee is `expect`, `chai.assert.throws` or the like. A matcher, as in `expect(a).toBe`, is not. */
function startsAssertion(callee: ts.Node): boolean {
  const name = ts.isCallExpression(callee) ? '' : (lastNameOf(callee) ?? '');
  if (ASSERTIONS.has(name)) return true;
  if (!ts.isPropertyAccessExpression(callee)) return name === SHOULD;
  return startsAssertion(callee.expression);
}

function endsInThrowMatcher(accesses: readonly ts.PropertyAccessExpression[]): boolean {
  const matcher = accesses.at(-1);
  if (!matcher || !THROW_WORD.test(matcher.name.text) || !invocationOf(matcher)) return false;
  return !accesses.some(({ name }) => PROMISE_MODIFIERS.has(name.text));
}

/** Whether an argument is the subject of `expect`, or goes to its matcher, and is not there to be called. */
export function isOnlyCompared(facts: Facts, host: Host): boolean {
  if (!isInTest(facts, host.call)) return false;
  let link = unwrap(host.call.expression);
  while (ts.isPropertyAccessExpression(link) && link.name.text !== SHOULD) link = unwrap(link.expression);
  if (ts.isPropertyAccessExpression(link) || calleeNameOf(link) === 'expect') return true;
  return calleeNameOf(host.call) === 'expect' && !throwExpectedBy(facts, host);
}

/** `expect(…).rejects.toThrow()` and `assert.rejects(…)`, which check nothing unless they are awaited. */
export function isAsyncAssertion(promise: ts.Node): boolean {
  const root = rootOf(promise, true);
  return ASSERTIONS.has(lastNameOf(calleeOf(root) ?? root) ?? '') && pipelineOf(promise).links.length === 0;
}

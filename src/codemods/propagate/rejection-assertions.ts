// An assertion that a function throws becomes one that it rejects, when the function turns async.

import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import {
  calleeNameOf,
  calleeOf,
  hostCallOf,
  isMethodCall,
  isReference,
  type MethodCall,
  methodNameOf,
  rootOf,
  stringValueOf,
} from '../../analysis/syntax/expressions.js';
import { apiOf, functionCalledBy } from '../../analysis/types/definitions.js';
import { isAny } from '../../analysis/types/types.js';
import { AVA, EXPECT, NODE_ASSERT } from '../../knowledge/frameworks.js';
import { awaitInPlace } from '../editor/awaits.js';
import { type Edit, LAYERS, replace, sourceBetween, sourceOf, wrap } from '../editor/edit.js';
import { isInert } from '../editor/evaluation-order.js';
import type { Change, Planner } from '../plan/planner.js';
import { allowAwaitAt } from './make-async.js';

export type ThrowAssertion =
  /** `assert.throws(fn)`, which has a twin of another name. */
  | { readonly kind: 'call'; readonly call: ts.CallExpression; readonly twin: string }
  /** `expect(fn).toThrow()`. `call` is that of the matcher. */
  | { readonly kind: 'matcher'; readonly call: MethodCall; readonly expect: ts.Node; readonly isNegated: boolean };

/** The assertion that calls a function to see whether it throws, if it has a form for rejections. */
export function throwAssertionOf(facts: Facts, value: ts.Node): ThrowAssertion | undefined {
  const host = hostCallOf(value);
  if (host?.index !== 0 || !ts.isCallExpression(host.call)) return undefined;
  const { call } = host;
  if (calleeNameOf(call) === EXPECT.name) return hasRejects(facts, call) ? matcherOn(call) : undefined;
  const twin = twinsFor(facts, call)?.get(calleeNameOf(call) ?? '');
  return twin === undefined ? undefined : { kind: 'call', call, twin };
}

function matcherOn(expect: ts.Node): ThrowAssertion | undefined {
  const { parent } = expect;
  const isNegated = ts.isPropertyAccessExpression(parent) && parent.name.text === EXPECT.negation;
  const call = (isNegated ? parent.parent : parent).parent;
  if (!isMethodCall(call) || !EXPECT.throwMatcher.test(methodNameOf(call))) return undefined;
  if (call.expression.expression !== (isNegated ? parent : expect)) return undefined;
  return { kind: 'matcher', call, expect, isNegated };
}

/** Chai has an `assert.throws` too, but no twin of it. */
function twinsFor(facts: Facts, call: ts.CallExpression): ReadonlyMap<string, string> | undefined {
  const name = calleeNameOf(call) ?? '';
  if (!NODE_ASSERT.twins.has(name) && !AVA.twins.has(name)) return undefined;
  if (importsAny(call, AVA.module)) return isMethodCall(call) ? AVA.twins : undefined;
  const api = apiOf(facts, call);
  if (api) return NODE_ASSERT.origin.test(api) ? NODE_ASSERT.twins : undefined;
  const isUntypedImport = isAny(facts.typeOf(rootOf(call.expression))) && importsAny(call, NODE_ASSERT.module);
  return isUntypedImport ? NODE_ASSERT.twins : undefined;
}

function importsAny(node: ts.Node, module: RegExp): boolean {
  return node.getSourceFile().imports.some(specifier => module.test(stringValueOf(specifier) ?? ''));
}

/** Makes the assertion around a function expect a rejection, and awaits it. */
export function expectRejection(planner: Planner, fn: ts.Node): Change {
  return planner.change('rejects', fn, (value, facts) => {
    const assertion = throwAssertionOf(facts, value);
    if (!assertion) return {};
    const edits =
      assertion.kind === 'call' ? [renameToTwin(planner, assertion)] : matchRejection(facts, assertion, value);
    return { edits: [...edits, ...awaitInPlace(assertion.call)], requires: allowAwaitAt(planner, assertion.call) };
  });
}

function renameToTwin({ names }: Planner, { call, twin }: ThrowAssertion & { kind: 'call' }): Edit {
  if (isMethodCall(call)) return replace(call.expression.name, [twin]);
  const { local, imports } = names.fromNode(call, NODE_ASSERT.name, twin);
  return { ...replace(call.expression, [local]), imports, releases: calleeNameOf(call) };
}

function matchRejection(facts: Facts, assertion: ThrowAssertion & { kind: 'matcher' }, fn: ts.Node): Edit[] {
  const { expect, isNegated } = assertion;
  const modifier = wrap(expect, '', isNegated ? '.resolves' : '.rejects');
  const call = soleCallOf(facts, fn);
  if (call) return [modifier, unwrapCall(fn, call)];
  if (!isNegated && rejectsCallsFunctions(facts, expect)) return [modifier];
  return [modifier, isReference(fn) ? wrap(fn, '', '()') : wrap(fn, '(', ')()', LAYERS.statement)];
}

/** A call that stands on a line of its own stays there. */
function unwrapCall(fn: ts.Node, call: ts.CallExpression): Edit {
  const startsLine = (node: ts.Node): boolean => /^\s*\n/.test(node.getFullText());
  const keepsBreak = startsLine(call) && !startsLine(fn);
  return replace(fn, [keepsBreak ? sourceBetween(call.pos, call.end) : sourceOf(call)]);
}

function hasRejects(facts: Facts, expect: ts.Node): boolean {
  const type = facts.typeOf(expect);
  if (!isAny(type)) return facts.propertyOf(type, 'rejects') !== undefined;
  const isInstalled = (name: string): boolean => facts.codebase.majorOf(name, expect) !== undefined;
  return EXPECT.runnersWithRejects.some(isInstalled) || !EXPECT.runnersWithoutRejects.some(isInstalled);
}

/** Elsewhere `rejects` takes only a promise. */
function rejectsCallsFunctions(facts: Facts, expect: ts.Node): boolean {
  if (importsAny(expect, EXPECT.moduleThatCallsNothing)) return false;
  return [...EXPECT.firstMajorsThatCall].some(([name, first]) => (facts.codebase.majorOf(name, expect) ?? -1) >= first);
}

/** The `f(x)` of `expect(() => f(x)).toThrow()`, if only `f` can throw. Its promise needs no function around it. */
export function soleCallOf(facts: Facts, fn: ts.Node): ts.CallExpression | undefined {
  if (!ts.isArrowFunction(fn) || throwAssertionOf(facts, fn)?.kind !== 'matcher') return undefined;
  const call = fn.body;
  if (!ts.isCallExpression(call) || !call.arguments.every(isInert)) return undefined;
  const callee = calleeOf(call) ?? call;
  return isInert(rootOf(callee)) && functionCalledBy(facts, call) ? call : undefined;
}

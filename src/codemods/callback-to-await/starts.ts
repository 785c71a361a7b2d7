import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { callbackEndingsOf, calleesOf } from '../../analysis/callbacks/calling-back.js';
import { Flaw, stepsAmong } from '../../analysis/callbacks/endings.js';
import { callbackParameterOf, callTaking, errorFirstHandlerOf } from '../../analysis/callbacks/error-first.js';
import { isTestCall } from '../../analysis/callbacks/known-hosts.js';
import { quote } from '../../analysis/syntax/expressions.js';
import {
  FUNCTION_KINDS,
  type FunctionNode,
  isAsync,
  isFunction,
  qualifiedName,
} from '../../analysis/syntax/functions.js';
import { ancestorsOf, nodesIn } from '../../analysis/syntax/tree.js';
import { addTo, closureOf } from '../../support/collections.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import type { Start } from '../plan/starts.js';
import { Conversion, type Subjects } from './conversion.js';
import { wrappingExecutorOf } from './wrappers.js';

/** One start for each callback, whether it can go or not, so that the report names every one that stays. */
export function callbackStarts(planner: Planner, files: readonly string[], named: FunctionNode | undefined): Start[] {
  const all = subjectsIn(
    planner,
    files.flatMap(name => planner.codebase.sourceFile(name) ?? []),
  );
  const subjects = named ? subjectsFor(planner, named, all) : all;
  const conversion = new Conversion(planner, subjects);
  const convert = (subject: ts.Node, description: string): Start =>
    startAt(subject, description, () => ({ requires: [conversion.changeOf(subject)] }));
  const leave = (call: ts.CallExpression): Start =>
    startAt(call, 'a callback', () => {
      throw whyItStays(conversion, call);
    });

  const calls = subjects.calls.filter(call => conversion.isDecided(call) || !conversion.subjectAwaiting(call));
  return [
    ...subjects.functions.map(fn => convert(fn, `\`${qualifiedName(fn)}\` takes a callback`)),
    ...subjects.wrappers.map(promise => convert(promise, 'a promise around a callback')),
    ...calls.map(call => (conversion.isDecided(call) ? convert(call, `${quote(call)} takes a callback`) : leave(call))),
  ];
}

function startAt(at: ts.Node, description: string, plan: () => Plan): Start {
  return { cause: 'callback-to-await', description, change: { at, label: undefined, plan } };
}

function subjectsIn(planner: Planner, roots: readonly ts.Node[]): Subjects {
  const functions = roots.flatMap(root => FUNCTION_KINDS.flatMap((kind): FunctionNode[] => nodesIn(root, kind)));
  return {
    functions: functions.filter(fn => callbackParameterOf(fn) && !isTest(planner, fn)),
    wrappers: roots.flatMap(root => nodesIn(root, SyntaxKind.NewExpression)).filter(wrappingExecutorOf),
    calls: roots.flatMap(root => nodesIn(root, SyntaxKind.CallExpression)).filter(errorFirstHandlerOf),
  };
}

/** The `done` of a test belongs to the test runner. */
function isTest(planner: Planner, fn: FunctionNode): boolean {
  const host = callTaking(fn);
  return host !== undefined && isTestCall(planner.factsAt(host), host);
}

/** What lies in the named function, and the functions that wait for it on the way to their own callbacks. */
function subjectsFor(planner: Planner, named: FunctionNode, all: Subjects): Subjects {
  const { wrappers, calls } = subjectsIn(planner, [named]);
  if (!callbackParameterOf(named)) {
    const hasNothingToDo = !isAsync(named) && wrappers.length + calls.length === 0;
    return { functions: hasNothingToDo ? [named] : [], wrappers, calls };
  }
  const waiters = new Map<FunctionNode, FunctionNode[]>();
  for (const fn of all.functions) {
    const endings = callbackEndingsOf(planner.codebase, fn);
    if (endings instanceof Flaw) continue;
    for (const callee of calleesOf(stepsAmong(endings))) addTo(waiters, callee, fn);
  }
  return { functions: [...closureOf([named], fn => waiters.get(fn) ?? [])], wrappers, calls };
}

function whyItStays(conversion: Conversion, call: ts.CallExpression): Refusal {
  const owner = ancestorsOf(call).find(above => conversion.isDecided(above));
  const subject = `the callback of ${quote(call)}`;
  if (owner && isFunction(owner)) {
    const reason = `${subject} stays, since \`${qualifiedName(owner)}\` keeps its own callback or does not wait for it`;
    return new Refusal(call, reason, 'Convert that function first.');
  }
  if (owner) return new Refusal(call, `${subject} stays with the promise or callback around it`, 'Convert that first.');
  const reason = `${subject} stays, since nothing waits for it and an \`await\` could hold up other work`;
  return new Refusal(call, reason, 'If the code after it should wait, make the function async and await the call.');
}

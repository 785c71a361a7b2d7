import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { type Facts, fact } from '../facts.js';
import { exits, findPath, stepsAt } from '../flow/paths.js';
import { destinationOf } from '../flow/promise-flow.js';
import {
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  calleeOf,
  declaredNameOf,
  hostCallOf,
  invocationOf,
  isMethodCall,
  lastNameOf,
  receiverOf,
  rootOf,
  unwrap,
  withWrappers,
  writeTargetOf,
} from '../syntax/expressions.js';
import { enclosingFunction, isAsync } from '../syntax/functions.js';
import { usesOf, variableOf } from '../syntax/scope.js';
import { cleanUpFor } from '../syntax/statements.js';
import { containerOf, nodesIn, syntaxFact } from '../syntax/tree.js';
import { linksToParameters, reachability } from '../summaries/reach.js';

/** Whether the code around a call is ready for a promise: it awaits, chains, inspects or hands on the result. */
function isReadyForPromise(call: ts.Node): boolean {
  const { kind, by } = destinationOf(call);
  if (kind === 'local')
    return usesOf(by).some(use => !['returned', 'dropped'].includes(destinationOf(use).kind) || isReadyForPromise(use));
  if (kind === 'returned')
    return (
      isAsync(containerOf(call)) ||
      asMethodCall(hostCallOf(containerOf(call))?.call ?? by, PROMISE_METHODS) !== undefined
    );
  return kind !== 'dropped' && kind !== 'voided';
}

/** The names of the fields and lists whose functions a file awaits, as in `await this.done()` or `for (const step of steps) await step()`. */
export const awaitedMembersOf = syntaxFact((file: ts.SourceFile): ReadonlySet<string> => {
  const names = new Set<string>();
  for (const call of nodesIn(file, SyntaxKind.CallExpression)) {
    const callee = calleeOf(call);
    if (
      !callee ||
      (!['awaited', 'chained'].includes(destinationOf(call).kind) &&
        calleeNameOf(hostCallOf(call)?.call ?? call) !== 'resolve')
    )
      continue;
    const variable = variableOf(callee);
    const source =
      variable && ts.isVariableDeclaration(variable) ? (variable.initializer ?? iteratedBy(variable)) : undefined;
    for (const holder of [callee, source]) if (holder) names.add(holderNameOf(holder) ?? '');
  }
  return names;
});

function iteratedBy(variable: ts.VariableDeclaration): ts.Node | undefined {
  const loop = variable.parent.parent;
  return ts.isForOfStatement(loop) ? loop.expression : undefined;
}

/** `steps` for `this.steps`, `this.steps[0]` and `this.steps.shift()`. */
function holderNameOf(expression: ts.Node): string | undefined {
  const node = unwrap(expression);
  return ts.isElementAccessExpression(node)
    ? holderNameOf(node.expression)
    : isMethodCall(node)
      ? holderNameOf(receiverOf(node))
      : lastNameOf(node);
}

/** The field or list that a value is put into. */
function storeNameOf(use: ts.Node): string | undefined {
  const assignment = asPlainAssignment(withWrappers(use).parent);
  const host = hostCallOf(use)?.call;
  const store = assignment ? assignment.left : host && asMethodCall(host, STORING_METHODS) ? host : undefined;
  return store && rootOf(store, true) !== use ? holderNameOf(store) : undefined;
}

const STORING_METHODS: ReadonlySet<string> = new Set(['push', 'unshift', 'add', 'set']);

/** Whether a function waits for the callback it is given, itself or through those it passes it to. */
export const awaitsCallback = reachability((facts, parameter: ts.ParameterDeclaration) => {
  const awaited = awaitedMembersOf(parameter.getSourceFile());
  const uses = usesOf(parameter);
  const hit =
    uses.find(use => {
      const call = invocationOf(use);
      return call
        ? isReadyForPromise(call)
        : asMethodCall(hostCallOf(use)?.call ?? use, PROMISE_METHODS) !== undefined ||
            awaited.has(storeNameOf(use) ?? '.');
    }) ?? (parameter.modifiers && awaited.has(declaredNameOf(parameter) ?? '.') ? parameter : undefined);
  const links = linksToParameters(facts, uses);
  return { hit: hit as ts.Node | undefined, links };
});

/** Whether more of a function's own work follows a call. */
export function hasCodeAfter(call: ts.Node): boolean {
  const doesWork = (node: ts.Node): boolean => ts.isCallOrNewExpression(node) || writeTargetOf(node) !== undefined;
  return (
    cleanUpFor(call) !== undefined ||
    findPath({ from: stepsAt(call), to: step => step.kind === 'run' && doesWork(step.node), unless: exits }) !==
      undefined
  );
}

/** The call of a callback after which its owner carries on without waiting. */
export const hastyCallOf = fact((facts: Facts, parameter: ts.ParameterDeclaration): ts.Node | undefined => {
  if (awaitsCallback(facts, parameter)) return undefined;
  return usesOf(parameter)
    .flatMap(use => invocationOf(use) ?? [])
    .find(call => enclosingFunction(call) === parameter.parent && hasCodeAfter(call));
});

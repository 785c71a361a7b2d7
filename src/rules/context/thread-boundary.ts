import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isBranch, nodesReachedWithout } from '../../analysis/flow/paths.js';
import { callsPlatform } from '../../analysis/runtime/platform-calls.js';
import { isStartedAsWorker } from '../../analysis/runtime/workers.js';
import {
  argumentsOf,
  type Invocation,
  leavesOf,
  propertyOf,
  quote,
  valueOfProperty,
} from '../../analysis/syntax/expressions.js';
import { isFunction } from '../../analysis/syntax/functions.js';
import { globalNameOf, isVariableUse, throughConstant, variableOf } from '../../analysis/syntax/scope.js';
import { ancestorsOf, containerOf, nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { extendsType, isPlatformOrigin } from '../../analysis/types/origins.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { signaturesOf } from '../../analysis/types/types.js';
import { DOM_NODE } from '../../knowledge/origins.js';
import { CLONERS, PAGE_GLOBALS } from '../../knowledge/platform.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { forKinds, mentions, type Rule, type RuleContext } from '../rule.js';

export const threadBoundary: Rule = {
  id: 'thread-boundary',
  family: 'Context',
  level: 'error',
  summary: 'A value or global that does not exist on the other side of a thread boundary.',
  why: `A module started with \`new Worker(new URL(…))\` has no \`document\`, \`window\` or \`localStorage\`. And what
goes through \`postMessage\`, \`workerData\` or \`structuredClone\` is cloned, which throws for a function, a promise or
a DOM node.`,
  silentWhen: 'The global is used behind a `typeof` guard.',
  wrong: `export function start(worker: Worker, rows: string[]): void {
  worker.postMessage({ rows, onProgress: (done: number) => console.log(done) });
}`,
  right: `export function start(worker: Worker, rows: string[]): void {
  worker.addEventListener('message', event => console.log(event.data));
  worker.postMessage({ rows });
}`,
  counterparts: { dotnet: ['VSTHRD010'] },
  visit: {
    ...forKinds([SyntaxKind.CallExpression, SyntaxKind.NewExpression], checkCloning),
    [SyntaxKind.SourceFile]: checkGlobals,
  },
};

function checkCloning(call: Invocation, { facts, report }: RuleContext): void {
  const payload = payloadOf(facts, call);
  if (!payload) return;
  const literal = throughConstant(payload);
  for (const value of leavesOf(ts.isObjectLiteralExpression(literal) ? literal : payload)) {
    const kind = uncloneableKindOf(facts, value);
    if (!kind) continue;
    report({
      at: value,
      problem: `${kind} cannot be cloned, so ${quote(call)} throws a DataCloneError.`,
      help: kind === 'A promise' ? 'Await it first.' : 'Send plain data.',
    });
  }
}

/** What a call clones. */
function payloadOf(facts: Facts, call: Invocation): ts.Node | undefined {
  const [first, options] = argumentsOf(call);
  const workerData = ts.isNewExpression(call) ? propertyOf(options, 'workerData') : undefined;
  if (workerData) return isPlatformOrigin(apiOf(facts, call)) ? valueOfProperty(workerData) : undefined;
  return first && callsPlatform(facts, call, CLONERS) ? first : undefined;
}

function uncloneableKindOf(facts: Facts, value: ts.Node): 'A function' | 'A promise' | 'A DOM node' | undefined {
  if (ts.isAccessorDeclaration(value)) return undefined;
  if (isFunction(value) || signaturesOf(facts, facts.typeOf(value)).length > 0) return 'A function';
  if (isPromise(facts, value)) return 'A promise';
  return extendsType(facts, facts.typeOf(value), DOM_NODE) ? 'A DOM node' : undefined;
}

const mentionsPageGlobal = mentions(...PAGE_GLOBALS);

function checkGlobals(file: ts.SourceFile, context: RuleContext): void {
  if (TAKES_SHORT_CUTS && !mentionsPageGlobal(file)) return;
  if (!isStartedAsWorker(context.facts.codebase, file.fileName)) return;
  for (const name of nodesIn(file, SyntaxKind.Identifier)) checkGlobal(name, context);
}

function checkGlobal(name: ts.Identifier, { report }: RuleContext): void {
  if (!readsPageGlobal(name)) return;
  if (isBehindTypeofGuard(name)) return;
  report({
    at: name,
    problem: `This module runs as a worker, where \`${name.text}\` does not exist, so this throws a ReferenceError.`,
    help: 'Do this on the main thread, and send the result in a message.',
  });
}

function readsPageGlobal(name: ts.Identifier): boolean {
  if (!PAGE_GLOBALS.has(name.text)) return false;
  if (!isVariableUse(name) || !globalNameOf(name)) return false;
  // `typeof window` throws neither as a value nor as a type.
  return !ts.isTypeOfExpression(name.parent) && !ancestorsOf(name).some(ts.isTypeQueryNode);
}

/** Whether a node, or the inline function around it, is reached only past a test such as `typeof window`. */
function isBehindTypeofGuard(node: ts.Node): boolean {
  const container = containerOf(node);
  if (!unguardedNodesIn(container).has(node)) return true;
  return ts.isExpression(container) && isBehindTypeofGuard(container);
}

const unguardedNodesIn = syntaxFact((container: ts.Node): ReadonlySet<ts.Node> =>
  nodesReachedWithout(container, step => isBranch(step) && asksTypeOfGlobal(step.node)),
);

function asksTypeOfGlobal(test: ts.Node): boolean {
  const queries = nodesIn(variableOf(test) ?? test, SyntaxKind.TypeOfExpression);
  return queries.some(({ expression }) => globalNameOf(expression));
}

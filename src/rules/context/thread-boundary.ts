import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isBranch, isPrecededBy } from '../../analysis/flow/paths.js';
import { isStartedAsWorker } from '../../analysis/runtime/workers.js';
import {
  argumentsOf,
  calleeNameOf,
  type Invocation,
  leavesOf,
  propertyOf,
  quote,
  valueOfProperty,
} from '../../analysis/syntax/expressions.js';
import { isFunction } from '../../analysis/syntax/functions.js';
import { globalNameOf, isVariableUse, throughConstant, variableOf } from '../../analysis/syntax/scope.js';
import { ancestorsOf, containerOf, nodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { extendsType, isPlatformOrigin } from '../../analysis/types/origins.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { signaturesOf } from '../../analysis/types/types.js';
import { PAGE_GLOBALS } from '../../knowledge/platform.js';
import { forKinds, mentions, type Rule } from '../rule.js';

export const threadBoundary: Rule = {
  id: 'thread-boundary',
  family: 'Context',
  level: 'error',
  summary: 'A value or global that does not exist on the other side of a thread boundary.',
  why: `A module started with \`new Worker(new URL(…))\` has no \`document\`, \`window\` or \`localStorage\`. And what goes through
\`postMessage\`, \`workerData\` or \`structuredClone\` is cloned, which throws for a function, a promise or a DOM node.`,
  silentWhen: 'The global is used behind a `typeof` guard.',
  wrong: `export function start(worker: Worker, rows: string[]): void {
  worker.postMessage({ rows, onProgress: (done: number) => console.log(done) });
}`,
  right: `export function start(worker: Worker, rows: string[]): void {
  worker.addEventListener('message', event => console.log(event.data));
  worker.postMessage({ rows });
}`,
  counterparts: { dotnet: ['VSTHRD010'] },
  appliesTo: (file, { codebase }) =>
    mentions(/postMessage|workerData|structuredClone/)(file) ||
    (usesPageGlobals(file) && isStartedAsWorker(codebase, file.fileName)),
  visit: {
    ...forKinds([SyntaxKind.CallExpression, SyntaxKind.NewExpression], (call, { facts, report }) => {
      const payload = clonedBy(facts, call);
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
    }),
    [SyntaxKind.Identifier](name, { facts, report }) {
      if (
        !PAGE_GLOBALS.has(name.text) ||
        !isVariableUse(name) ||
        !globalNameOf(name) ||
        ts.isTypeOfExpression(name.parent) ||
        ancestorsOf(name).some(ts.isTypeQueryNode)
      )
        return;
      if (!isStartedAsWorker(facts.codebase, name.getSourceFile().fileName) || isBehindTypeofGuard(name)) return;
      report({
        at: name,
        problem: `This module runs as a worker, where \`${name.text}\` does not exist, so this throws a ReferenceError.`,
        help: 'Do this on the main thread, and send the result in a message.',
      });
    },
  },
};

const usesPageGlobals = mentions(/\b(?:document|window|localStorage|sessionStorage)\b/);

function clonedBy(facts: Facts, call: Invocation): ts.Node | undefined {
  const [first, options] = argumentsOf(call);
  const name = calleeNameOf(call);
  const workerData = ts.isNewExpression(call) ? propertyOf(options, 'workerData') : undefined;
  if (!workerData && name !== 'postMessage' && name !== 'structuredClone') return undefined;
  return isPlatformOrigin(apiOf(facts, call)) ? (workerData ? valueOfProperty(workerData) : first) : undefined;
}

function uncloneableKindOf(facts: Facts, value: ts.Node): string | undefined {
  if (ts.isAccessorDeclaration(value)) return undefined;
  if (isFunction(value) || signaturesOf(facts, facts.typeOf(value)).length > 0) return 'A function';
  return isPromise(facts, value)
    ? 'A promise'
    : extendsType(facts, facts.typeOf(value), /^lib#Node$/)
      ? 'A DOM node'
      : undefined;
}

function isBehindTypeofGuard(node: ts.Node): boolean {
  const isGuard = (test: ts.Node): boolean =>
    nodesIn(variableOf(test) ?? test, SyntaxKind.TypeOfExpression).some(({ expression }) => globalNameOf(expression));
  if (isPrecededBy(node, step => isBranch(step) && isGuard(step.node))) return true;
  const container = containerOf(node);
  return !ts.isSourceFile(container) && ts.isExpression(container) && isBehindTypeofGuard(container);
}

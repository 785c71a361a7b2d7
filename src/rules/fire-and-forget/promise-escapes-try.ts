import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isPrecededBy } from '../../analysis/flow/paths.js';
import { canReject, isHandled } from '../../analysis/summaries/rejection.js';
import { alternativesOf, quote } from '../../analysis/syntax/expressions.js';
import { enclosingFunction, isAsync, isGenerator } from '../../analysis/syntax/functions.js';
import { staticMethodOf, variableOf } from '../../analysis/syntax/scope.js';
import { catchFor, cleanUpFor } from '../../analysis/syntax/statements.js';
import { contains } from '../../analysis/syntax/tree.js';
import { valueIs } from '../../analysis/types/library-table.js';
import { isAlwaysPromise, isNativePromise } from '../../analysis/types/promise-types.js';
import { isLazy, isPromise } from '../../analysis/types/promise-values.js';
import { returnTypeOfFunction } from '../../analysis/types/types.js';
import { byFix } from '../remedies.js';
import { mentions, relatedAt, type Rule } from '../rule.js';

export const promiseEscapesTry: Rule = {
  id: 'promise-escapes-try',
  family: 'Fire and forget',
  level: 'error',
  summary: '`return p` leaves a `try` or `using` scope before `p` has settled.',
  why: 'The `catch` never sees the failure, and a `finally` or disposal runs while the work is still going on.',
  silentWhen: `The function is not async and has only a \`catch\`, which guards the synchronous part on purpose. There is no
clean-up, and the promise has a handler of its own or cannot reject. The promise has already settled, as that of
\`Promise.resolve(value)\` or \`Promise.reject(error)\` has.`,
  repairs: '`fix` adds the `await`, and `async` to a function that already returns a promise.',
  wrong: `declare function download(): Promise<string>;

export async function page(): Promise<string> {
  try {
    return download();
  } catch {
    return 'offline';
  }
}`,
  right: `declare function download(): Promise<string>;

export async function page(): Promise<string> {
  try {
    return await download();
  } catch {
    return 'offline';
  }
}`,
  counterparts: { typescriptEslint: ['return-await'], dotnet: ['RCS1229', 'MA0100'] },
  appliesTo: mentions(/\b(?:try|using)\b/),
  visit: {
    [SyntaxKind.ReturnStatement](statement, { facts, report }) {
      const { expression } = statement;
      const fn = enclosingFunction(statement);
      // An async generator awaits what it returns.
      if (!expression || !fn || isGenerator(fn)) return;
      const cleanUp = cleanUpFor(statement);
      const handler = isAsync(fn) ? catchFor(statement) : undefined;
      if (!cleanUp && !handler) return;

      const promises = alternativesOf(expression).filter(
        node =>
          isPending(facts, node) &&
          (cleanUp ? isAsync(fn) || !isLazy(facts, node) : !isHandled(facts, node) && canReject(facts, node)),
      );
      const [promise] = promises;
      if (!promise) return;
      const returned = returnTypeOfFunction(facts, fn);
      const canBeAsync =
        isAsync(fn) ||
        (returned !== undefined &&
          isAlwaysPromise(facts, returned) &&
          isNativePromise(facts, returned) &&
          !ts.isAccessorDeclaration(fn));
      report({
        at: statement,
        problem: cleanUp
          ? `${quote(promise)} is returned without an await, so the clean-up runs before it has finished.`
          : `${quote(promise)} is returned without an await, so its failure never reaches the \`catch\`.`,
        help: 'Write `return await`.',
        related: [
          relatedAt(cleanUp, 'this clean-up runs too early') ??
            relatedAt(handler, 'this catch does not see the failure'),
        ],
        repair: canBeAsync
          ? byFix({ kind: 'return-await', promise: promises.length === 1 ? promise : expression })
          : undefined,
      });
    },
  },
};

function isPending(facts: Facts, node: ts.Node): boolean {
  if (!isPromise(facts, node) || valueIs(facts, node, 'safe-to-float')) return false;
  const method = staticMethodOf(node, 'Promise');
  const [value] = method && ts.isCallExpression(node) ? node.arguments : [];
  if (method === 'reject' || (method === 'resolve' && !(value && isPromise(facts, value)))) return false;
  const variable = variableOf(node);
  return (
    !variable ||
    !isPrecededBy(
      node,
      step =>
        ts.isAwaitExpression(step.node) && variableOf(step.node.expression) === variable && !contains(step.node, node),
    )
  );
}

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isJoin } from '../../analysis/flow/promise-flow.js';
import { alternativesOf, asMethodCall, calleeOf, isNullish, quote, unwrap } from '../../analysis/syntax/expressions.js';
import { isAsync, isFunction, returnedBy } from '../../analysis/syntax/functions.js';
import { globalNameOf, throughConstant, variableOf } from '../../analysis/syntax/scope.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { apiOf, definitionOf } from '../../analysis/types/definitions.js';
import { callIs } from '../../analysis/types/library-table.js';
import { elementTypesOf, isPlatformOrigin } from '../../analysis/types/origins.js';
import { excludesPromise, holdsPromises } from '../../analysis/types/promise-types.js';
import { isEvidentPromise, isPromise } from '../../analysis/types/promise-values.js';
import { isNullishType, membersOf, signaturesOf } from '../../analysis/types/types.js';
import { TIMERS } from '../../knowledge/platform.js';
import { byFix } from '../remedies.js';
import type { Rule, RuleContext } from '../rule.js';

export const ineffectiveAwait: Rule = {
  id: 'ineffective-await',
  family: 'Fire and forget',
  level: 'error',
  summary: 'An `await` that waits for nothing.',
  why: `The code reads as if it waited, and carries on at once: after a plain value, a function that was not called,
\`setTimeout(callback)\`, an array of promises, \`Promise.all\` of plain values or with a nested array, or \`for await\` over
plain values. Awaiting a setter of a Fastify reply does the opposite, and hangs.`,
  silentWhen: `The value may be a promise, or some of the values given to \`Promise.all\` may be. \`await using\` of a resource
that disposes synchronously loses nothing. The value comes from calling a \`() => void\` parameter, property or interface method, which
may be async in spite of its type. In JavaScript, it comes from a method or a variable, whose type is only a guess, or from a function whose
JSDoc nothing checks. It is
\`await null\`, \`await undefined\` or \`await 0\`, a deliberate tick.`,
  repairs: '`fix` joins an array with `Promise.all`, and spreads a nested one.',
  wrong: `declare function purge(key: string): Promise<void>;

export async function purgeAll(keys: string[]): Promise<void> {
  await keys.map(purge);
}`,
  right: `declare function purge(key: string): Promise<void>;

export async function purgeAll(keys: string[]): Promise<void> {
  await Promise.all(keys.map(purge));
}`,
  counterparts: { typescriptEslint: ['await-thenable'], biome: ['useAwaitThenable'] },
  visit: {
    [SyntaxKind.AwaitExpression]: checkAwait,
    [SyntaxKind.ForOfStatement](loop, { facts, report }) {
      if (!loop.awaitModifier || !holdsOnlyPlainValues(facts, loop.expression)) return;
      report({
        at: loop,
        problem: `${quote(loop.expression)} holds plain values, so \`for await\` waits for nothing.`,
        help: 'Use a plain `for…of`.',
      });
    },
  },
};

function checkAwait(wait: ts.AwaitExpression, context: RuleContext): void {
  const { facts, report } = context;
  const operand = unwrap(wait.expression);
  if (isNullish(operand) || ts.isNumericLiteral(operand)) return;
  if (isJoin(operand) && ts.isCallExpression(operand)) return checkJoin(wait, operand, context);
  // The seed of a `reduce` decides its type, although an async callback makes it a promise.
  if (
    isEvidentPromise(facts, operand) ||
    (isPromise(facts, operand) && excludesPromise(facts, facts.typeOf(operand))) ||
    isAsync(asMethodCall(operand, 'reduce')?.arguments[0] ?? operand)
  )
    return;
  const type = facts.typeOf(wait.expression);
  if (!excludesPromise(facts, type)) {
    if (ts.isCallExpression(operand) && callIs(facts, operand, 'hangs-when-awaited')) {
      report({
        at: wait,
        problem: `Awaiting ${quote(operand)} waits until the reply has been sent, which then never happens.`,
        help: 'Remove the `await`.',
      });
    }
    return;
  }
  if (holdsPromises(facts, type)) {
    report({
      at: wait,
      problem: 'An array is no promise, so this does not wait for the promises in it.',
      help: 'Wrap it in `Promise.all`.',
      repair: byFix({ kind: 'join-array', list: wait.expression }),
    });
  } else if (!alternativesOf(operand).some(node => mayBeAsyncAnyway(facts, node))) {
    const isUncalled = !calleeOf(operand) && signaturesOf(facts, type).length > 0;
    const isTimer = TIMERS.has(globalNameOf(calleeOf(operand)) ?? '');
    report({
      at: wait,
      problem: `${quote(operand)} is ${isUncalled ? 'a function' : 'never a promise'}, so this waits for nothing.`,
      help: isUncalled
        ? 'Call it.'
        : isTimer
          ? 'Use the timer from `node:timers/promises`, or wrap this one in a promise.'
          : 'Remove the `await`, or await the promise that was meant.',
    });
  }
}

function checkJoin(wait: ts.AwaitExpression, join: ts.CallExpression, { facts, report }: RuleContext): void {
  const [list] = join.arguments;
  if (!list) return;
  const nested = ts.isArrayLiteralExpression(list)
    ? list.elements.find(element => !ts.isSpreadElement(element) && holdsPromises(facts, facts.typeOf(element)))
    : undefined;
  if (nested) {
    report({
      at: wait,
      problem: `${quote(join)} does not look inside a nested array, so nothing waits for the promises of ${quote(nested)}.`,
      help: 'Spread the inner array, or join it with a `Promise.all` of its own.',
      repair: byFix({ kind: 'spread-array', list: nested }),
    });
  } else if (holdsOnlyPlainValues(facts, list)) {
    report({
      at: wait,
      problem: `None of the values given to ${quote(join)} is a promise, so it waits for nothing.`,
      help: 'Return the promises from the callback, or drop the join.',
    });
  }
}

function holdsOnlyPlainValues(facts: Facts, list: ts.Node): boolean {
  const source = throughConstant(list);
  const mapper = ts.isCallExpression(source) ? source.arguments[0] : undefined;
  const results = ts.isArrayLiteralExpression(source)
    ? [...source.elements]
    : mapper && isFunction(mapper)
      ? returnedBy(mapper)
      : [source];
  const isFilledLater = isJavaScript(source) && ts.isArrayLiteralExpression(source) && source !== unwrap(list);
  if (isFilledLater || (mapper && isAsync(mapper)) || results.some(result => isEvidentPromise(facts, result)))
    return false;
  const type = facts.typeOf(list);
  const isList = membersOf(facts, type).every(member => elementTypesOf(facts, member).length > 0);
  if (!isList || !elementTypesOf(facts, type).every(element => excludesPromise(facts, element))) return false;
  // The elements may come from calls whose type does not tell.
  return !results.flatMap(alternativesOf).some(result => mayBeAsyncAnyway(facts, result));
}

/** Whether a value's type, which says "no promise", cannot be trusted. */
function mayBeAsyncAnyway(facts: Facts, expression: ts.Node): boolean {
  const node = throughConstant(expression);
  const callee = calleeOf(node);
  if (!callee)
    return (
      isJavaScript(node) &&
      (ts.isAccessExpression(node) || variableOf(node) !== undefined) &&
      signaturesOf(facts, facts.typeOf(node)).length === 0
    );
  if (ts.isNewExpression(node) || isPlatformOrigin(apiOf(facts, node))) return false;
  const { node: definition, external } = definitionOf(facts, callee);
  if (definition && isFunction(definition) && definition.type && isJavaScript(definition)) return true;
  const isFixed = definition
    ? isFunction(definition) &&
      !(
        ts.isMethodDeclaration(definition) &&
        ts.isClassLikeDeclaration(definition.parent) &&
        isOpenToOverride(definition)
      )
    : external !== undefined;
  return !isFixed && (isJavaScript(node) || membersOf(facts, facts.typeOf(node)).every(isNullishType));
}

/** A hook that does nothing itself, or any method in JavaScript, is there to be overridden. */
function isOpenToOverride(method: ts.MethodDeclaration): boolean {
  return isJavaScript(method) || !method.body || (ts.isBlock(method.body) && method.body.statements.length === 0);
}

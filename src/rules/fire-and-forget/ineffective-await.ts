import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Type } from 'typescript/sync';
import { namesEventSlot } from '../../analysis/callbacks/events.js';
import type { Facts } from '../../analysis/facts.js';
import { isAwaitedAgainAndAgain } from '../../analysis/flow/habits.js';
import { destinationOf, isJoin } from '../../analysis/flow/promise-flow.js';
import { isResponse } from '../../analysis/runtime/http.js';
import { isInTest } from '../../analysis/runtime/realm.js';
import {
  alternativesOf,
  asMethodCall,
  calleeNameOf,
  calleeOf,
  isMethodCall,
  isNullish,
  isReference,
  quote,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import {
  awaitsIn,
  callsMadeBy,
  type FunctionNode,
  isAsync,
  isFunction,
  returnedBy,
} from '../../analysis/syntax/functions.js';
import { globalNameOf, throughConstant, variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, isJavaScript } from '../../analysis/syntax/tree.js';
import { apiOf, definitionOf, functionCalledBy } from '../../analysis/types/definitions.js';
import { hasAsyncOverload, hasUnseenBase, isUndeclaredPromise } from '../../analysis/types/false-types.js';
import { callIs, configuredNames } from '../../analysis/types/library-table.js';
import { elementTypesOf, extendsType, isPlatformOrigin } from '../../analysis/types/origins.js';
import { excludesPromise, holdsPromises } from '../../analysis/types/promise-types.js';
import { isEvidentPromise, isPromise } from '../../analysis/types/promise-values.js';
import { isNullishType, membersOf, signaturesOf } from '../../analysis/types/types.js';
import { PASSES_ELEMENT } from '../../knowledge/built-ins.js';
import { EVENT_EMITTER, MAP } from '../../knowledge/origins.js';
import { TIMERS } from '../../knowledge/platform.js';
import { ACT } from '../../knowledge/testing.js';
import { byFix } from '../remedies.js';
import type { Level, Rule, RuleContext } from '../rule.js';

export const ineffectiveAwait: Rule = {
  id: 'ineffective-await',
  family: 'Fire and forget',
  level: 'error',
  levels: `A warning for a plain value that is then used, for \`for await\`, and for a \`Map\` or an uncalled function
in \`Promise.all\`. Only under the strict preset, unless the value is an emitter: for a step that is not seen to leave
work running; for a value that comes from a member or a package, since people await all the members of a client alike;
for one of many awaits, or a callee that the file awaits again and again; for a \`for await\` with an await in its body;
for the registration of a listener; and for a plain value in a test, where it is a tick.`,
  summary: 'An `await` that waits for nothing.',
  why: `The code reads as if it waited, and carries on at once: after a plain value, a function that was not called,
\`setTimeout(callback)\`, an array of promises, \`Promise.all\` of plain values or of a \`Map\`, or with a nested
array or an uncalled function, or \`for await\` over plain values.
Awaiting a setter of a Fastify reply does the opposite, and hangs.`,
  silentWhen: `The value may be a promise, or some of the values given to \`Promise.all\` may be. \`await using\` of a
resource that disposes synchronously loses nothing. The value comes from calling a \`() => void\` parameter, property or
interface method, which may be async in spite of its type, or a function of one of your own declaration files. In
JavaScript, it comes from a method or a variable, whose type is only a guess, from a function whose JSDoc nothing
checks, or from one with another overload that gives a promise. It is \`await null\`, \`await undefined\` or
\`await 0\`, a deliberate tick.`,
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
    [SyntaxKind.CallExpression]: checkJoinOfMap,
    [SyntaxKind.ForOfStatement]: checkLoop,
  },
};

function checkAwait(wait: ts.AwaitExpression, context: RuleContext): void {
  const { facts } = context;
  const operand = unwrap(wait.expression);
  if (isDeliberateTick(operand)) return;
  if (isJoin(operand) && ts.isCallExpression(operand)) return checkJoin(wait, operand, context);
  if (isEvidentPromise(facts, operand) && configuredNames(facts, 'hangs-when-awaited').length === 0) return;
  if (isAsyncReduce(operand)) return;

  const type = facts.typeOf(wait.expression);
  if (!excludesPromise(facts, type)) return checkHang(wait, operand, context);
  if (isPromise(facts, operand) || isUndeclaredPromise(facts, operand) || hasUnseenBase(facts, operand)) return;
  if (holdsPromises(facts, type)) reportArray(wait, context);
  else checkPlainValue(wait, operand, context);
}

function isDeliberateTick(operand: ts.Node): boolean {
  return isNullish(operand) || ts.isNumericLiteral(operand);
}

/** The seed of a `reduce` decides its type, although an async callback makes it a promise. */
function isAsyncReduce(operand: ts.Node): boolean {
  return isAsync(asMethodCall(operand, 'reduce')?.arguments[0] ?? operand);
}

function checkHang(wait: ts.AwaitExpression, operand: ts.Node, { facts, report }: RuleContext): void {
  if (!ts.isCallExpression(operand) || !callIs(facts, operand, 'hangs-when-awaited')) return;
  report({
    at: wait,
    problem: `Awaiting ${quote(operand)} waits until the reply has been sent, which then never happens.`,
    help: 'Remove the `await`.',
  });
}

function reportArray(wait: ts.AwaitExpression, { report }: RuleContext): void {
  report({
    at: wait,
    problem: 'An array is no promise, so this does not wait for the promises in it.',
    help: 'Wrap it in `Promise.all`.',
    repair: byFix({ kind: 'join-array', list: wait.expression }),
  });
}

function checkPlainValue(wait: ts.AwaitExpression, operand: ts.Node, { facts, report }: RuleContext): void {
  if (alternativesOf(operand).some(node => mayBeAsyncAnyway(facts, node))) return;
  const callee = calleeOf(operand);
  if (!callee && isCallable(facts, wait.expression)) {
    report({ at: wait, problem: `${quote(operand)} is a function, so this waits for nothing.`, help: 'Call it.' });
    return;
  }
  report({
    at: wait,
    level: levelOfPlainValue(facts, wait, operand),
    problem: `${quote(operand)} is never a promise, so this waits for nothing.`,
    help: TIMERS.has(globalNameOf(callee) ?? '')
      ? 'Use the timer from `node:timers/promises`, or wrap this one in a promise.'
      : 'Remove the `await`, or await the promise that was meant.',
  });
}

function levelOfPlainValue(facts: Facts, wait: ts.AwaitExpression, operand: ts.Node): Level {
  if (ts.isAwaitExpression(operand)) return 'warn';
  // A listener is in place at once, and nobody expects to wait for its events.
  if (namesEventSlot(calleeNameOf(operand) ?? '')) return 'strict';
  if (isInTest(facts, wait) && !isGivenCallback(facts, operand)) return 'strict';
  if (mayMissWork(facts, wait, operand)) return 'error';
  // The query of a callback driver is still running, and reports its end by an event.
  if (extendsType(facts, facts.typeOf(operand), EVENT_EMITTER)) return isResponse(facts, operand) ? 'strict' : 'warn';
  // A step that has ended by the time that it returns is awaited like the steps around it.
  if (destinationOf(wait).kind === 'dropped' || isOthersMember(facts, operand)) return 'strict';
  return isAwaitedByHabit(wait, operand) ? 'strict' : 'warn';
}

/** With more awaits than this, a function awaits its steps without asking which need it. */
const MOST_CHOSEN_AWAITS = 2;

function isAwaitedByHabit(wait: ts.AwaitExpression, operand: ts.Node): boolean {
  return awaitsIn(containerOf(wait)).length > MOST_CHOSEN_AWAITS || isAwaitedAgainAndAgain(operand);
}

function isOthersMember(facts: Facts, operand: ts.Node): boolean {
  if (!ts.isCallExpression(operand)) return ts.isAccessExpression(operand);
  const origin = apiOf(facts, operand);
  return origin === undefined ? isMethodCall(operand) : !isPlatformOrigin(origin);
}

function isGivenCallback(facts: Facts, call: ts.Node): boolean {
  return ts.isCallExpression(call) && call.arguments.some(argument => isCallable(facts, argument));
}

/** As against one that `map` or the like runs in place. */
function isGivenLaterCallback(facts: Facts, call: ts.Node): boolean {
  return isGivenCallback(facts, call) && !asMethodCall(call, PASSES_ELEMENT);
}

/** Code that goes on with the value has got what it came for, and a call that starts nothing has finished. */
function mayMissWork(facts: Facts, wait: ts.AwaitExpression, operand: ts.Node): boolean {
  if (destinationOf(wait).kind !== 'dropped' && !isNullishType(facts.typeOf(wait.expression))) return false;
  if (!ts.isCallExpression(operand) || isGivenCallback(facts, operand)) return true;
  const callee = functionCalledBy(facts, operand);
  return callee !== undefined && leavesWorkRunning(facts, callee);
}

function leavesWorkRunning(facts: Facts, fn: FunctionNode): boolean {
  const startsWork = (call: ts.Node): boolean => isPromise(facts, call) || isGivenLaterCallback(facts, call);
  return facts.questions.within(callsMadeBy(fn), startsWork).includes(true);
}

function checkJoin(wait: ts.AwaitExpression, join: ts.CallExpression, context: RuleContext): void {
  const { facts, report } = context;
  const [list] = join.arguments;
  if (!list) return;
  const nested = nestedPromisesIn(facts, list);
  if (nested) {
    report({
      at: wait,
      problem:
        `${quote(join)} does not look inside a nested array, ` +
        `so nothing waits for the promises of ${quote(nested)}.`,
      help: 'Spread the inner array, or join it with a `Promise.all` of its own.',
      repair: byFix({ kind: 'spread-array', list: nested }),
    });
  } else if (holdsOnlyPlainValues(facts, list)) {
    report({
      at: wait,
      problem: `None of the values given to ${quote(join)} is a promise, so it waits for nothing.`,
      help: 'Return the promises from the callback, or drop the join.',
    });
  } else {
    checkUncalled(wait, list, context);
  }
}

function checkUncalled(wait: ts.AwaitExpression, list: ts.Node, { facts, report }: RuleContext): void {
  if (!ts.isArrayLiteralExpression(list) || destinationOf(wait).kind !== 'dropped') return;
  const uncalled = list.elements
    .filter(element => isReference(element) || isFunction(element))
    .find(element => isCallable(facts, element) && excludesPromise(facts, facts.typeOf(element)));
  if (!uncalled) return;
  report({
    at: wait,
    level: 'warn',
    problem: `${quote(uncalled)} is a function that nothing calls here, so its work is neither started nor waited for.`,
    help: 'Call it.',
  });
}

function checkJoinOfMap(join: ts.CallExpression, { facts, report }: RuleContext): void {
  const list = isJoin(join) ? join.arguments[0] : undefined;
  if (!list || !isReference(list)) return;
  if (!membersOf(facts, facts.typeOf(list)).every(member => extendsType(facts, member, MAP))) return;
  report({
    at: join,
    level: 'warn',
    problem: `A \`Map\` yields pairs of key and value, so ${quote(join)} waits for no promise in ${quote(list)}.`,
    help: 'Pass its `.values()`, or its `.keys()`.',
  });
}

function nestedPromisesIn(facts: Facts, list: ts.Node): ts.Node | undefined {
  if (!ts.isArrayLiteralExpression(list)) return undefined;
  return list.elements.find(element => !ts.isSpreadElement(element) && holdsPromises(facts, facts.typeOf(element)));
}

function checkLoop(loop: ts.ForOfStatement, { facts, report }: RuleContext): void {
  if (!loop.awaitModifier) return;
  if (!holdsOnlyPlainValues(facts, loop.expression)) return;
  report({
    at: loop,
    // Many write `for await` for any loop that has an await in it.
    level: awaitsIn(loop.statement).length > 0 ? 'strict' : 'warn',
    problem: `${quote(loop.expression)} holds plain values, so \`for await\` waits for nothing.`,
    help: 'Use a plain `for…of`.',
  });
}

function holdsOnlyPlainValues(facts: Facts, list: ts.Node): boolean {
  if (mayBeFilledLater(list)) return false;
  const source = throughConstant(list);
  const mapper = mapperOf(source);
  if (mapper && isAsync(mapper)) return false;
  const elements = elementsOf(source);
  if (elements.some(element => isEvidentPromise(facts, element))) return false;
  if (!isListOfPlainValues(facts, facts.typeOf(list))) return false;
  // The elements may come from calls whose type does not tell.
  return !elements.flatMap(alternativesOf).some(element => mayBeAsyncAnyway(facts, element));
}

/** In JavaScript, nothing keeps promises out of an array variable that started with plain values. */
function mayBeFilledLater(list: ts.Node): boolean {
  const source = throughConstant(list);
  return isJavaScript(source) && ts.isArrayLiteralExpression(source) && source !== unwrap(list);
}

function mapperOf(list: ts.Node): FunctionNode | undefined {
  const [callback] = ts.isCallExpression(list) ? list.arguments : [];
  return callback && isFunction(callback) ? callback : undefined;
}

/** The expressions that a list's elements come from, or the list itself where they do not show. */
function elementsOf(list: ts.Node): readonly ts.Node[] {
  if (ts.isArrayLiteralExpression(list)) return [...list.elements];
  const mapper = mapperOf(list);
  return mapper ? returnedBy(mapper) : [list];
}

function isListOfPlainValues(facts: Facts, type: Type): boolean {
  const isList = membersOf(facts, type).every(member => elementTypesOf(facts, member).length > 0);
  return isList && elementTypesOf(facts, type).every(element => excludesPromise(facts, element));
}

/** Whether a value's type, which says "no promise", cannot be trusted. */
function mayBeAsyncAnyway(facts: Facts, expression: ts.Node): boolean {
  const node = throughConstant(expression);
  const callee = calleeOf(node);
  if (!callee) return hasInferredTypeOnly(facts, node);
  if (ts.isNewExpression(node)) return false;
  if (calleeNameOf(node) === ACT || hasAsyncOverload(facts, node)) return true;
  if (isPlatformOrigin(apiOf(facts, node))) return false;
  const { node: definition, external } = definitionOf(facts, callee);
  if (definition && hasUncheckedReturnType(definition)) return true;
  const isFixed = definition ? isFunction(definition) && !isOpenToOverride(definition) : external !== undefined;
  if (isFixed) return false;
  // Another function may stand in for the callee, and `() => void` admits an async one.
  return isJavaScript(node) || membersOf(facts, facts.typeOf(node)).every(isNullishType);
}

/** A JavaScript variable or property is typed by its first value, and may be given any other. */
function hasInferredTypeOnly(facts: Facts, node: ts.Node): boolean {
  if (!isJavaScript(node)) return false;
  if (!ts.isAccessExpression(node) && !variableOf(node)) return false;
  return !isCallable(facts, node);
}

function isCallable(facts: Facts, node: ts.Node): boolean {
  return signaturesOf(facts, facts.typeOf(node)).length > 0;
}

/** Nothing holds JSDoc, or the typings that a project writes for a package, to the code. */
function hasUncheckedReturnType(definition: ts.Node): boolean {
  if (definition.getSourceFile().isDeclarationFile) return true;
  return isFunction(definition) && definition.type !== undefined && isJavaScript(definition);
}

/** A hook that does nothing itself, or any method in JavaScript, is there to be overridden. */
function isOpenToOverride(fn: FunctionNode): boolean {
  if (!ts.isMethodDeclaration(fn) || !ts.isClassLikeDeclaration(fn.parent)) return false;
  if (isJavaScript(fn) || !fn.body) return true;
  return ts.isBlock(fn.body) && fn.body.statements.length === 0;
}

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isClock } from '../../analysis/runtime/timers.js';
import { isShared } from '../../analysis/shared-state/overlap.js';
import { placeOf } from '../../analysis/shared-state/places.js';
import {
  calleeOf,
  isBinary,
  isPrimitiveLiteral,
  isWritten,
  rootOf,
  unwrap,
  writeTargetOf,
} from '../../analysis/syntax/expressions.js';
import { isAsync } from '../../analysis/syntax/functions.js';
import { staticMethodOf, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { CONDITIONAL_LOOP_KINDS, type ConditionalLoop, conditionOf } from '../../analysis/syntax/statements.js';
import { containerOf, contains, nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { closureOf } from '../../support/collections.js';
import { childrenOf } from '../../workspace/compiler/fast-nodes.js';
import { byFix, type Repair } from '../remedies.js';
import { forKinds, type Rule, type RuleContext } from '../rule.js';

export const busyWait: Rule = {
  id: 'busy-wait',
  family: 'Blocking waits',
  level: 'error',
  summary: 'A loop that spins on the clock, or on state that only another task can change.',
  why: `The loop never gives the event loop a turn. Spinning on the clock freezes everything else for that long;
spinning on state never ends, since the callback that would change it cannot run. \`await Promise.resolve()\` and
\`await null\` are no turn for timers or I/O.`,
  silentWhen: 'The body changes the condition, does real work, or awaits real work or a timer.',
  repairs: '`fix` turns a spin on the clock into a timer, in an async function.',
  wrong: `export async function pause(ms: number): Promise<void> {
  const end = Date.now() + ms;
  while (Date.now() < end) {}
}`,
  right: `export async function pause(ms: number): Promise<void> {
  await new Promise(resolve => setTimeout(resolve, ms));
}`,
  counterparts: { eslint: ['no-unmodified-loop-condition'] },
  visit: forKinds(CONDITIONAL_LOOP_KINDS, checkLoop),
};

function checkLoop(loop: ConditionalLoop, { report }: RuleContext): void {
  const turn = partsOfTurn(loop);
  if (!turn.every(isIdle)) return;

  const tests = testsIn(loop);
  const reads = tests.flatMap(descendantsOf).filter(isRead);
  const writes = turn.flatMap(descendantsOf).filter(node => writeTargetOf(node));
  const testedPlaces = new Set(reads.map(placeOf));
  const isTested = (write: ts.Node): boolean => testedPlaces.has(placeOf(writeTargetOf(write) ?? write));
  // Keeping the time and counting the turns are part of spinning. Any other write is progress.
  const makesProgress = (write: ts.Node): boolean => (isTested(write) ? !readsClock(write) : !isCounter(write));
  if (writes.some(makesProgress)) return;

  if (tests.some(readsClock) || writes.some(isTested)) {
    report({
      at: loop,
      problem: 'This loop spins on the clock, and nothing else can run until it ends.',
      help: 'Await a timer instead.',
      repair: writes.length === 0 ? sleepRepair(loop) : undefined,
    });
  } else if (reads.some(read => isChangedElsewhere(read, loop))) {
    report({
      at: loop,
      problem:
        'This loop waits for another task to change its condition, but never lets a timer or I/O callback run, ' +
        'so it may spin for ever.',
      help: 'Await a promise that the other task resolves, or a timer.',
    });
  }
}

/** The code that runs on each turn. */
function partsOfTurn(loop: ConditionalLoop): ts.Node[] {
  const incrementor = ts.isForStatement(loop) ? loop.incrementor : undefined;
  return [conditionOf(loop), loop.statement, incrementor].filter(part => part !== undefined);
}

/** The conditions that may end a loop. */
function testsIn(loop: ConditionalLoop): ts.Node[] {
  const branches = nodesIn(loop.statement, SyntaxKind.IfStatement);
  return [conditionOf(loop), ...branches.map(branch => branch.expression)].filter(test => test !== undefined);
}

function descendantsOf(node: ts.Node): ts.Node[] {
  return [...closureOf([node], childrenOf)];
}

function isRead(node: ts.Node): boolean {
  return ts.isAccessExpression(node) || (ts.isIdentifier(node) && variableOf(node) !== undefined);
}

function readsClock(node: ts.Node): boolean {
  return descendantsOf(node).some(isClock);
}

/** Whether some code does no work and gives no turn: it only reads, counts and takes ticks. */
function isIdle(node: ts.Node): boolean {
  if (ts.isAwaitExpression(node)) return isMicrotask(node.expression);
  if (calleeOf(node)) return isClock(node);
  if (ts.isYieldExpression(node) || ts.isThrowStatement(node)) return false;
  return childrenOf(node).every(isIdle);
}

/** Awaiting one of these resumes before any timer or I/O callback has run. */
function isMicrotask(awaited: ts.Node): boolean {
  if (isPrimitiveLiteral(unwrap(awaited))) return true;
  return staticMethodOf(awaited, 'Promise') === 'resolve' && childrenOf(awaited).every(isIdle);
}

function isCounter(write: ts.Node): boolean {
  return ts.isPrefixUnaryExpression(write) || ts.isPostfixUnaryExpression(write);
}

function isChangedElsewhere(read: ts.Node, loop: ts.Node): boolean {
  if (ts.isPropertyAccessExpression(read)) return isShared(read) || variableOf(rootOf(read)) !== undefined;
  const variable = variableOf(read);
  if (!variable) return false;
  const isElsewhere = (use: ts.Node): boolean => containerOf(use) !== containerOf(loop) && !contains(loop, use);
  return writesOf(variable).some(isElsewhere);
}

const writesOf = syntaxFact((variable: ts.Node): ts.Node[] => usesOf(variable).filter(isWritten));

/** Only for `while (earlier < later) {}`, in milliseconds. */
function sleepRepair(loop: ConditionalLoop): Repair | undefined {
  if (!ts.isWhileStatement(loop)) return undefined;
  if (nodesIn(loop, SyntaxKind.IfStatement).length > 0) return undefined;
  if (!isAsync(containerOf(loop))) return undefined;
  // The clocks of `process` count in other units.
  if (loop.expression.getText().includes('process.')) return undefined;
  const sides = sidesOf(loop.expression);
  if (!sides || !growsWithClock(sides.earlier) || readsClock(sides.later)) return undefined;
  return byFix({ kind: 'sleep', loop, ...sides });
}

function sidesOf(test: ts.Node): { readonly earlier: ts.Node; readonly later: ts.Node } | undefined {
  if (!ts.isBinaryExpression(test)) return undefined;
  const { left, right } = test;
  if (isBinary(test, SyntaxKind.LessThanToken, SyntaxKind.LessThanEqualsToken)) return { earlier: left, later: right };
  if (isBinary(test, SyntaxKind.GreaterThanToken, SyntaxKind.GreaterThanEqualsToken))
    return { earlier: right, later: left };
  return undefined;
}

/** `now` or `now - start`. */
function growsWithClock(node: ts.Node): boolean {
  const isDifference = ts.isBinaryExpression(node) && isBinary(node, SyntaxKind.MinusToken);
  return isClock(isDifference ? node.left : node);
}

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isShared } from '../../analysis/shared-state/overlap.js';
import { placeOf } from '../../analysis/shared-state/places.js';
import {
  argumentsOf,
  asMethodCall,
  calleeOf,
  isBinary,
  isPrimitiveLiteral,
  isWritten,
  receiverOf,
  rootOf,
  unwrap,
  writeTargetOf,
} from '../../analysis/syntax/expressions.js';
import { isAsync } from '../../analysis/syntax/functions.js';
import { globalNameOf, staticMethodOf, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { CONDITIONAL_LOOP_KINDS, type ConditionalLoop, conditionOf } from '../../analysis/syntax/statements.js';
import { childrenOf, containerOf, contains, nodesIn } from '../../analysis/syntax/tree.js';
import { byFix, type Repair } from '../remedies.js';
import { forKinds, type Rule } from '../rule.js';

export const busyWait: Rule = {
  id: 'busy-wait',
  family: 'Blocking waits',
  level: 'error',
  summary: 'A loop that spins on the clock, or on state that only another task can change.',
  why: `The loop never gives the event loop a turn. Spinning on the clock freezes everything else for that long; spinning on
state never ends, since the callback that would change it cannot run. \`await Promise.resolve()\` and \`await null\` are no
turn for timers or I/O.`,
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
  visit: forKinds(CONDITIONAL_LOOP_KINDS, (loop, { report }) => {
    const turn = [conditionOf(loop), loop.statement, ts.isForStatement(loop) ? loop.incrementor : undefined].filter(
      part => part !== undefined,
    );
    if (!turn.every(isIdle)) return;
    const tests = [
      conditionOf(loop),
      ...nodesIn(loop.statement, SyntaxKind.IfStatement).map(branch => branch.expression),
    ].filter(test => test !== undefined);
    const writes = turn.flatMap(descendantsOf).filter(node => writeTargetOf(node));
    const reads = tests
      .flatMap(descendantsOf)
      .filter(node => ts.isAccessExpression(node) || (ts.isIdentifier(node) && variableOf(node)));
    const testedWrites = writes.filter(write =>
      reads.some(read => placeOf(read) === placeOf(writeTargetOf(write) ?? write)),
    );
    if (!testedWrites.every(readsClock) || writes.some(write => !testedWrites.includes(write) && !isCounter(write)))
      return;

    if (tests.some(readsClock) || testedWrites.length > 0) {
      report({
        at: loop,
        problem: 'This loop spins on the clock, and nothing else can run until it ends.',
        help: 'Await a timer instead.',
        repair: sleepRepair(loop, writes),
      });
    } else if (reads.some(read => isChangedElsewhere(read, loop))) {
      report({
        at: loop,
        problem:
          'This loop waits for another task to change its condition, but never lets a timer or I/O callback run, so it may spin for ever.',
        help: 'Await a promise that the other task resolves, or a timer.',
      });
    }
  }),
};

function descendantsOf(node: ts.Node): ts.Node[] {
  return [node, ...childrenOf(node).flatMap(descendantsOf)];
}

function isClock(node: ts.Node): boolean {
  const callee = calleeOf(node);
  if (ts.isNewExpression(node)) return globalNameOf(callee) === 'Date' && argumentsOf(node).length === 0;
  const getTime = asMethodCall(node, 'getTime');
  return getTime
    ? isClock(receiverOf(getTime))
    : callee !== undefined &&
        /^(?:Date\.now|performance\.now|process\.(?:hrtime(?:\.bigint)?|uptime))$/.test(callee.getText());
}

function readsClock(node: ts.Node): boolean {
  return descendantsOf(node).some(isClock);
}

/** Whether some code does no work and gives no turn: it only reads, counts and takes ticks. */
function isIdle(node: ts.Node): boolean {
  if (ts.isAwaitExpression(node))
    return (
      isPrimitiveLiteral(unwrap(node.expression)) ||
      (staticMethodOf(node.expression, 'Promise') === 'resolve' && childrenOf(node.expression).every(isIdle))
    );
  if (calleeOf(node)) return isClock(node);
  return !ts.isYieldExpression(node) && !ts.isThrowStatement(node) && !node.forEachChild(child => !isIdle(child));
}

function isCounter(write: ts.Node): boolean {
  return !ts.isBinaryExpression(write) && !ts.isDeleteExpression(write);
}

function isChangedElsewhere(read: ts.Node, loop: ts.Node): boolean {
  if (ts.isAccessExpression(read))
    return ts.isPropertyAccessExpression(read) && (isShared(read) || variableOf(rootOf(read)) !== undefined);
  const variable = variableOf(read);
  return (
    variable !== undefined &&
    usesOf(variable).some(use => isWritten(use) && containerOf(use) !== containerOf(loop) && !contains(loop, use))
  );
}

/** Only for `while (earlier < later) {}`, in milliseconds. */
function sleepRepair(loop: ConditionalLoop, writes: readonly ts.Node[]): Repair | undefined {
  const test = conditionOf(loop);
  const isPlain =
    ts.isWhileStatement(loop) && writes.length === 0 && nodesIn(loop, SyntaxKind.IfStatement).length === 0;
  if (
    !isPlain ||
    !test ||
    !ts.isBinaryExpression(test) ||
    !isAsync(containerOf(loop)) ||
    test.getText().includes('process.')
  )
    return undefined;
  const isLess = isBinary(test, SyntaxKind.LessThanToken, SyntaxKind.LessThanEqualsToken);
  if (!isLess && !isBinary(test, SyntaxKind.GreaterThanToken, SyntaxKind.GreaterThanEqualsToken)) return undefined;
  const [earlier, later] = isLess ? [test.left, test.right] : [test.right, test.left];
  const growsWithClock =
    isClock(earlier) ||
    (ts.isBinaryExpression(earlier) && isBinary(earlier, SyntaxKind.MinusToken) && isClock(earlier.left));
  return growsWithClock && !readsClock(later) ? byFix({ kind: 'sleep', loop, later, earlier }) : undefined;
}

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { fact } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { always, findPath, isBranch, stepsAt } from '../../analysis/flow/paths.js';
import { unforwardedSignalAt } from '../../analysis/signals/cancellable.js';
import { abortRegistrationOf, isInCleanUp } from '../../analysis/signals/clean-up.js';
import { signalsGivenIn } from '../../analysis/signals/signal-slots.js';
import {
  isIgnoredOnPurpose,
  isUnnoticed,
  type Signal,
  signalsInScope,
  signalsOf,
} from '../../analysis/signals/signals.js';
import {
  awaitsIn,
  FUNCTION_KINDS,
  type FunctionNode,
  hasAwait,
  isAsync,
  returnedBy,
} from '../../analysis/syntax/functions.js';
import { declarationOf, usesOf, variableUsesIn } from '../../analysis/syntax/scope.js';
import { CONDITIONAL_LOOP_KINDS, type ConditionalLoop, isLoop, type Loop } from '../../analysis/syntax/statements.js';
import { containerOf, contains, nodesIn, ownAncestorsOf, syntaxFact } from '../../analysis/syntax/tree.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { SIZE_PROPERTIES } from '../../knowledge/built-ins.js';
import { SIGNAL_NAME } from '../../knowledge/signals.js';
import { ABORT_SIGNAL_WORD, CANCELLING_WORD } from '../../knowledge/words.js';
import { byFix } from '../remedies.js';
import { forKinds, mentions, type Rule, type RuleContext } from '../rule.js';
import { either, isPast } from '../../analysis/flow/searches.js';

export const signalIgnored: Rule = {
  id: 'signal-ignored',
  family: 'Cancellation',
  level: 'warn',
  summary: 'A function takes a signal, and an abort does not stop it.',
  why: `The caller believes that it can cancel. But the signal parameter is never used, or a waiting loop never looks at
it, or the \`catch\` of a retry loop takes the abort for one more failure and tries again.`,
  levels:
    'Only under the strict preset for a signal that shows only in a type from elsewhere, if the file never names it.',
  silentWhen: `The parameter's name starts with \`_\`. The loop looks at the signal, hands it to a call, or runs over a
collection. The retry loop checks the signal or rethrows. A call in the function or loop is reported as
\`signal-not-forwarded\`.`,
  repairs: '`fix` adds `signal.throwIfAborted()`.',
  wrong: `declare function isReady(): Promise<boolean>;

export async function waitUntilReady(signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  while (!await isReady()) {
    console.log('waiting');
  }
}`,
  right: `declare function isReady(): Promise<boolean>;

export async function waitUntilReady(signal: AbortSignal): Promise<void> {
  while (!await isReady()) {
    signal.throwIfAborted();
    console.log('waiting');
  }
}`,
  counterparts: {},
  appliesTo: mentions('async', 'await'),
  visit: {
    ...forKinds(FUNCTION_KINDS, checkParameters),
    ...forKinds(CONDITIONAL_LOOP_KINDS, checkLoop),
    [SyntaxKind.CatchClause]: checkRetry,
  },
};

/** A signal parameter that is never used. */
function checkParameters(fn: FunctionNode, { facts, report }: RuleContext): void {
  if (!fn.body || !isAsync(fn)) return;
  const unused = signalsOf(facts, fn).filter(isUnused);
  if (unused.length === 0) return;
  if (isReportedOnCall(facts, fn)) return;
  if (!waitsForAnything(facts, fn)) return;
  for (const signal of unused) {
    report({
      at: signal.declaration,
      problem: `\`${signal.text}\` is never used, so an abort does not stop this function.`,
      help: 'Pass it on or call `throwIfAborted()`, or start its name with `_`.',
      repair: byFix({ kind: 'check-signal', signal, body: fn.body }),
    });
  }
}

/** A waiting loop that never looks at the signal. */
function checkLoop(loop: ConditionalLoop, { facts, report }: RuleContext): void {
  if (awaitsIn(loop).length === 0) return;
  const signal = soleSignalAt(facts, loop);
  if (!signal || isUnused(signal)) return;
  if (runsOverCollection(loop)) return;
  if (looksAt(loop, signal)) return;
  if (isReportedOnCall(facts, loop)) return;
  // A listener may end the loop by other means.
  if (listensForAbort(containerOf(signal.declaration))) return;
  report({
    at: loop,
    level: isUnnoticed(signal) ? 'strict' : 'warn',
    problem: `This loop keeps waiting without a look at \`${signal.text}\`, so an abort does not end it.`,
    help: 'Call `throwIfAborted()` on each turn.',
    repair: byFix({ kind: 'check-signal', signal, body: loop.statement }),
  });
}

/** A retry loop whose `catch` swallows the abort. */
function checkRetry(clause: ts.CatchClause, { facts, report }: RuleContext): void {
  const loop = ownAncestorsOf(clause).find(isLoop);
  if (!loop || runsOverCollection(loop)) return;
  const attempt = clause.parent;
  if (!ts.isTryStatement(attempt) || awaitsIn(attempt.tryBlock).length === 0) return;
  const signal = soleSignalAt(facts, attempt);
  if (!signal) return;
  if (speaksOfCancelling(loop)) return;
  if (!catchesEveryAbort(facts, attempt, loop)) return;
  if (!looksAt(attempt.tryBlock, signal)) return;
  if (!retriesAnyError(clause, loop)) return;
  report({
    at: clause,
    level: isUnnoticed(signal) ? 'strict' : 'warn',
    problem: 'This `catch` takes an abort for a failure, and the loop tries again.',
    help: `Call \`${signal.text}.throwIfAborted()\` first.`,
    repair: byFix({ kind: 'check-signal', signal, body: clause.block }),
  });
}

function isUnused(signal: Signal): boolean {
  if (signal.property !== undefined || isIgnoredOnPurpose(signal)) return false;
  if (usesOf(signal.declaration).length > 0) return false;
  return !readsArguments(containerOf(signal.declaration));
}

const readsArguments = syntaxFact((fn: ts.Node): boolean => /\barguments\b/.test(fn.getText()));

function waitsForAnything(facts: Facts, fn: FunctionNode): boolean {
  return hasAwait(fn) || returnedBy(fn).some(result => isPromise(facts, result));
}

/** The signal that code should obey, if there is no doubt which. */
function soleSignalAt(facts: Facts, node: ts.Node): Signal | undefined {
  const [signal, another] = signalsInScope(facts, node);
  if (!signal || another) return undefined;
  if (isIgnoredOnPurpose(signal)) return undefined;
  return isInCleanUp(node, containerOf(signal.declaration)) ? undefined : signal;
}

/** Whether `signal-not-forwarded` has a finding in some code. */
function isReportedOnCall(facts: Facts, root: ts.Node): boolean {
  return nodesIn(root, SyntaxKind.CallExpression).some(call => unforwardedSignalAt(facts, call));
}

const listensForAbort = syntaxFact((fn: ts.Node): boolean =>
  nodesIn(fn, SyntaxKind.CallExpression).some(abortRegistrationOf),
);

/** `for (let i = 0; i < items.length; i++)` ends with its collection, as `for…of` does. */
function runsOverCollection(loop: Loop): boolean {
  if (ts.isForOfStatement(loop) || ts.isForInStatement(loop)) return true;
  if (!ts.isForStatement(loop) || !loop.condition) return false;
  const accesses = nodesIn(loop.condition, SyntaxKind.PropertyAccessExpression);
  return accesses.some(access => SIZE_PROPERTIES.has(access.name.text));
}

/** Whether some code uses the signal, or a local that was made from it. */
function looksAt(root: ts.Node, signal: Signal, followed = new Set<ts.Node>()): boolean {
  return variableUsesIn(root).some(use => {
    const declaration = declarationOf(use);
    if (declaration === signal.declaration) return !readsOtherOption(use, signal);
    if (!declaration || followed.has(declaration)) return false;
    if (!isLocalBeside(declaration, signal) || contains(root, declaration)) return false;
    followed.add(declaration);
    return ts.isBindingElement(declaration) ? SIGNAL_NAME.test(use.text) : looksAt(declaration, signal, followed);
  });
}

/** `options.retries`, where the signal is `options.signal`. */
function readsOtherOption({ parent: access }: ts.Identifier, { property }: Signal): boolean {
  if (property === undefined || !ts.isPropertyAccessExpression(access)) return false;
  return access.name.text !== property && !ts.isCallExpression(access.parent);
}

function isLocalBeside(declaration: ts.Node, signal: Signal): boolean {
  const home = containerOf(signal.declaration);
  return declaration !== home && contains(home, declaration);
}

/** Whether a loop's code names an abort, as `signal.aborted` or `isCancelled(error)` do. */
const speaksOfCancelling = syntaxFact((loop: Loop): boolean => {
  const code = loop.getText().replace(/\/\/.*/g, '');
  return CANCELLING_WORD.test(code.replace(ABORT_SIGNAL_WORD, ''));
});

/** A call outside the `try` that gets the signal lets the abort out. */
function catchesEveryAbort(facts: Facts, { tryBlock }: ts.TryStatement, loop: Loop): boolean {
  const signalled = signalledCallsIn(facts, loop);
  return signalled.length > 0 && signalled.every(call => contains(tryBlock, call));
}

const signalledCallsIn = fact((facts, loop: Loop): ts.CallExpression[] => {
  const isGivenSignal = (call: ts.CallExpression): boolean =>
    call.arguments.some(argument => signalsGivenIn(facts, argument).length > 0);
  const calls = nodesIn(loop, SyntaxKind.CallExpression);
  return facts.questions.within(calls, call => (isGivenSignal(call) ? [call] : [])).flat();
});

/** Whether some path leads from a `catch` to the loop's next turn with no test of the error. */
function retriesAnyError(clause: ts.CatchClause, loop: Loop): boolean {
  const errorUses = clause.variableDeclaration ? usesOf(clause.variableDeclaration) : [];
  const weighsError = (step: Step): boolean => isBranch(step) && errorUses.some(use => contains(step.node, use));
  const unless = either(isPast([loop]), weighsError);
  return findPath({ from: stepsAt(clause), to: step => step.node === loop, unless, throws: always }) !== undefined;
}

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { always, findPath, isBranch, stepsAt } from '../../analysis/flow/paths.js';
import { unforwardedSignalAt } from '../../analysis/signals/cancellable.js';
import { abortRegistrationOf, isInCleanUp } from '../../analysis/signals/clean-up.js';
import { signalsGivenIn } from '../../analysis/signals/signal-slots.js';
import { type Signal, signalsInScope, signalsOf } from '../../analysis/signals/signals.js';
import { awaitsIn, FUNCTION_KINDS, hasAwait, isAsync, returnedBy } from '../../analysis/syntax/functions.js';
import { declarationOf, usesOf, variableUsesIn } from '../../analysis/syntax/scope.js';
import { CONDITIONAL_LOOP_KINDS, conditionOf, isLoop } from '../../analysis/syntax/statements.js';
import { containerOf, contains, nodesIn, ownAncestorsOf } from '../../analysis/syntax/tree.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { byFix } from '../remedies.js';
import { forKinds, mentions, type Rule, type RuleContext } from '../rule.js';

export const signalIgnored: Rule = {
  id: 'signal-ignored',
  family: 'Cancellation',
  level: 'warn',
  summary: 'A function takes a signal, and an abort does not stop it.',
  why: `The caller believes that it can cancel. But the signal parameter is never used, or a waiting loop never looks at it, or
the \`catch\` of a retry loop takes the abort for one more failure and tries again.`,
  silentWhen: `The parameter's name starts with \`_\`. The loop looks at the signal, hands it to a call, or runs over a collection.
The retry loop checks the signal or rethrows. A call in the function or loop is reported as \`signal-not-forwarded\`.`,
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
  appliesTo: mentions(/\basync\b/),
  visit: {
    ...forKinds(FUNCTION_KINDS, (fn, { facts, report }) => {
      if (!fn.body || !isAsync(fn)) return;
      for (const signal of signalsOf(facts, fn)) {
        if (
          !isUnused(signal) ||
          isReportedOnCall(facts, fn) ||
          !(hasAwait(fn) || returnedBy(fn).some(result => isPromise(facts, result)))
        )
          continue;
        report({
          at: signal.declaration,
          problem: `\`${signal.text}\` is never used, so an abort does not stop this function.`,
          help: 'Pass it on or call `throwIfAborted()`, or start its name with `_`.',
          repair: byFix({ kind: 'check-signal', signal, body: fn.body }),
        });
      }
    }),
    ...forKinds(CONDITIONAL_LOOP_KINDS, (loop, { facts, report }) => {
      const signal = awaitsIn(loop).length > 0 ? soleSignalAt(facts, loop) : undefined;
      if (!signal || isUnused(signal) || isCounted(loop) || looksAt(loop, signal) || isReportedOnCall(facts, loop))
        return;
      // A listener may end the loop by other means.
      if (nodesIn(containerOf(signal.declaration), SyntaxKind.CallExpression).some(abortRegistrationOf)) return;
      report({
        at: loop,
        problem: `This loop keeps waiting without a look at \`${signal.text}\`, so an abort does not end it.`,
        help: 'Call `throwIfAborted()` on each turn.',
        repair: byFix({ kind: 'check-signal', signal, body: loop.statement }),
      });
    }),
    [SyntaxKind.CatchClause]: checkRetry,
  },
};

function isUnused({ declaration, property, text }: Signal): boolean {
  return (
    property === undefined &&
    !text.startsWith('_') &&
    usesOf(declaration).length === 0 &&
    !/\barguments\b/.test(containerOf(declaration).getText())
  );
}

function soleSignalAt(facts: Facts, node: ts.Node): Signal | undefined {
  const [signal, another] = signalsInScope(facts, node);
  return signal && !another && !signal.text.startsWith('_') && !isInCleanUp(node, containerOf(signal.declaration))
    ? signal
    : undefined;
}

function isReportedOnCall(facts: Facts, root: ts.Node): boolean {
  return nodesIn(root, SyntaxKind.CallExpression).some(call => unforwardedSignalAt(facts, call));
}

/** `for (let i = 0; i < items.length; i++)` ends with its collection, as `for…of` does. */
function isCounted(loop: ts.WhileStatement | ts.DoStatement | ts.ForStatement): boolean {
  return ts.isForStatement(loop) && /\.(?:length|size)\b/.test(conditionOf(loop)?.getText() ?? '');
}

/** Whether some code uses the signal, or a local that was made from it. */
function looksAt(root: ts.Node, signal: Signal, seen = new Set<ts.Node>()): boolean {
  const home = containerOf(signal.declaration);
  return variableUsesIn(root).some(use => {
    const declaration = declarationOf(use);
    if (declaration === signal.declaration)
      return (
        signal.property === undefined ||
        !ts.isPropertyAccessExpression(use.parent) ||
        use.parent.name.text === signal.property ||
        ts.isCallExpression(use.parent.parent)
      );
    if (
      !declaration ||
      seen.has(declaration) ||
      declaration === home ||
      !contains(home, declaration) ||
      contains(root, declaration)
    )
      return false;
    seen.add(declaration);
    return ts.isBindingElement(declaration) ? /signal/i.test(use.text) : looksAt(declaration, signal, seen);
  });
}

function checkRetry(clause: ts.CatchClause, { facts, report }: RuleContext): void {
  const loop = ownAncestorsOf(clause).find(isLoop);
  const attempt = clause.parent;
  if (
    !loop ||
    ts.isForOfStatement(loop) ||
    ts.isForInStatement(loop) ||
    isCounted(loop) ||
    !ts.isTryStatement(attempt) ||
    awaitsIn(attempt.tryBlock).length === 0
  )
    return;
  const signal = soleSignalAt(facts, attempt);
  if (!signal || /abort|cancel/i.test(loop.getText().replace(/AbortSignal|abortSignal|\/\/.*/g, ''))) return;
  const signalled = nodesIn(loop, SyntaxKind.CallExpression).filter(call =>
    call.arguments.some(argument => signalsGivenIn(facts, argument).length > 0),
  );
  // A call outside the `try` that gets the signal lets the abort out.
  if (
    signalled.length === 0 ||
    !signalled.every(call => contains(attempt.tryBlock, call)) ||
    !looksAt(attempt.tryBlock, signal)
  )
    return;
  const error = clause.variableDeclaration;
  const weighsError = (step: Step): boolean =>
    isBranch(step) && error !== undefined && usesOf(error).some(use => contains(step.node, use));
  if (!findPath({ from: stepsAt(clause), to: step => step.node === loop, unless: weighsError, throws: always })) return;
  report({
    at: clause,
    problem: 'This `catch` takes an abort for a failure, and the loop tries again.',
    help: `Call \`${signal.text}.throwIfAborted()\` first.`,
    repair: byFix({ kind: 'check-signal', signal, body: clause.block }),
  });
}

import * as ts from 'typescript/ast';
import type { Facts } from '../facts.js';
import { raises } from '../summaries/rejection.js';
import { staticMethodOf } from '../syntax/scope.js';
import { isFinallyBlock } from '../syntax/statements.js';
import { contains, ownAncestorsOf } from '../syntax/tree.js';
import type { Step } from './graph.js';
import { always, at, findAll, findPath, type Path, stepsAt, suspends } from './paths.js';
import { either, isPast } from './searches.js';

type StepTest = (step: Step) => boolean;

/** Something that a function takes and has to give back: a flag, a lock, a connection, a timer. */
export interface Holding {
  /** Once this has been evaluated, it is held. */
  readonly taken: ts.Node;
  /** The steps after which it is no longer this function's concern. */
  readonly isOver: StepTest;
  /** The awaits whose failure needs no release. */
  readonly isExcused?: StepTest;
}

/** The first of some releases that is reached past an await when nothing fails. */
export function releaseOnSuccess({ taken, isOver }: Holding, releases: readonly ts.Node[]): ts.Node | undefined {
  const unless = either(isPast(releases), isOver);
  return findPath({ from: stepsAt(taken), via: suspends, to: at(...releases), unless })?.end.node;
}

/** An await that can reject, after which the function can end with no release. */
export function rejectionThatSkipsRelease(facts: Facts, holding: Holding): ts.Node | undefined {
  const { taken, isOver, isExcused = () => false } = holding;
  const unless = either(isOver, endsProcess);
  const held = new Set(findAll({ from: stepsAt(taken), to: always, unless }).map(({ end }) => end));
  const canFail = (step: Step): boolean => step.kind === 'throw' || (suspends(step) && !isExcused(step));
  const waits = [...held].filter(step => suspends(step) && canFail(step) && !isOver(step));
  // A failure that is caught, and goes on as success does, has skipped nothing.
  const isMended = either(unless, step => held.has(step));
  // Most code has its `finally`, which shows without a question to the compiler.
  if (!failureThatLeaves(waits, isMended, canFail)) return undefined;
  const throws = (step: Step): boolean => canFail(step) && raises(facts)(step);
  return failureThatLeaves(waits.filter(throws), isMended, throws)?.node;
}

/** One search serves all the awaits. */
function failureThatLeaves(waits: readonly Step[], unless: StepTest, throws: StepTest): Step | undefined {
  const from = waits.map(wait => ({ ...wait, next: wait.onThrow ? [wait.onThrow] : [] }));
  const path = findPath({ from, to: ({ kind }) => kind === 'exit' || kind === 'fail', unless, throws });
  const landing = path && firstStepOf(path);
  return landing && waits.find(wait => wait.onThrow === landing);
}

function firstStepOf(path: Path): Step {
  let first = path;
  while (first.before) first = first.before;
  return first.end;
}

export function endsProcess({ node }: Step): boolean {
  return staticMethodOf(node, 'process') === 'exit';
}

/**
 * The steps at which a function sees to a release. In `if (isOurs) line.close()` and in a `finally` block it has made
 * up its mind, whichever way the test goes.
 */
export function seesTo(releases: readonly ts.Node[], taken: ts.Node): StepTest {
  const decisions = releases.flatMap(release => decisionAbout(release, taken) ?? []);
  return either(at(...releases), step => decisions.some(decision => contains(decision, step.node)));
}

/** A `catch` or `finally` that releases on some of its paths has thought of failures, and spares some on purpose. */
export function seesToFailure(releases: readonly ts.Node[], taken: ts.Node): StepTest {
  const isHandler = (above: ts.Node): boolean => ts.isCatchClause(above) || isFinallyBlock(above);
  const handlers = releases.flatMap(ownAncestorsOf).filter(above => isHandler(above) && !contains(above, taken));
  return step => handlers.some(handler => contains(handler, step.node));
}

function decisionAbout(release: ts.Node, taken: ts.Node): ts.Node | undefined {
  const around = ownAncestorsOf(release).filter(above => !contains(above, taken));
  const test = around.find(ts.isIfStatement);
  const isAllItDoes = test && !test.elseStatement && isSingle(test.thenStatement);
  return around.find(isFinallyBlock) ?? (isAllItDoes ? test : undefined);
}

function isSingle(body: ts.Statement): boolean {
  return !ts.isBlock(body) || body.statements.length === 1;
}

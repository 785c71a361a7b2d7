import * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { signalsOf } from '../../analysis/signals/signals.js';
import { slotOf } from '../../analysis/callbacks/slots.js';
import { blockingIn } from '../../analysis/summaries/blocking.js';
import { cancellableRouteOf, cancellablesIn } from '../../analysis/signals/cancellable.js';
import { quote } from '../../analysis/syntax/expressions.js';
import {
  callsMadeBy,
  FUNCTION_KINDS,
  type FunctionNode,
  functionName,
  isAsync,
  qualifiedName,
} from '../../analysis/syntax/functions.js';
import { containerOf, contains, nodesIn } from '../../analysis/syntax/tree.js';
import { functionCalledBy } from '../../analysis/types/definitions.js';
import type { Codemod } from '../../results.js';
import type { Problem } from '../../rules/engine/run-rules.js';
import type { RemedyKind } from '../../rules/remedies.js';
import { closureOf } from '../../support/collections.js';
import { AwaitfulError } from '../../support/errors.js';
import { resolvePath } from '../../support/paths.js';
import { didYouMean } from '../../support/spelling.js';
import type { Change, Plan, Planner } from './planner.js';
import { makeAsync } from '../propagate/make-async.js';
import { Refusal } from './refusal.js';
import { planRemedy } from './remedies.js';
import { forwardSignal, takeSignal } from '../signals/signals.js';
import { pipelinesIn, convertPipeline } from '../then-to-await/convert.js';
import { unblock } from '../unblock/unblock.js';

export type Stage = 'fix' | Exclude<Codemod, 'all'>;

/** Where a chain starts, and why. */
export interface Start {
  readonly cause: string;
  readonly description: string;
  readonly change: Change;
}

export function stagesOf(command: 'fix' | Codemod): readonly Stage[] {
  return command === 'all' ? ['callbacks', 'unblock', 'propagate', 'signals', 'fix'] : [command];
}

/** A codemod also makes the repairs of its own kind that `fix` could have made. */
const REMEDIES_OF: Readonly<Record<Stage, readonly RemedyKind[]>> = {
  fix: [],
  propagate: ['await', 'await-before-returns', 'join-array', 'loop'],
  callbacks: ['widen-slot', 'widen-contract'],
  unblock: ['unblock'],
  signals: ['forward-signal', 'offer-signal'],
  'then-to-await': [],
};

function start(cause: string, description: string, at: ts.Node, plan: () => Plan): Start {
  return { cause, description, change: { at, label: undefined, plan } };
}

/** The chains that a stage would make. With `fn`, only those that start at that function. */
export function startsOf(
  planner: Planner,
  stage: Stage,
  problems: () => readonly Problem[],
  files: readonly string[],
  fn: FunctionNode | undefined,
): Start[] {
  const { codebase } = planner;
  if (stage === 'then-to-await') {
    const chains = files.flatMap(name => {
      const file = /\.\s*(?:then|catch|finally)\b/.test(codebase.textOf(name)) ? codebase.sourceFile(name) : undefined;
      return file ? pipelinesIn(codebase.factsFor(name), file) : [];
    });
    return chains
      .filter(chain => !fn || contains(fn, chain))
      .map(chain => start(stage, 'a promise chain', chain, () => ({ requires: [convertPipeline(planner, chain)] })));
  }
  const own = fn && startsAtFunction(planner, stage, fn);
  if (own) return own;
  return problems().flatMap(({ rule, at, problem, repair }) => {
    if (!repair || (stage === 'fix' ? repair.by !== 'fix' : !REMEDIES_OF[stage].includes(repair.remedy.kind)))
      return [];
    const isOwnSlot =
      fn &&
      repair.remedy.kind === 'widen-slot' &&
      [slotOf(planner.factsAt(at), at).hastyCall, slotOf(planner.factsAt(at), at).declaration].some(
        node => node && contains(fn, codebase.ownNode(node)),
      );
    return fn && !contains(fn, at) && !isOwnSlot
      ? []
      : [start(rule, problem, at, () => planRemedy(planner, repair.remedy))];
  });
}

function startsAtFunction(planner: Planner, stage: Stage, fn: FunctionNode): Start[] | undefined {
  const facts = planner.factsAt(fn);
  const name = `\`${qualifiedName(fn)}\``;
  if (stage === 'propagate')
    return isAsync(fn) ? [] : [start(stage, `${name} was named`, fn, () => ({ requires: [makeAsync(planner, fn)] }))];
  if (stage === 'signals') {
    const [signal] = signalsOf(facts, fn);
    if (signal)
      return cancellablesIn(facts, fn).map(target =>
        start(stage, `${quote(target.call)} can be cancelled`, target.call, () => ({
          requires: [forwardSignal(planner, signal, target)],
        })),
      );
    if (fn.parameters.some(parameter => /signal/i.test(parameter.name.getText()))) return [];
    return [
      start(stage, `${name} was named`, fn, () => {
        if (!cancellableRouteOf(facts, fn))
          throw new Refusal(
            fn,
            `${name} reaches no call that accepts a signal`,
            'Add the signal by hand, and check it with `throwIfAborted()`.',
          );
        return { requires: [takeSignal(planner, fn)] };
      }),
    ];
  }
  if (stage !== 'unblock') return undefined;
  const reached = closureOf([fn], each =>
    callsMadeBy(each)
      .flatMap(call => functionCalledBy(planner.factsAt(each), call) ?? [])
      .map(callee => planner.codebase.ownNode(callee)),
  );
  return [...reached]
    .flatMap(each => blockingIn(planner.factsAt(each), each, true).direct)
    .map(({ call }) =>
      start(stage, `${name} reaches ${quote(call)}`, call, () => ({ requires: [unblock(planner, call, true)] })),
    );
}

/** Finds the function that `file#name` or `file#Class.method` names. */
export function functionNamed(codebase: Codebase, reference: string): FunctionNode {
  const [, path, name] = /^(.+?\.[cm]?[jt]sx?)#(.+)$/.exec(reference) ?? [];
  if (!path || !name)
    throw new AwaitfulError(`--function takes <file>#<name>, such as src/cart.ts#Cart.add, not "${reference}".`);
  const absolute = resolvePath(codebase.workspace.cwd, path);
  const file = codebase.disk.source(absolute) && codebase.sourceFile(absolute);
  if (!file) throw new AwaitfulError(`No such file: ${path}`);
  const functions = [
    ...FUNCTION_KINDS.flatMap((kind): FunctionNode[] => nodesIn(file, kind)),
    ...constructorsAndAccessorsIn(file),
  ].filter(fn => fn.body);
  const exact = functions.filter(
    fn =>
      qualifiedName(fn) === name ||
      (name === 'default' && /^export default\b/.test((ts.isExportAssignment(fn.parent) ? fn.parent : fn).getText())),
  );
  const candidates = exact.length > 0 ? exact : functions.filter(fn => functionName(fn) === name);
  const outermost = candidates.filter(fn => ts.isSourceFile(containerOf(fn)));
  const [found, another] = outermost.length > 0 ? outermost : candidates;
  if (!found)
    throw new AwaitfulError(`${path} has no function "${name}".${didYouMean(name, functions.map(qualifiedName))}`);
  if (another)
    throw new AwaitfulError(
      `${path} has several functions named "${name}": ${candidates.map(fn => `${qualifiedName(fn)} on line ${file.getLineAndCharacterOfPosition(fn.getStart()).line + 1}`).join(', ')}.`,
    );
  return found;
}

function constructorsAndAccessorsIn(file: ts.SourceFile): FunctionNode[] {
  return file.statements
    .filter(ts.isClassDeclaration)
    .flatMap(({ members }) => [
      ...members.filter(ts.isConstructorDeclaration),
      ...members.filter(ts.isGetAccessorDeclaration),
    ]);
}

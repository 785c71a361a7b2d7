import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf, pipelineOf } from '../../analysis/flow/promise-flow.js';
import { asMethodCall, type MethodCall, methodNameOf } from '../../analysis/syntax/expressions.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { isAny } from '../../analysis/types/types.js';
import { isPlainPromise, promiseLibraryBehind } from '../../analysis/untyped/promises.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { Refusal } from '../plan/refusal.js';

const CONSTANT_BODY = /^(?:true|false|null|undefined|\{\s*\})$/;

/** The last links of a file's pipelines: its runs of `then`, `catch` and `finally` on what may be a promise. */
export function pipelinesIn(facts: Facts, file: ts.SourceFile): MethodCall[] {
  const ends = nodesIn(file, SyntaxKind.CallExpression)
    .flatMap(call => asMethodCall(call, PROMISE_METHODS) ?? [])
    .filter(link => pipelineOf(destinationOf(link).by).links.at(-2) !== link);
  const isWanted = facts.questions.map(ends, end => mayBeOnPromise(facts, end));
  return ends.filter((_, index) => isWanted[index]);
}

function mayBeOnPromise(facts: Facts, end: MethodCall): boolean {
  const type = facts.typeOf(pipelineOf(end).head);
  return isAny(type) || includesPromise(facts, type) || hasThen(end);
}

function hasThen(end: MethodCall): boolean {
  return pipelineOf(end).links.some(link => methodNameOf(link) === 'then');
}

/** Refuses a pipeline that `await` could not, or should not, take the place of. */
export function requireConvertible(facts: Facts, end: MethodCall): void {
  requireWaitedFor(end);
  if (ts.isOptionalChain(end)) throw new Refusal(end, 'the chain is optional, so it may not run at all');
  if (isIdiom(end))
    throw new Refusal(end, 'its handlers only give constants, which reads worse as a `try`', 'Leave it as it is.');
  if (pipelineOf(end).links.some(hasUnusualArguments))
    throw new Refusal(end, 'a link has other arguments than the handlers that a promise takes');
  requirePlainPromise(facts, end);
}

function requireWaitedFor(end: MethodCall): void {
  const { kind } = destinationOf(end);
  if (kind === 'awaited' || kind === 'returned') return;
  if (kind === 'dropped' || kind === 'voided') {
    const reason = 'nothing waits for the chain, and an `await` would hold up the code around it';
    throw new Refusal(end, reason, 'If it should be waited for, await or return it, and run this again.');
  }
  const reason = 'the chain is kept or passed on as a promise, and an `await` would wait for it on the spot';
  throw new Refusal(end, reason, 'Move it into a function that returns it, and run this again.');
}

function requirePlainPromise(facts: Facts, end: MethodCall): void {
  const { head } = pipelineOf(end);
  const isTyped = !isAny(facts.typeOf(head));
  if (isPlainPromise(facts, isTyped ? head : end)) return;
  if (isTyped) throw new Refusal(end, 'the chain does not always start from a native promise');
  const library = promiseLibraryBehind(facts, head);
  const doubt = library ? `it may be a promise of \`${library}\`` : 'nothing shows that it is a promise';
  const advice = 'Give that value a type, and run this again.';
  throw new Refusal(end, `the chain starts from a value of unknown type, and ${doubt}`, advice);
}

/** As in the `catch(TypeError, handler)` of some libraries. */
function hasUnusualArguments(link: MethodCall): boolean {
  const most = methodNameOf(link) === 'then' ? 2 : 1;
  return link.arguments.length > most || link.arguments.some(ts.isSpreadElement);
}

/** One short link whose handlers only give constants, as in `await p.catch(() => null)`. */
function isIdiom(end: MethodCall): boolean {
  if (pipelineOf(end).links.length !== 1 || destinationOf(end).kind !== 'awaited') return false;
  const handlesErrors = methodNameOf(end) === 'catch' || end.arguments.length === 2;
  return handlesErrors && end.arguments.every(givesOnlyConstant);
}

function givesOnlyConstant(handler: ts.Node): boolean {
  return ts.isArrowFunction(handler) && handler.parameters.length === 0 && CONSTANT_BODY.test(handler.body.getText());
}

/** Whether a promise, or the pipeline that starts from it, is awaited or returned on the spot. */
export function isWaitedForAtOnce(promise: ts.Node): boolean {
  const { kind, by } = destinationOf(promise);
  return kind === 'piped' ? isWaitedForAtOnce(by) : kind === 'awaited' || kind === 'returned';
}

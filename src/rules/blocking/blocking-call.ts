import * as ts from 'typescript/ast';
import { exitListenerOf } from '../../analysis/callbacks/events.js';
import type { Facts } from '../../analysis/facts.js';
import { isOnEveryWayOut } from '../../analysis/flow/exits.js';
import { type Frequency, frequencyOf, isClientHandler } from '../../analysis/runtime/frequency.js';
import { isRequestHandler } from '../../analysis/runtime/http.js';
import { lazyFillAround } from '../../analysis/runtime/lazy-fills.js';
import { servesNobody } from '../../analysis/runtime/purposes.js';
import { isWorkerModule } from '../../analysis/runtime/workers.js';
import { blockingIn, blockingRouteOf } from '../../analysis/summaries/blocking.js';
import { firstCallsOn, type Link } from '../../analysis/summaries/reach.js';
import { isBrief, recurringStallRouteOf, type Stall, stallsIn } from '../../analysis/summaries/stalls.js';
import { calleeNameOf, hostCallOf, quote } from '../../analysis/syntax/expressions.js';
import { awaitsIn, FUNCTION_KINDS, type FunctionNode, isAsync } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { containerOf } from '../../analysis/syntax/tree.js';
import { type BlockingApi, KEY_GENERATION, WAITS_FOR_SYSTEM } from '../../knowledge/blocking-apis.js';
import { EXIT_NAME } from '../../knowledge/conventions.js';
import { ONE_OFF_FUNCTION_NAME } from '../../knowledge/lifetimes.js';
import { ERROR_VARIABLES } from '../../knowledge/words.js';
import { byAwaitingAt, type Remedy, type Repair } from '../remedies.js';
import { forKinds, type Related, relatedAlong, relatedAt, type Report, type Rule, type RuleContext } from '../rule.js';
import { isChosenFileAccess } from './file-access.js';

export const blockingCall: Rule = {
  id: 'blocking-call',
  family: 'Blocking waits',
  level: 'warn',
  summary: 'A blocking call in an async function, or in a handler of requests or connections.',
  why: `While it runs, the event loop stands still: no other request, timer or callback gets a turn. This covers
synchronous \`fs\`, \`child_process\`, \`zlib\` and slow \`crypto\`, \`Atomics.wait\`, synchronous \`XMLHttpRequest\`
and \`deasync\`, bcrypt, a package's \`…Sync\` function beside one that returns a promise, and calls of synchronous
project functions that reach one of these.`,
  levels: `A warning where the file shows that the function runs for each request, connection or tick of a timer. Also
where its callers cannot be seen, unless the package is a command or lists dependencies and no server, or a file or
command is one step of a job with several awaits. The rest is shown only under the strict preset. So is a brief call
(\`mkdirSync\`, \`unlinkSync\`), one behind several conditions in helpers, and what runs once: start-up, scripts,
commands, build plug-ins, and a load behind "if empty, fill". So too is file access that is synchronous by choice:
another module's load or save of its own file, any in a module that knows no other kind, and a read of a file that may
be missing or that ships with the program. A function gets one warning for each blocking call that it reaches.`,
  silentWhen: `The call is reached only from a module's top level, or stands in an \`exit\` listener, a test file or a
worker module. It is reached through a helper that reports an error or exits, when nothing else is left to serve. Cheap
metadata calls (\`existsSync\`, \`statSync\`, \`lstatSync\`, \`accessSync\`, \`realpathSync\`, \`readlinkSync\`) are
reported only under the strict preset.`,
  repairs:
    '`fix` swaps a direct call for its async twin; `migrate unblock` converts the functions in between as well, and ' +
    'code that runs once.',
  wrong: `import { readFileSync } from 'node:fs';

export async function banner(): Promise<string> {
  return readFileSync('banner.txt', 'utf8');
}`,
  right: `import { readFile } from 'node:fs/promises';

export async function banner(): Promise<string> {
  return await readFile('banner.txt', 'utf8');
}`,
  counterparts: { eslint: ['n/no-sync'], dotnet: ['CA1849', 'VSTHRD103'] },
  isMeantFor: (file, { codebase }) => !codebase.isTestFile(file.fileName),
  visit: forKinds(FUNCTION_KINDS, checkFunction),
};

function checkFunction(fn: FunctionNode, context: RuleContext): void {
  const { facts, report } = context;
  if (!fn.body || isExitListener(fn)) return;
  if (!isAsync(fn) && !isClientHandler(facts, fn)) return;
  if (!context.needsAll(fn.getSourceFile()) && !mayKeepOthersWaiting(facts, fn)) return;
  const stalls = stallsOf(fn, context);
  if (stalls.length === 0 || isWorkerModule(facts.codebase, fn.getSourceFile())) return;

  const frequency = frequencyOf(facts, fn);
  // An async listener would let a connection's messages overtake one another.
  const isRepairable = isAsync(fn) || isRequestHandler(facts, fn);
  const warnedOf = new Set<ts.Node>();
  for (const stall of stalls) {
    const { call, blocker, route } = stall;
    const warns = !warnedOf.has(blocker.call) && keepsOthersWaiting(facts, stall, frequency);
    if (warns) warnedOf.add(blocker.call);
    const cause = relatedAt(blocker.call, 'this blocks');
    report({
      at: call,
      level: warns ? 'warn' : 'strict',
      ...wordingFor(stall),
      related: [...(route ? [...relatedAlong(route), cause] : []), evidenceOf(fn, frequency)],
      cause,
      repair: isRepairable ? repairFor(stall, context) : undefined,
    });
  }
}

function isExitListener(fn: FunctionNode): boolean {
  const host = hostCallOf(fn);
  return host !== undefined && exitListenerOf(host.call) !== undefined;
}

function stallsOf(fn: FunctionNode, context: RuleContext): Stall[] {
  const { facts, strict } = context;
  const direct = stallsIn(facts, fn, strict).map((blocker): Stall => {
    const { call, api } = blocker;
    return { call, blocker, route: undefined, recurs: !api.cheap && !lazyFillAround(facts, call) };
  });
  const { links } = blockingIn(facts, fn, strict);
  return [...direct, ...facts.questions.within(links, link => stallThrough(link, context) ?? []).flat()];
}

function stallThrough(link: Link<FunctionNode>, { facts, strict }: RuleContext): Stall | undefined {
  const { via: call, to: callee } = link;
  if (!ts.isCallExpression(call)) return undefined;
  // A request handler gets findings of its own.
  if (isRequestHandler(facts, callee)) return undefined;
  if (isWindingUp(call)) return undefined;
  const recurring = recurringStallRouteOf(facts, callee);
  const route = recurring ?? blockingRouteOf(facts, callee, strict);
  return route && { call, blocker: route.hit, route, recurs: recurring !== undefined && !lazyFillAround(facts, call) };
}

/** A call that exits or reports an error, when nothing else is left to serve. */
function isWindingUp(call: ts.CallExpression): boolean {
  return calleeNameOf(call) === EXIT_NAME || call.arguments.some(isErrorVariable);
}

function isErrorVariable(node: ts.Node): boolean {
  if (!ts.isIdentifier(node)) return false;
  if (ERROR_VARIABLES.has(node.text)) return true;
  const variable = variableOf(node);
  return variable !== undefined && ts.isCatchClause(variable.parent);
}

function mayKeepOthersWaiting(facts: Facts, fn: FunctionNode): boolean {
  const { kind } = frequencyOf(facts, fn);
  return kind === 'per-call' ? !servesNobody(facts, fn.getSourceFile()) : kind !== 'once';
}

function keepsOthersWaiting(facts: Facts, stall: Stall, { kind }: Frequency): boolean {
  if (!stall.recurs || kind === 'once') return false;
  if (isSetUp(stall) || isBrief(stall.blocker) || isSeldomReached(stall)) return false;
  if (isChosenFileAccess(facts, stall)) return false;
  if (kind !== 'per-call') return true;
  return !servesNobody(facts, stall.call.getSourceFile()) && !isStepOfJob(stall);
}

/** A function with more awaits than this is a job. */
const MOST_AWAITS_OF_QUICK_WORK = 1;

/** Nothing shows that a job runs often, and its files and commands cost little beside the rest. Hashing always does. */
function isStepOfJob({ call, blocker }: Stall): boolean {
  return WAITS_FOR_SYSTEM.has(blocker.api.module) && awaitsIn(containerOf(call)).length > MOST_AWAITS_OF_QUICK_WORK;
}

/** `client.initSync()` prepares an object, and need not wait for anything. A key pair is made once, and kept. */
function isSetUp({ blocker }: Stall): boolean {
  return ONE_OFF_FUNCTION_NAME.test(blocker.api.name) || blocker.api.name === KEY_GENERATION;
}

const MOST_CONDITIONS = 1;

/** Helpers that each get to the next only on some of their paths, as a look-up does that saves what is new to it. */
function isSeldomReached({ route, blocker }: Stall): boolean {
  if (!route) return false;
  return [...firstCallsOn(route), blocker.call].filter(call => !isOnEveryWayOut(call)).length > MOST_CONDITIONS;
}

function evidenceOf(fn: FunctionNode, frequency: Frequency): Related | undefined {
  if (!('by' in frequency) || frequency.by === fn) return undefined;
  const occasion = frequency.kind === 'per-client' ? 'request or message' : 'tick';
  return relatedAt(frequency.by, `this runs it for each ${occasion}`);
}

function wordingFor({ call, blocker, route }: Stall): Pick<Report, 'problem' | 'help'> {
  const harm = 'blocks the event loop: nothing else runs until it returns.';
  if (!route) return { problem: `${quote(call)} ${harm}`, help: helpFor(blocker.api) };
  return {
    problem: `${quote(call)} reaches ${quote(blocker.call)}, which ${harm}`,
    help: 'Make the functions in between async, and await them.',
  };
}

function helpFor({ twin }: BlockingApi): string {
  if (twin.kind === 'none') return `Instead, ${twin.advice}.`;
  if (twin.kind === 'exists') return 'Await `access` instead.';
  return `Await the asynchronous \`${twin.name}\` instead.`;
}

function repairFor({ call, blocker, route }: Stall, { facts, strict }: RuleContext): Repair | undefined {
  if (blocker.api.twin.kind === 'none') return undefined;
  const remedy: Remedy = { kind: 'unblock', call, includeCheap: strict };
  return route ? { by: 'unblock', remedy } : byAwaitingAt(facts, call, remedy, 'unblock');
}

import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Signature } from 'typescript/sync';
import { LISTENER_REMOVALS, PROMISE_METHODS, TIMERS } from '../../knowledge/platform.js';
import { COMMANDER, EXPRESS, RUNNERS_THAT_AWAIT_SUITES, SUITE_CALLS } from '../../knowledge/runtime.js';
import { FAKE_INSTALLERS, TEST_CALLS } from '../../knowledge/testing.js';
import { folderOf } from '../../support/paths.js';
import { installedMajor, installedPackage } from '../../workspace/projects/packages.js';
import { fact, type Facts } from '../facts.js';
import { executorOf } from '../flow/promise-flow.js';
import { dependsOn, isInTest } from '../runtime/realm.js';
import { isTemplateListener } from '../syntax/components.js';
import {
  asMethodCall,
  calleeNameOf,
  calleeOf,
  type Host,
  hostCallOf,
  lastNameOf,
  rootOf,
} from '../syntax/expressions.js';
import { globalNameOf, staticMethodOf } from '../syntax/scope.js';
import { fileOf, nodesIn } from '../syntax/tree.js';
import { apiOf } from '../types/definitions.js';
import { hiddenSignaturesOf } from '../types/false-types.js';
import { callIs } from '../types/library-table.js';
import { packageOfFile } from '../types/origins.js';
import { includesPromise } from '../types/promise-types.js';
import type { SlotKind } from './slots.js';
import { isOnlyCompared, throwExpectedBy } from './throw-assertions.js';

// Calls of the platform and of libraries whose treatment of a callback does not show in its type.

export function kindOfKnownHost(facts: Facts, { call, index }: Host): SlotKind | undefined {
  const name = calleeNameOf(call) ?? '';
  if (isTemplateListener(call) || isTestCall(facts, call)) return 'waits';
  if (isOnlyCompared(facts, { call, index })) return 'unknown';
  if (executorOf(call) || LISTENER_REMOVALS.has(name)) return 'unknown';
  // The code under test decides what becomes of a stand-in's result.
  if (FAKE_INSTALLERS.has(name) && isInTest(facts, call)) return 'unknown';
  if (asMethodCall(call, PROMISE_METHODS) && includesPromise(facts, facts.typeOf(call))) return 'waits';
  if (schedulesCallback(call)) return index === 0 ? 'event' : 'unknown';
  if (throwExpectedBy(facts, { call, index })) return 'throw-assertion';
  if (callIs(facts, call, 'sync-callback')) return 'sync-only';
  if (callIs(facts, call, 'awaits-callback')) return 'waits';
  if (callIs(facts, call, 'event-slot')) return 'event';
  if (name !== 'action' || apiOf(facts, call) !== COMMANDER.action) return undefined;
  return synchronousStartIn(facts, call.getSourceFile()) ? 'command' : 'waits';
}

/** As in `waterfall([first, second], done)`. */
export function isListedForLibraryThatWaits(facts: Facts, value: ts.Node): boolean {
  const host = value.parent.kind === SyntaxKind.ArrayLiteralExpression ? hostCallOf(value.parent) : undefined;
  return host !== undefined && callIs(facts, host.call, 'awaits-callback');
}

function schedulesCallback(call: ts.Node): boolean {
  return TIMERS.has(globalNameOf(calleeOf(call)) ?? '') || staticMethodOf(call, 'process') === 'nextTick';
}

/** Every test runner waits for a test or hook, with or without typings. Not all wait for `describe`. */
export function isTestCall(facts: Facts, call: ts.Node): boolean {
  const callee = calleeOf(call);
  if (!callee) return false;
  const root = rootOf(callee, true);
  const name = lastNameOf(calleeOf(root) ?? root) ?? '';
  if (!TEST_CALLS.has(name) || !isInTest(facts, call)) return false;
  return !SUITE_CALLS.has(name) || RUNNERS_THAT_AWAIT_SUITES.some(runner => dependsOn(facts, call, runner));
}

/** The `parse` with which a file starts commander, and which does not wait for an action. */
export const synchronousStartIn = fact((facts, file: ts.SourceFile): ts.Node | undefined => {
  const calls = nodesIn(file, SyntaxKind.CallExpression);
  if (calls.some(call => asMethodCall(call, 'parseAsync'))) return undefined;
  return calls.find(call => asMethodCall(call, 'parse') && apiOf(facts, call) === COMMANDER.parse);
});

/** A handler gets a request and a response, and the callback of `res.download` only an error. */
export function isExpressHandler(facts: Facts, signature: Signature): boolean {
  const { declaration } = signature;
  if (!declaration || !EXPRESS.typings.has(packageOfFile(facts, declaration.path))) return false;
  return facts.parametersOf(signature).length > 1;
}

/** Typings say nothing here: version 5's are often installed beside version 4. */
export function kindOfExpressSlot(facts: Facts, handler: ts.Node, host: Host | undefined): SlotKind {
  const isWrapped = host !== undefined && !isExpressMethod(facts, host.call);
  if (isWrapped) return 'unknown';
  const { disk } = facts.codebase;
  const folder = folderOf(fileOf(handler));
  const major = installedMajor(disk, folder, EXPRESS.name);
  if (major === undefined) return 'unknown';
  if (major >= EXPRESS.firstMajorThatWaits) return 'waits';
  return installedPackage(disk, folder, EXPRESS.patchThatWaits) ? 'waits' : 'express-4';
}

function isExpressMethod(facts: Facts, call: ts.Node): boolean {
  return apiOf(facts, call)?.startsWith(EXPRESS.name) ?? hiddenSignaturesOf(facts, call).length > 0;
}

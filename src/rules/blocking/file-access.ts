import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { fact, type Facts } from '../../analysis/facts.js';
import { frequencyOf } from '../../analysis/runtime/frequency.js';
import { namesShippedFile } from '../../analysis/runtime/shipped-files.js';
import type { Route } from '../../analysis/summaries/reach.js';
import type { Stall } from '../../analysis/summaries/stalls.js';
import { calleeNameOf } from '../../analysis/syntax/expressions.js';
import { callsMadeBy, enclosingFunction } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { catchFor, isAroundAwait } from '../../analysis/syntax/statements.js';
import { containerOf, fileOf, nodesIn } from '../../analysis/syntax/tree.js';
import {
  ASYNC_FILE_ACCESS,
  BRIEF_CALL,
  EXISTENCE_TEST,
  FS_EXTRA_APIS,
  LISTINGS,
} from '../../knowledge/blocking-apis.js';

// Most synchronous file access is to a program's own small files, and its authors would keep it.

export function isChosenFileAccess(facts: Facts, stall: Stall): boolean {
  const { api, call } = stall.blocker;
  if (api.twin.kind !== 'fs' && api.twin.kind !== 'fs-extra') return false;
  if (isWorkOfStore(stall) || knowsOnlySyncAccess(facts, call.getSourceFile())) return true;
  return !api.writes && readsSmallFile(call);
}

/** A module that loads or saves a file for its callers is synchronous by design: two saves then cannot interleave. */
function isWorkOfStore({ call, route, blocker }: Stall): boolean {
  if (!route || fileOf(blocker.call) === fileOf(call)) return false;
  const isBareListing = route.length === 0 && LISTINGS.has(blocker.api.name);
  return !isBareListing && !isGivenPath(blocker.call, route);
}

/** A helper that is handed the path works on its caller's file, which may be of any size. */
function isGivenPath({ arguments: [path] }: ts.CallExpression, route: Route<unknown>): boolean {
  return route.length === 0 && path !== undefined && variableOf(path)?.kind === SyntaxKind.Parameter;
}

/** To test, read and write is a way of working with files. Fewer kinds of call may be slips. */
const FEWEST_KINDS_OF_HABIT = 3;

/** Everybody blocks at start-up, so only the rest of a module shows its habit. */
const knowsOnlySyncAccess = fact((facts, file: ts.SourceFile): boolean => {
  if (ASYNC_FILE_ACCESS.test(file.text)) return false;
  const blocking = nodesIn(file, SyntaxKind.CallExpression).filter(showsHabit);
  const recurring = blocking.filter(call => mayRecur(facts, call));
  return new Set(recurring.map(calleeNameOf)).size >= FEWEST_KINDS_OF_HABIT;
});

/** Those who await their reads and writes still make a folder synchronously. */
function showsHabit(call: ts.Node): boolean {
  const name = calleeNameOf(call) ?? '';
  return FS_EXTRA_APIS.has(name) && !BRIEF_CALL.test(name);
}

function mayRecur(facts: Facts, call: ts.Node): boolean {
  const fn = enclosingFunction(call);
  return fn !== undefined && frequencyOf(facts, fn).kind !== 'once';
}

function readsSmallFile(call: ts.CallExpression): boolean {
  const [path] = call.arguments;
  return mayBeMissing(call) || (path !== undefined && namesShippedFile(path));
}

/** A file that the program can do without holds settings. */
function mayBeMissing(read: ts.Node): boolean {
  if (callsMadeBy(containerOf(read)).some(call => calleeNameOf(call) === EXISTENCE_TEST)) return true;
  const handler = catchFor(read);
  // A `try` that awaits is a net for all its steps, and says nothing about this one.
  return handler !== undefined && !isAroundAwait(handler);
}

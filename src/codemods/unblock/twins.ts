import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { calleeOf, quote } from '../../analysis/syntax/expressions.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { propertyTypeOf } from '../../analysis/types/types.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import { needsGuard, replaceWithUnary } from '../editor/awaits.js';
import { type Edit, joinParts, LAYERS, replace, sourceOf } from '../editor/edit.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { requireNoCheckAndWrite } from './check-and-write.js';
import { exitStatusEdits } from './exit-status.js';
import { requireSameFileArguments } from './file-arguments.js';
import { processOptionEdits } from './process-options.js';

/** A call of a blocking API that is being replaced. */
interface Site {
  readonly planner: Planner;
  readonly facts: Facts;
  readonly call: ts.CallExpression;
  readonly api: BlockingApi;
}

/** Turns a blocking call into an awaited call of its twin. */
export function twinEdits(site: Site): Edit[] {
  const { facts, call, api } = site;
  const { twin } = api;
  if (twin.kind === 'none') {
    throw new Refusal(call, `${quote(call)} has no twin that can take its place`, `Instead, ${twin.advice}.`);
  }
  if (ts.isOptionalChain(call) || call.arguments.some(ts.isSpreadElement)) {
    throw new Refusal(call, `${quote(call)} is optional, or spreads its arguments`);
  }
  requireNoCheckAndWrite(facts, call, api);

  switch (twin.kind) {
    case 'exists':
      return [promiseCallee(site, 'access'), ...awaitCall(call, '.then(() => true, () => false)')];
    case 'fs':
      requireSameFileArguments(facts, call, api);
      return [promiseCallee(site, twin.name), ...awaitCall(call)];
    case 'promisify':
      if (twin.name === 'scrypt' && !isJavaScript(call)) return scryptEdits(site);
      return [promisifiedCallee(site, twin.name), ...awaitCall(call)];
    case 'process':
      return processEdits(site, twin.name);
  }
}

function awaitCall(call: ts.CallExpression, suffix = ''): Edit[] {
  if (ts.isAwaitExpression(call.parent) && suffix === '') return [];
  return replaceWithUnary(call, ['await ', sourceOf(call), suffix], LAYERS.wrapper);
}

function processEdits(site: Site, name: string): Edit[] {
  const { facts, call } = site;
  const isUsed = destinationOf(call).kind !== 'dropped';
  return [
    promisifiedCallee(site, name),
    ...(isUsed ? [awaitOutput(call)] : awaitCall(call)),
    ...processOptionEdits(facts, call, name, isUsed),
    ...exitStatusEdits(facts, call),
  ];
}

function awaitOutput(call: ts.CallExpression): Edit {
  const guard = needsGuard(call) ? ';' : '';
  return replace(call, [`${guard}(await `, sourceOf(call), ').stdout'], LAYERS.wrapper);
}

/** The typings of `promisify(scrypt)` lose the result's type, so the promise is written out. */
function scryptEdits(site: Site): Edit[] {
  const { planner, call } = site;
  const callee = callbackCallee(site, 'scrypt');
  const local = (name: string): string => planner.names.within(call, name);
  const [resolve, reject, error, key] = ['resolve', 'reject', 'error', 'key'].map(local);
  const callback = `(${error}, ${key}) => (${error} ? ${reject}(${error}) : ${resolve}(${key}))`;
  const values = joinParts([...call.arguments.map(argument => [sourceOf(argument)]), [callback]], ', ');
  const executor = [`(${resolve}, ${reject}) => `, sourceOf(call.expression), '(', ...values, ')'];
  return [callee, ...replaceWithUnary(call, ['await new Promise<Buffer>(', ...executor, ')'])];
}

/** `fs.readFileSync` becomes `fs.promises.readFile`, and an imported `readFileSync` an imported `readFile`. */
function promiseCallee(site: Site, name: string): Edit {
  return renameCallee(site, name, 'fs/promises', ['promises', name]);
}

/** `gzipSync` becomes `gzip`. */
function callbackCallee(site: Site, name: string): Edit {
  return renameCallee(site, name, site.api.module, [name]);
}

/** `gzipSync` becomes `promisify(gzip)`. */
function promisifiedCallee(site: Site, name: string): Edit {
  const promisify = site.planner.names.fromNode(site.call, 'util', 'promisify');
  const callee = callbackCallee(site, name);
  const imports = [...(callee.imports ?? []), ...promisify.imports];
  return { ...callee, parts: [`${promisify.local}(`, ...callee.parts, ')'], imports };
}

/** A plain name is replaced by an import from `module`, and a member of an object by the `path` from that object. */
function renameCallee(site: Site, name: string, module: string, path: readonly [string, ...string[]]): Edit {
  const { planner, facts, call } = site;
  const callee = calleeOf(call) ?? call;
  if (!ts.isPropertyAccessExpression(callee)) {
    const { local, imports } = planner.names.fromNode(call, module, name);
    return { ...replace(callee, [local]), imports, releases: callee.getText() };
  }
  const object = callee.expression;
  if (!propertyTypeOf(facts, facts.typeOf(object), path[0])) {
    throw new Refusal(call, `${quote(object)} is not known to have an asynchronous \`${name}\``);
  }
  return replace(callee, [sourceOf(object), `.${path.join('.')}`]);
}

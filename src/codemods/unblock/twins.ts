import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { calleeOf, quote, rootOf } from '../../analysis/syntax/expressions.js';
import { bindingsOf, variableOf } from '../../analysis/syntax/scope.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { isAny, propertyTypeOf } from '../../analysis/types/types.js';
import { BLOCKING_SPAWN, type BlockingApi, FS_EXTRA } from '../../knowledge/blocking-apis.js';
import { FIRST_MAJOR_WITH_PROMISES, FS_PROMISES } from '../../knowledge/twins.js';
import { replaceWithUnary } from '../editor/awaits.js';
import { type Edit, joinParts, LAYERS, type Part, replace, sourceOf, wrap } from '../editor/edit.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { requireNoCheckAndWrite, requireNoLostUpdate } from './check-and-write.js';
import { requireNoDescriptor } from './descriptors.js';
import { requireNoTrailingFunction, requireSameOptions } from './file-arguments.js';
import { useHelper } from './file-helper.js';
import { fromFsPromises } from './fs-promises.js';
import { existsHelper, outputHelper, runHelper } from './helper-texts.js';
import { isOutputReadFromError, requireSameError } from './process-errors.js';
import { optionsArgumentOf, passesStderr, processOptionEdits } from './process-options.js';
import { planSpawn } from './spawned-children.js';
import { requireNoStub } from './stubs.js';
import { isResultIgnored, isUnpiped } from './unpiped-children.js';

/** A call of a blocking API that is being replaced. */
interface Site {
  readonly planner: Planner;
  readonly facts: Facts;
  readonly call: ts.CallExpression;
  readonly api: BlockingApi;
}

/** Turns a blocking call into an awaited call of its twin. */
export function planTwin(site: Site): Plan {
  const { planner, call, api } = site;
  requirePlainCall(call);
  const plan = planByKind(site);
  requireNoCheckAndWrite(planner, call, api);
  // What `--unsafe` lifts comes last, so that it is named only where it helps.
  requireNoStub(planner, call, api);
  requireNoLostUpdate(planner, call, api);
  return plan;
}

export function requirePlainCall(call: ts.CallExpression): void {
  if (ts.isOptionalChain(call) || call.arguments.some(ts.isSpreadElement)) {
    throw new Refusal(call, `${quote(call)} is optional, or spreads its arguments`);
  }
}

function planByKind(site: Site): Plan {
  const { planner, facts, call, api } = site;
  const { twin } = api;
  switch (twin.kind) {
    case 'none':
      if (api.name === BLOCKING_SPAWN && api.module !== '' && planner.options.namesFunction)
        return planAwaitedSpawn(planner, call, api.module);
      throw new Refusal(call, `${quote(call)} has no twin that can take its place`, `Instead, ${twin.advice}.`);
    case 'exists':
      return planExists(site);
    case 'fs':
      requireNoDescriptor(planner.codebase, call, api);
      requireSameOptions(facts, call, api, twin.name);
      return { edits: [fsCallee(site, twin.name), ...awaitCall(call)] };
    case 'fs-extra':
      requireNoTrailingFunction(facts, call, twin.name);
      requireSameOptions(facts, call, api, twin.name);
      return { edits: [fsExtraCallee(site, twin.name), ...awaitCall(call)] };
    case 'promisify':
      if (twin.name === 'scrypt' && !isJavaScript(call)) return { edits: scryptEdits(site) };
      return { edits: [promisifiedCallee(site, twin.name), ...awaitCall(call)] };
    case 'process':
      return planProcess(site, twin.name);
  }
}

/** `promise` is what is written for the call. */
export function awaitCall(call: ts.CallExpression, promise: readonly Part[] = [sourceOf(call)]): Edit[] {
  if (ts.isAwaitExpression(call.parent)) return [replace(call, promise, LAYERS.wrapper)];
  return replaceWithUnary(call, ['await ', ...promise], LAYERS.wrapper);
}

export function planAwaitedSpawn(planner: Planner, call: ts.CallExpression, module: string): Plan {
  const { edits = [], requires = [] } = planSpawn(planner, call, module);
  return { edits: [...edits, ...awaitCall(call)], requires };
}

function planExists(site: Site): Plan {
  const { planner, call } = site;
  const file = call.getSourceFile();
  const callee = calleeOf(call) ?? call;
  const object = ts.isPropertyAccessExpression(callee) ? callee.expression : undefined;
  const accessCallee = promiseCallee(site, 'access');
  // A file system that is handed in is out of a helper's sight.
  if (object && !isTopLevelName(object)) {
    return { edits: [accessCallee, ...awaitCall(call, [sourceOf(call), '.then(() => true, () => false)'])] };
  }
  const access = object
    ? { local: `${object.getText()}.promises.access`, imports: [] }
    : fromFsPromises(planner, file, 'access');
  const { name, requires } = useHelper(planner, call, existsHelper(planner, file, access));
  return { edits: [{ ...replace(callee, [name]), releases: accessCallee.releases }, ...awaitCall(call)], requires };
}

function isTopLevelName(node: ts.Node): boolean {
  const variable = variableOf(node);
  return variable !== undefined && bindingsOf(node.getSourceFile()).get(node.getText()) === variable;
}

function planProcess(site: Site, twin: string): Plan {
  const { planner, facts, call } = site;
  const options = optionsArgumentOf(facts, call, twin);
  if (options && isUnpiped(planner.codebase, options)) return planUnpiped(site, twin, options);
  const isUsed = destinationOf(call).kind !== 'dropped' || isOutputReadFromError(planner.codebase, call);
  const optionEdits = processOptionEdits(facts, call, twin, isUsed);
  requireSameError(planner.codebase, call);
  const helper = outputHelper(planner, call.getSourceFile(), passesStderr(facts, call, twin));
  const { name, requires } = useHelper(planner, call, helper);
  const output = awaitCall(call, [`${name}(`, sourceOf(call), ')']);
  return { edits: [promisifiedCallee(site, twin), ...output, ...optionEdits], requires };
}

function planUnpiped({ planner, call }: Site, twin: string, options: ts.Node): Plan {
  if (!isResultIgnored(planner.codebase, call) || isOutputReadFromError(planner.codebase, call)) {
    const reason = `the output of ${quote(call)} is read, although its \`stdio\` leaves none`;
    throw new Refusal(call, reason, 'Take out either, and run this again.');
  }
  requireSameError(planner.codebase, call);
  const { name, requires } = useHelper(planner, call, runHelper(planner, call.getSourceFile(), twin));
  const callee = calleeOf(call) ?? call;
  const lacksArguments = twin === 'execFile' && call.arguments[1] === options;
  const edits = [{ ...replace(callee, [name]), releases: rootOf(callee).getText() }, ...awaitCall(call)];
  return { edits: lacksArguments ? [...edits, wrap(options, '[], ')] : edits, requires };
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

/** Typings from before `fs.promises` leave `promisify`. */
function fsCallee(site: Site, name: string): Edit {
  const hasPromises = site.planner.nodeTypingsAt(site.call) >= FIRST_MAJOR_WITH_PROMISES;
  return hasPromises ? promiseCallee(site, name) : promisifiedCallee(site, name);
}

/** `fs.readFileSync` becomes `fs.promises.readFile`, and an imported `readFileSync` an imported `readFile`. */
function promiseCallee(site: Site, name: string): Edit {
  return renameCallee(site, name, FS_PROMISES.module, ['promises', name]);
}

/** `fs.copySync` becomes `fs.copy`. Unlike Node's modules, the package may have no types to ask. */
function fsExtraCallee(site: Site, name: string): Edit {
  const callee = calleeOf(site.call);
  if (callee && ts.isPropertyAccessExpression(callee)) return replace(callee.name, [name]);
  return renameCallee(site, name, FS_EXTRA, [name]);
}

/** `gzipSync` becomes `gzip`. */
function callbackCallee(site: Site, name: string): Edit {
  return renameCallee(site, name, site.api.module, [name]);
}

/** `gzipSync` becomes `promisify(gzip)`. */
function promisifiedCallee(site: Site, name: string): Edit {
  return promisified(site.planner, site.call, callbackCallee(site, name));
}

/** Puts `promisify` around what an edit writes for a callee. */
export function promisified({ names }: Planner, call: ts.CallExpression, callee: Edit): Edit {
  const promisify = names.fromNode(call, 'util', 'promisify');
  const imports = [...(callee.imports ?? []), ...promisify.imports];
  return { ...callee, parts: [`${promisify.local}(`, ...callee.parts, ')'], imports };
}

/** A plain name is replaced by an import from `module`, and a member of an object by the `path` from that object. */
function renameCallee(site: Site, name: string, module: string, path: readonly [string, ...string[]]): Edit {
  const { planner, facts, call } = site;
  const callee = calleeOf(call) ?? call;
  if (!ts.isPropertyAccessExpression(callee)) {
    const { local, imports } =
      module === FS_PROMISES.module ? fromFsPromises(planner, call, name) : planner.names.fromNode(call, module, name);
    return { ...replace(callee, [local]), imports, releases: callee.getText() };
  }
  const object = callee.expression;
  const type = facts.typeOf(object);
  if (!isAny(type) && !propertyTypeOf(facts, type, path[0])) {
    const advice = 'If its typings are old, upgrade them. Otherwise make this change by hand.';
    throw new Refusal(call, `${quote(object)} is not known to have an asynchronous \`${name}\``, advice);
  }
  return replace(callee, [sourceOf(object), `.${path.join('.')}`]);
}

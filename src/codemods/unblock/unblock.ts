import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { TypeFlags } from 'typescript/sync';
import type { Facts } from '../../analysis/facts.js';
import { always, at, findPath, stepsAt } from '../../analysis/flow/paths.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { blockingApiOf, blockingIn, blockingRouteOf, syncCalleeOf } from '../../analysis/summaries/blocking.js';
import { calleeNameOf, calleeOf, declaredNameOf, quote } from '../../analysis/syntax/expressions.js';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import { throughConstant } from '../../analysis/syntax/scope.js';
import { containerOf, isJavaScript, ownNodesIn } from '../../analysis/syntax/tree.js';
import { membersOf, propertyTypeOf } from '../../analysis/types/types.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import { needsGuard, replaceWithUnary } from '../editor/awaits.js';
import { type Edit, joinParts, LAYERS, type Part, replace, sourceOf } from '../editor/edit.js';
import type { Imported } from '../editor/names.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { allowAwaitAt } from '../propagate/make-async.js';
import { Refusal } from '../plan/refusal.js';
import { exitStatusEdits, processOptionEdits } from './processes.js';

/** Replaces a blocking call with its async twin or, for a call of a project function, all that this function blocks on. */
export function unblock(planner: Planner, blocking: ts.CallExpression, includeCheap: boolean): Change {
  return planner.change('unblock', blocking, (call, facts): Plan => {
    if (planner.isSuppressed('blocking-call', call))
      throw new Refusal(
        call,
        `${quote(call)} has a comment that suppresses \`blocking-call\``,
        'Remove the comment, or suppress the caller too.',
      );
    const api = blockingApiOf(facts, call);
    if (api) return { edits: twinEdits(planner, facts, call, api), requires: allowAwaitAt(planner, call) };
    const callee = syncCalleeOf(facts, call);
    return { requires: callee ? [unblockFunction(planner, callee, includeCheap)] : [] };
  });
}

function unblockFunction(planner: Planner, callee: FunctionNode, includeCheap: boolean): Change {
  return planner.change('unblock all', callee, (fn, facts) => {
    const { direct, links } = blockingIn(facts, fn, includeCheap);
    const calls = [
      ...direct.map(({ call }) => call),
      ...links
        .filter(({ to }) => blockingRouteOf(facts, to, includeCheap))
        .map(({ via }) => via)
        .filter(ts.isCallExpression),
    ];
    return { requires: calls.map(call => unblock(planner, call, includeCheap)) };
  });
}

function twinEdits(planner: Planner, facts: Facts, call: ts.CallExpression, api: BlockingApi): Edit[] {
  const { twin } = api;
  if (twin.kind === 'none')
    throw new Refusal(call, `${quote(call)} has no twin that can take its place`, `Instead, ${twin.advice}.`);
  if (ts.isOptionalChain(call) || call.arguments.some(ts.isSpreadElement))
    throw new Refusal(call, `${quote(call)} is optional, or spreads its arguments`);
  requireNoCheckAndWrite(facts, call, api);
  const rename = (name: string, isFromPromises: boolean, wrapper?: Imported): Edit =>
    renameCallee(planner, facts, call, api, name, isFromPromises, wrapper);
  const promisify = (): Imported => planner.names.fromNode(call, 'util', 'promisify');
  const awaitIt = (after = ''): Edit[] =>
    ts.isAwaitExpression(call.parent) && !after
      ? []
      : replaceWithUnary(call, ['await ', sourceOf(call), after], LAYERS.wrapper);

  switch (twin.kind) {
    case 'exists':
      return [rename('access', true), ...awaitIt('.then(() => true, () => false)')];
    case 'fs':
      requireSameFileArguments(facts, call, api);
      return [rename(twin.name, true), ...awaitIt()];
    case 'promisify':
      return twin.name === 'scrypt' && !isJavaScript(call)
        ? scryptEdits(planner, call, rename(twin.name, false))
        : [rename(twin.name, false, promisify()), ...awaitIt()];
    case 'process': {
      const isUsed = destinationOf(call).kind !== 'dropped';
      const result = isUsed
        ? [replace(call, [`${needsGuard(call) ? ';' : ''}(await `, sourceOf(call), ').stdout'], LAYERS.wrapper)]
        : awaitIt();
      return [
        rename(twin.name, false, promisify()),
        ...result,
        ...processOptionEdits(facts, call, twin.name, isUsed),
        ...exitStatusEdits(planner, facts, call),
      ];
    }
  }
}

/** `fs.readFileSync` becomes `fs.promises.readFile`, and an imported `readFileSync` an imported `readFile`. */
function renameCallee(
  planner: Planner,
  facts: Facts,
  call: ts.CallExpression,
  api: BlockingApi,
  name: string,
  isFromPromises: boolean,
  wrapper: Imported | undefined,
): Edit {
  const callee = calleeOf(call) ?? call;
  const wrapped = (parts: Part[]): Part[] => (wrapper ? [`${wrapper.local}(`, ...parts, ')'] : parts);
  if (ts.isPropertyAccessExpression(callee)) {
    if (!propertyTypeOf(facts, facts.typeOf(callee.expression), isFromPromises ? 'promises' : name))
      throw new Refusal(call, `${quote(callee.expression)} is not known to have an asynchronous \`${name}\``);
    return {
      ...replace(callee, wrapped([sourceOf(callee.expression), `${isFromPromises ? '.promises' : ''}.${name}`])),
      imports: wrapper?.imports ?? [],
    };
  }
  const { local, imports } = planner.names.fromNode(call, isFromPromises ? 'fs/promises' : api.module, name);
  return {
    ...replace(callee, wrapped([local])),
    imports: [...imports, ...(wrapper?.imports ?? [])],
    releases: callee.getText(),
  };
}

/** The typings of `promisify(scrypt)` lose the result's type. */
function scryptEdits({ names }: Planner, call: ts.CallExpression, rename: Edit): Edit[] {
  const [resolve, reject, error, key] = ['resolve', 'reject', 'error', 'key'].map(name => names.within(call, name));
  const callback = `(${error}, ${key}) => (${error} ? ${reject}(${error}) : ${resolve}(${key}))`;
  const values = joinParts([...call.arguments.map(argument => [sourceOf(argument)]), [callback]], ', ');
  return [
    rename,
    ...replaceWithUnary(call, [
      `await new Promise<Buffer>((${resolve}, ${reject}) => `,
      sourceOf(call.expression),
      '(',
      ...values,
      '))',
    ]),
  ];
}

/** A check and a write of the same path are one step only while nothing awaits between them. */
function requireNoCheckAndWrite(facts: Facts, call: ts.CallExpression, api: BlockingApi): void {
  const pathsOf = (each: ts.CallExpression): string[] =>
    each.arguments
      .slice(0, /^(?:rename|copyFile|cp|link|symlink)Sync$/.test(blockingApiOf(facts, each)?.name ?? '') ? 2 : 1)
      .map(path => path.getText());
  if (!api.cheap && !api.writes) return;
  const partner = ownNodesIn(containerOf(call), SyntaxKind.CallExpression).find(other => {
    const [check, write] = api.cheap ? [call, other] : [other, call];
    return (
      blockingApiOf(facts, check)?.cheap &&
      blockingApiOf(facts, write)?.writes &&
      pathsOf(write).includes(pathsOf(check)[0] ?? '') &&
      findPath({ from: stepsAt(check), to: at(write), throws: always })
    );
  });
  if (partner)
    throw new Refusal(
      call,
      `${quote(call)} and ${quote(partner)} check and write the same path, and an await between them would open a race`,
      'Write without the check, with the `wx` flag or `recursive` or `force`, and handle the error.',
    );
}

function requireSameFileArguments(facts: Facts, call: ts.CallExpression, api: BlockingApi): void {
  const [path, options] = call.arguments;
  const isDescriptor =
    path !== undefined &&
    (membersOf(facts, facts.typeOf(path)).some(type => type.flags & TypeFlags.NumberLike) ||
      /(?:^|\.|_)fd$|Fd$/.test(path.getText()) ||
      calleeNameOf(throughConstant(path)) === 'openSync');
  if (isDescriptor)
    throw new Refusal(
      call,
      `${quote(call)} may be given a file descriptor, which its twin does not take`,
      'Use a FileHandle or a stream.',
    );
  if (
    /^l?statSync$/.test(api.name) &&
    options &&
    (!ts.isObjectLiteralExpression(options) ||
      options.properties.some(property => declaredNameOf(property) !== 'bigint'))
  ) {
    throw new Refusal(call, 'the asynchronous `stat` ignores `throwIfNoEntry`', 'Catch ENOENT by hand.');
  }
}

// `klaw-sync` has no twin, but what it does fits into a small helper.

import type * as ts from 'typescript/ast';
import { calleeOf } from '../../analysis/syntax/expressions.js';
import { importedOriginOf } from '../../analysis/types/module-members.js';
import { FS_CALLS_OF_PACKAGES, KLAW_SYNC } from '../../knowledge/package-twins.js';
import { FILE_SYSTEM_MODULES } from '../../knowledge/stubs.js';
import { replace } from '../editor/edit.js';
import { typingOf } from '../editor/typing.js';
import type { Plan, Planner } from '../plan/planner.js';
import { allowAwaitAt } from '../propagate/make-async.js';
import { type Helper, useHelper } from './file-helper.js';
import { fromFsPromises } from './fs-promises.js';
import { requireSharedOptions } from './package-options.js';
import { requireNoneStubbed } from './stubs.js';
import { awaitCall, requirePlainCall } from './twins.js';

/** Nothing, unless the call is one of `klaw-sync` in a known version. */
export function planTreeWalk(planner: Planner, call: ts.CallExpression): Plan | undefined {
  if (importedOriginOf(call.expression) !== KLAW_SYNC.module || call.arguments.length > 2) return undefined;
  const major = planner.codebase.majorOf(KLAW_SYNC.module, call);
  const statFunction = KLAW_SYNC.statFunctions.get(major ?? -1);
  if (statFunction === undefined) return undefined;
  requirePlainCall(call);
  requireSharedOptions(call, call.arguments[1], KLAW_SYNC);
  requireNoneStubbed(planner, call, [KLAW_SYNC.module, ...FILE_SYSTEM_MODULES, ...FS_CALLS_OF_PACKAGES]);
  const { name, requires } = useHelper(planner, call, walkHelper(planner, call.getSourceFile(), statFunction));
  const callee = calleeOf(call) ?? call;
  const edits = [{ ...replace(callee, [name]), releases: callee.getText() }, ...awaitCall(call)];
  return { edits, requires: [...requires, ...allowAwaitAt(planner, call)] };
}

const SUMMARY = 'Lists all that lies below a folder, depth first.';
const OPTIONS_TYPE = '{ nodir?: boolean; nofile?: boolean }';

function walkHelper(planner: Planner, file: ts.SourceFile, statFunction: string): Helper {
  const typing = typingOf(planner.factsAt(file), file);
  const readdir = fromFsPromises(planner, file, 'readdir');
  const stat = fromFsPromises(planner, file, statFunction);
  const resolve = planner.names.fromNode(file, 'path', 'resolve', 'resolvePath');
  const items = `{ path: string; stats: import('${planner.names.specifierFor(file, 'fs')}').Stats }[]`;
  const typed = (type: string): string => (typing === 'code' ? `: ${type}` : '');
  const parameters = `folder${typed('string')}, options${typed(OPTIONS_TYPE)} = {}`;
  const tags = [
    ' * @param {string} folder',
    ` * @param {${OPTIONS_TYPE}} [options]`,
    ` * @returns {Promise<${items}>}`,
  ];
  const linesFor = (name: string): string[] => [
    ...(typing === 'comments' ? ['/**', ` * ${SUMMARY}`, ...tags, ' */'] : [`/** ${SUMMARY} */`]),
    `async function ${name}(${parameters})${typed(`Promise<${items}>`)} {`,
    `  const items${typed(items)} = [];`,
    `  for (const entry of await ${readdir.local}(folder)) {`,
    `    const entryPath = ${resolve.local}(folder, entry);`,
    `    const stats = await ${stat.local}(entryPath);`,
    '    const isLeftOut = stats.isDirectory() ? options.nodir : options.nofile;',
    '    if (!isLeftOut) items.push({ path: entryPath, stats });',
    '    if (!stats.isDirectory()) continue;',
    `    for (const item of await ${name}(entryPath, options)) items.push(item);`,
    '  }',
    '  return items;',
    '}',
  ];
  return { names: ['listTree'], linesFor, imports: [...readdir.imports, ...stat.imports, ...resolve.imports] };
}

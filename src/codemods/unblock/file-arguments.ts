import * as ts from 'typescript/ast';
import { TypeFlags } from 'typescript/sync';
import type { Facts } from '../../analysis/facts.js';
import { calleeNameOf, declaredNameOf, quote } from '../../analysis/syntax/expressions.js';
import { throughConstant } from '../../analysis/syntax/scope.js';
import { membersOf } from '../../analysis/types/types.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import { DESCRIPTOR_NAME, DESCRIPTOR_SOURCES, SHARED_STAT_OPTIONS, STAT_FUNCTIONS } from '../../knowledge/twins.js';
import { Refusal } from '../plan/refusal.js';

/** Refuses arguments that the twin in `fs/promises` would treat differently. */
export function requireSameFileArguments(facts: Facts, call: ts.CallExpression, api: BlockingApi): void {
  const [path, options] = call.arguments;
  if (path && mayBeDescriptor(facts, path)) {
    const reason = `${quote(call)} may be given a file descriptor, which its twin does not take`;
    throw new Refusal(call, reason, 'Use a FileHandle or a stream.');
  }
  if (STAT_FUNCTIONS.has(api.name) && options && !hasOnlySharedStatOptions(options)) {
    throw new Refusal(call, 'the asynchronous `stat` ignores `throwIfNoEntry`', 'Catch ENOENT by hand.');
  }
}

function mayBeDescriptor(facts: Facts, path: ts.Node): boolean {
  if (membersOf(facts, facts.typeOf(path)).some(type => type.flags & TypeFlags.NumberLike)) return true;
  if (DESCRIPTOR_NAME.test(path.getText())) return true;
  return DESCRIPTOR_SOURCES.has(calleeNameOf(throughConstant(path)) ?? '');
}

function hasOnlySharedStatOptions(options: ts.Node): boolean {
  if (!ts.isObjectLiteralExpression(options)) return false;
  return options.properties.every(property => SHARED_STAT_OPTIONS.has(declaredNameOf(property) ?? ''));
}

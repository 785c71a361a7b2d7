// `spawnSync`, of Node or of cross-spawn. It takes a long helper, which is worth its lines only in a named function.

import * as ts from 'typescript/ast';
import { type Type, TypeFlags } from 'typescript/sync';
import type { Facts } from '../../analysis/facts.js';
import { calleeOf, quote, rootOf, unwrap } from '../../analysis/syntax/expressions.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { importedOriginOf } from '../../analysis/types/module-members.js';
import { isArrayType } from '../../analysis/types/origins.js';
import { isNullishType, membersOf, propertyTypeOf } from '../../analysis/types/types.js';
import { factsAt, sourcesOf } from '../../analysis/untyped/sources.js';
import { UNPIPED_PROCESS_OPTIONS } from '../../knowledge/twins.js';
import { type Edit, replace, wrap } from '../editor/edit.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { useHelper } from './file-helper.js';
import { spawnHelper } from './spawn-helper.js';

/** Makes the call one of a helper around the `spawn` of `module`. The caller adds the `await`. */
export function planSpawn(planner: Planner, call: ts.CallExpression, module: string): Plan {
  if (importedOriginOf(call.expression) === undefined)
    throw new Refusal(call, `${quote(call)} is handed in, and a helper would go past it to the real \`spawn\``);
  const facts = planner.factsAt(call);
  const argumentEdits = argumentEditsOf(facts, call);
  const { name, requires } = useHelper(planner, call, spawnHelper(planner, call.getSourceFile(), module));
  const callee = calleeOf(call) ?? call;
  const renaming = { ...replace(callee, [name + typeArgumentOf(facts, call)]), releases: rootOf(callee).getText() };
  return { edits: [renaming, ...argumentEdits], requires };
}

/** The options may stand in place of the arguments, and the helper takes them third. */
function argumentEditsOf(facts: Facts, call: ts.CallExpression): Edit[] {
  const [, second, third] = call.arguments;
  if (!second || third) return [];
  const sources = sourcesOf(facts.codebase, second);
  if (sources.every(source => isList(factsAt(facts.codebase, source), source))) return [];
  if (sources.every(source => isOptions(factsAt(facts.codebase, source), source))) return [wrap(second, '[], ')];
  const reason = `nothing shows whether ${quote(second)} holds the arguments or the options of ${quote(call)}`;
  throw new Refusal(second, reason, 'Pass both, and run this again.');
}

function isList(facts: Facts, value: ts.Node): boolean {
  return membersOf(facts, facts.typeOf(value)).every(type => isNullishType(type) || isArrayType(facts, type));
}

function isOptions(facts: Facts, value: ts.Node): boolean {
  if (ts.isObjectLiteralExpression(unwrap(value))) return true;
  return [...UNPIPED_PROCESS_OPTIONS].some(option => propertyTypeOf(facts, facts.typeOf(value), option));
}

/** The type of the output, unless that is the helper's default. */
function typeArgumentOf(facts: Facts, call: ts.CallExpression): string {
  const output = isJavaScript(call) ? undefined : propertyTypeOf(facts, facts.typeOf(call), 'stdout');
  const members = output ? membersOf(facts, output) : [];
  const texts = members.filter(isText);
  if (texts.length === 0) return '';
  return texts.length === members.length ? '<string>' : '<string | Buffer>';
}

function isText({ flags }: Type): boolean {
  return (flags & TypeFlags.StringLike) !== 0;
}

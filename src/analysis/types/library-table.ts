import * as ts from 'typescript/ast';
import { ObjectFlags, type Type } from 'typescript/sync';
import { LIBRARIES } from '../../knowledge/libraries.js';
import { addTo } from '../../support/collections.js';
import type { LibraryEntry, Treatment } from '../../workspace/config.js';
import type { Codebase } from '../codebase.js';
import type { Facts } from '../facts.js';
import { argumentsOf, calleeOf } from '../syntax/expressions.js';
import { apiOf, definitionOf } from './definitions.js';
import { isConfigured, mayBeListed } from './libraries-in-reach.js';
import { importedOriginOf } from './module-members.js';
import { isPlatformOrigin, lineageOf, type Origin, originOf } from './origins.js';
import { declaredOriginOf, packageNameIn } from './written-origins.js';

interface Patterns {
  readonly calls: RegExp | undefined;
  readonly types: RegExp | undefined;
}

/** The patterns of each treatment, with those that the config adds. */
function compileTable({ workspace }: Codebase): ReadonlyMap<Treatment, Patterns> {
  const entries = [...LIBRARIES, ...(workspace.config.settings.libraries ?? [])];
  const byTreatment = new Map<Treatment, LibraryEntry[]>();
  for (const entry of entries) addTo(byTreatment, entry.treatment, entry);
  const table = new Map<Treatment, Patterns>();
  for (const [treatment, own] of byTreatment) {
    table.set(treatment, { calls: patternOf(own, 'calls'), types: patternOf(own, 'types') });
  }
  return table;
}

function patternOf(entries: readonly LibraryEntry[], field: keyof Patterns): RegExp | undefined {
  const globs = entries.flatMap(entry => (entry[field] ?? []).map(name => `${entry.package}#${name}`));
  const sources = globs.map(glob => glob.replace(/[.+?^${}()|[\]\\]/g, '\\$&').replaceAll('*', '.*'));
  return sources.length === 0 ? undefined : new RegExp(`^(?:${sources.join('|')})$`);
}

export function typeIs(facts: Facts, type: Type, treatment: Treatment): boolean {
  const types = facts.codebase.onceByText(compileTable).get(treatment)?.types;
  if (!types) return false;
  const ownPackage = isConfigured(facts) ? packageNameIn(facts, facts.project.folder) : '';
  return lineageOf(facts, type).some(origin => types.test(origin.startsWith('#') ? ownPackage + origin : origin));
}

/** The same, or by the type that declares its `then`: `Omit<Query, 'where'>` keeps no other trace of `Query`. */
export function thenableIs(facts: Facts, type: Type, treatment: Treatment): boolean {
  if (typeIs(facts, type, treatment)) return true;
  const types = facts.codebase.onceByText(compileTable).get(treatment)?.types;
  if (!types || !type.isObjectType() || !(type.objectFlags & ObjectFlags.Mapped)) return false;
  const then = facts.propertyOf(type, 'then');
  const method = then && facts.symbolOfType(facts.typeOfSymbol(then));
  return method !== undefined && types.test(originOf(facts, method).replace(/\.then$/, ''));
}

/** The treatments of functions that libraries make at run time, which only their type tells apart. */
const BY_CALLEE_TYPE: ReadonlySet<Treatment> = new Set(['safe-to-float', 'settled-by-others']);

/** Matches the callee itself, or the interface that types it, as for a function that a hook returned. */
export function callIs(facts: Facts, call: ts.Node, treatment: Treatment): boolean {
  const calls = facts.codebase.onceByText(compileTable).get(treatment)?.calls;
  const callee = calleeOf(call);
  if (!calls || !callee || !mayBeListed(facts, callee.getSourceFile(), treatment)) return false;
  const count = ts.isCallOrNewExpression(call) ? argumentsOf(call).length : 0;
  const matches = (origin: Origin): boolean => calls.test(origin) || calls.test(`${origin}/${count}`);
  const origin = apiOf(facts, call) ?? originOutsidePackages(facts, callee);
  if (origin !== undefined && matches(origin)) return true;
  if (!BY_CALLEE_TYPE.has(treatment) || isPlatformOrigin(origin)) return false;
  return lineageOf(facts, facts.typeOf(callee)).some(matches);
}

/** For a callee that no installed package declares. A config may also describe the project's own code. */
function originOutsidePackages(facts: Facts, callee: ts.Node): Origin | undefined {
  const { node } = definitionOf(facts, callee);
  // Every export of a bare `declare module 'x'` leads to that one declaration.
  if (!node || ts.isModuleDeclaration(node)) return importedOriginOf(callee);
  if (isConfigured(facts) || node.getSourceFile().isDeclarationFile) return declaredOriginOf(facts, node);
  return importedOriginOf(callee);
}

/** Whether the table says so of an expression, by its type or by the call that makes it. */
export function valueIs(facts: Facts, expression: ts.Node, treatment: Treatment): boolean {
  return typeIs(facts, facts.typeOf(expression), treatment) || callIs(facts, expression, treatment);
}

/** The names that a project's config adds to the table, for rules that rule out files and calls by name. */
export function configuredNames(facts: Facts, treatment: Treatment): string[] {
  const { libraries = [] } = facts.codebase.workspace.config.settings;
  return libraries.filter(entry => entry.treatment === treatment).flatMap(entry => entry.calls ?? []);
}

import type * as ts from 'typescript/ast';
import type { Type } from 'typescript/sync';
import { LIBRARIES } from '../../knowledge/libraries.js';
import { addTo } from '../../support/collections.js';
import { folderOf } from '../../support/paths.js';
import type { LibraryEntry, Treatment } from '../../workspace/config.js';
import { nearestPackage } from '../../workspace/projects/packages.js';
import type { Codebase } from '../codebase.js';
import type { Facts } from '../facts.js';
import { calleeOf } from '../syntax/expressions.js';
import { qualifiedName } from '../syntax/functions.js';
import { fileOf } from '../syntax/tree.js';
import { apiOf, definitionOf } from './definitions.js';
import { extendsType, lineageOf, type Origin } from './origins.js';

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
  const types = facts.codebase.once(compileTable).get(treatment)?.types;
  if (!types) return false;
  const ownPackage = isConfigured(facts) ? packageNameIn(facts, facts.project.folder) : '';
  return lineageOf(facts, type).some(origin => types.test(origin.startsWith('#') ? ownPackage + origin : origin));
}

/** Matches the callee itself, or the interface that types it, as for a function that a hook returned. */
export function callIs(facts: Facts, call: ts.Node, treatment: Treatment): boolean {
  const calls = facts.codebase.once(compileTable).get(treatment)?.calls;
  const callee = calleeOf(call);
  if (!calls || !callee) return false;
  const api = apiOf(facts, call);
  if (api) return calls.test(api);
  if (isConfigured(facts) && calls.test(ownOriginOf(facts, callee))) return true;
  return treatment === 'safe-to-float' && extendsType(facts, facts.typeOf(callee), calls);
}

function ownOriginOf(facts: Facts, callee: ts.Node): Origin {
  const { node } = definitionOf(facts, callee);
  return node ? `${packageNameIn(facts, folderOf(fileOf(node)))}#${qualifiedName(node)}` : '';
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

function isConfigured(facts: Facts): boolean {
  return facts.codebase.workspace.config.settings.libraries !== undefined;
}

// A config may also describe the project's own code, under the name in its package.json.
function packageNameIn({ codebase }: Facts, folder: string): string {
  return String(nearestPackage(codebase.disk, folder, manifest => 'name' in manifest)?.manifest.name ?? '');
}

import type * as ts from 'typescript/ast';
import type { Type } from 'typescript/sync';
import { LIBRARIES } from '../../knowledge/libraries.js';
import type { Treatment } from '../../workspace/config.js';
import { nearestPackage } from '../../workspace/projects/packages.js';
import { folderOf } from '../../support/paths.js';
import type { Codebase } from '../codebase.js';
import type { Facts } from '../facts.js';
import { calleeOf } from '../syntax/expressions.js';
import { qualifiedName } from '../syntax/functions.js';
import { fileOf } from '../syntax/tree.js';
import { apiOf, definitionOf } from './definitions.js';
import { lineageOf } from './origins.js';

interface Patterns {
  readonly calls: RegExp | undefined;
  readonly types: RegExp | undefined;
}

function compileTable({ workspace }: Codebase): (treatment: Treatment) => Patterns {
  const entries = [...LIBRARIES, ...(workspace.config.settings.libraries ?? [])];
  const compiled = new Map<Treatment, Patterns>();
  const compile = (treatment: Treatment, field: 'calls' | 'types'): RegExp | undefined => {
    const globs = entries
      .filter(entry => entry.treatment === treatment)
      .flatMap(entry => (entry[field] ?? []).map(name => `${entry.package}#${name}`));
    return globs.length === 0
      ? undefined
      : new RegExp(
          `^(?:${globs.map(glob => glob.replace(/[.+?^${}()|[\]\\]/g, '\\$&').replaceAll('*', '.*')).join('|')})$`,
        );
  };
  return treatment => {
    const patterns = compiled.get(treatment) ?? {
      calls: compile(treatment, 'calls'),
      types: compile(treatment, 'types'),
    };
    compiled.set(treatment, patterns);
    return patterns;
  };
}

export function typeIs(facts: Facts, type: Type, treatment: Treatment): boolean {
  const { types } = facts.codebase.once(compileTable)(treatment);
  if (!types) return false;
  return lineageOf(facts, type).some(
    origin =>
      types.test(origin) || (origin.startsWith('#') && ownPackageNames(facts).some(name => types.test(name + origin))),
  );
}

/** Matches the callee itself, or the interface that types it, as for a function that a hook returned. */
export function callIs(facts: Facts, call: ts.Node, treatment: Treatment): boolean {
  const { calls } = facts.codebase.once(compileTable)(treatment);
  const callee = calleeOf(call);
  if (!calls || !callee) return false;
  const api = apiOf(facts, call);
  if (api) return calls.test(api);
  const { node } = definitionOf(facts, callee);
  if (
    node &&
    isConfigured(facts) &&
    calls.test(`${packageNameIn(facts, folderOf(fileOf(node)))}#${qualifiedName(node)}`)
  )
    return true;
  return treatment === 'safe-to-float' && lineageOf(facts, facts.typeOf(callee)).some(origin => calls.test(origin));
}

/** Whether the table says so of an expression, by its type or by the call that makes it. */
export function valueIs(facts: Facts, expression: ts.Node, treatment: Treatment): boolean {
  return typeIs(facts, facts.typeOf(expression), treatment) || callIs(facts, expression, treatment);
}

/** The names that a project's config adds to the table, for rules that rule out files and calls by name. */
export function configuredNames(facts: Facts, treatment: Treatment): string[] {
  return (facts.codebase.workspace.config.settings.libraries ?? [])
    .filter(entry => entry.treatment === treatment)
    .flatMap(entry => entry.calls ?? []);
}

function isConfigured(facts: Facts): boolean {
  return facts.codebase.workspace.config.settings.libraries !== undefined;
}

// A config may also describe the project's own code, under the name in its package.json.
function packageNameIn({ codebase }: Facts, folder: string): string {
  return String(nearestPackage(codebase.disk, folder, manifest => 'name' in manifest)?.manifest.name ?? '');
}

function ownPackageNames(facts: Facts): string[] {
  return isConfigured(facts) ? [packageNameIn(facts, facts.project.folder)] : [];
}

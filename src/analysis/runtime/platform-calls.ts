import * as ts from 'typescript/ast';
import type { PlatformFunction } from '../../knowledge/platform.js';
import type { Facts } from '../facts.js';
import { calleeOf, lastNameOf } from '../syntax/expressions.js';
import { variableOf } from '../syntax/scope.js';
import { apiOf } from '../types/definitions.js';

/**
 * Whether a call runs one of these functions of the platform. A method or a global goes by the name that is written.
 * A variable, which may be an import, is followed to what it stands for, whatever its own name.
 */
export function callsPlatform(facts: Facts, call: ts.Node, { names, home }: PlatformFunction): boolean {
  const callee = calleeOf(call);
  if (!callee) return false;
  if (!names.has(lastNameOf(callee) ?? '') && !mayBeRenamed(callee)) return false;
  const api = apiOf(facts, call) ?? '';
  return home.test(api) && names.has(api.split(/[#.]/).at(-1) ?? '');
}

/** No search of the project's text can rule it out, since a package may export it under another name. */
function mayBeRenamed(callee: ts.Node): boolean {
  return ts.isIdentifier(callee) && variableOf(callee) !== undefined;
}

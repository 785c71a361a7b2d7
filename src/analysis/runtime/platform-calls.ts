import * as ts from 'typescript/ast';
import type { PlatformFunction } from '../../knowledge/platform.js';
import { getOrCompute } from '../../support/collections.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import type { Facts } from '../facts.js';
import { isMentionedIn } from '../references/mentions.js';
import { calleeOf, lastNameOf } from '../syntax/expressions.js';
import { variableOf } from '../syntax/scope.js';
import { apiOf } from '../types/definitions.js';

/**
 * Whether a call runs one of these functions of the platform. A method or a global goes by the name that is written.
 * A variable, which may be an import, is followed to what it stands for, whatever its own name.
 */
export function callsPlatform(facts: Facts, call: ts.Node, platform: PlatformFunction): boolean {
  const { names, home } = platform;
  const callee = calleeOf(call);
  if (!callee) return false;
  if (!names.has(lastNameOf(callee) ?? '') && !mayBeRenamed(facts, callee, platform)) return false;
  const api = apiOf(facts, call) ?? '';
  return home.test(api) && names.has(api.split(/[#.]/).at(-1) ?? '');
}

function mayBeRenamed(facts: Facts, callee: ts.Node, platform: PlatformFunction): boolean {
  if (!ts.isIdentifier(callee)) return false;
  if (TAKES_SHORT_CUTS && !isMentionedIn(facts, wordFor(platform))) return false;
  return variableOf(callee) !== undefined;
}

const words = new Map<PlatformFunction, RegExp>();

/** One of its names where it is not called, as code that renames it must have. An escape can spell any name. */
function wordFor(platform: PlatformFunction): RegExp {
  const anyName = (): RegExp =>
    new RegExp(String.raw`\b(?:${[...platform.names].join('|')})\b(?!\()|\\u00[4-7]|\\u\{0*[4-7]\w\}`);
  return getOrCompute(words, platform, anyName);
}

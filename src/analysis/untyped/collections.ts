import * as ts from 'typescript/ast';
import {
  ARRAY_ONLY_MEMBERS,
  ARRAY_PRESERVERS,
  COLLECTION_KINDS,
  type CollectionKind,
  METHODS_OF_SELECTIONS,
} from '../../knowledge/frameworks.js';
import type { Codebase } from '../codebase.js';
import { placeOf } from '../shared-state/places.js';
import { asMethodCall, lastNameOf, type MethodCall, methodNameOf, receiverOf } from '../syntax/expressions.js';
import { accessesOf, staticMethodOf, usesOf, variableOf } from '../syntax/scope.js';
import { lineageOf } from '../types/origins.js';
import { factsAt, isParsedJson, isUntyped, sourcesOf } from './sources.js';

/** A value that is known to be none of the built-in collections. */
const OTHER = 'other';

/** Which built-in collection the untyped receiver of a call is, by what is put into it, or else by how it is used. */
export function untypedCollectionKindOf(codebase: Codebase, call: MethodCall): CollectionKind | undefined {
  const collection = receiverOf(call);
  if (!isUntyped(codebase, collection)) return undefined;
  const [kind, another] = new Set(kindsOf(codebase, collection));
  if (kind) return another || kind === OTHER ? undefined : kind;
  return mentionsOf(collection).some(mention => showsArray(mention, call)) ? 'array' : undefined;
}

function kindsOf(
  codebase: Codebase,
  collection: ts.Node,
  seen = new Set<ts.Node>(),
): (CollectionKind | typeof OTHER)[] {
  return sourcesOf(codebase, collection).flatMap(source => {
    if (seen.has(source)) return [];
    seen.add(source);
    if (!isUntyped(codebase, source)) return [kindOfTyped(codebase, source)];
    if (isParsedJson(source) || asMethodCall(source, 'split')) return ['array'];
    if (ts.isNewExpression(source)) return [OTHER];
    const copy = asMethodCall(source, ARRAY_PRESERVERS);
    return copy ? kindsOf(codebase, receiverOf(copy), seen) : [];
  });
}

function kindOfTyped(codebase: Codebase, source: ts.Node): CollectionKind | typeof OTHER {
  const facts = factsAt(codebase, source);
  const [origin = ''] = lineageOf(facts, facts.typeOf(source));
  return COLLECTION_KINDS.get(origin.replace(/^lib#/, '')) ?? OTHER;
}

function mentionsOf(collection: ts.Node): readonly ts.Node[] {
  const variable = variableOf(collection);
  if (variable) return usesOf(variable);
  const place = placeOf(collection);
  if (place === undefined) return [];
  return accessesOf(collection.getSourceFile(), lastNameOf(collection)).filter(other => placeOf(other) === place);
}

function showsArray(mention: ts.Node, call: MethodCall): boolean {
  const { parent } = mention;
  if (staticMethodOf(parent, 'Array') === 'isArray') return true;
  if (!ts.isPropertyAccessExpression(parent)) return false;
  const member = parent.name.text;
  return member === 'length' ? !METHODS_OF_SELECTIONS.has(methodNameOf(call)) : ARRAY_ONLY_MEMBERS.has(member);
}

import * as ts from 'typescript/ast';
import {
  ARRAY_ONLY_MEMBERS,
  ARRAY_ONLY_METHODS,
  ARRAY_PRESERVERS,
  COLLECTION_KINDS,
  COLLECTION_LIBRARIES,
  type CollectionKind,
  METHODS_OF_SELECTIONS,
} from '../../knowledge/frameworks.js';
import { METHODS_THAT_SELECTIONS_LACK } from '../../knowledge/selections.js';
import { closureOf } from '../../support/collections.js';
import type { Codebase } from '../codebase.js';
import { referencesIn } from '../references/references.js';
import { dependsOn } from '../runtime/realm.js';
import { placeOf } from '../shared-state/places.js';
import {
  asMethodCall,
  asPlainAssignment,
  lastNameOf,
  type MethodCall,
  methodCallOn,
  methodNameOf,
  receiverOf,
} from '../syntax/expressions.js';
import { accessesOf, staticMethodOf, usesOf, variableOf } from '../syntax/scope.js';
import { lineageOf } from '../types/origins.js';
import { prototypeMembersNamed } from './prototypes.js';
import { factsAt, isParsedJson, isUntyped, sourcesOf } from './sources.js';

/** A value that is known to be none of the built-in collections. */
const OTHER = 'other';

/** Which built-in collection the untyped receiver of a call is, by what is put into it, or else by how it is used. */
export function untypedCollectionKindOf(codebase: Codebase, call: MethodCall): CollectionKind | undefined {
  const collection = receiverOf(call);
  if (!isUntyped(codebase, collection)) return undefined;
  const [kind, another] = new Set(kindsOf(codebase, collection));
  if (kind) return another || kind === OTHER ? undefined : kind;
  const isShown = mentionsOf(collection).some(mention => showsArray(mention, call));
  if (isShown) return 'array';
  const isTelling = isShownByMethods(call) || isShownByResult(call);
  return isTelling && isOnlyOfArrays(codebase, call) ? 'array' : undefined;
}

/** As in `x.flatMap(…)` and `x.filter(…).map(…).join()`. */
function isShownByMethods(call: MethodCall): boolean {
  const names = methodsAround(call).map(methodNameOf);
  return names.some(name => ARRAY_ONLY_METHODS.has(name)) || isForEachOfCopy(call);
}

/** As in `rows = x.map(…)`, if `rows` is used as nothing but an array, and as neither a selection nor a stream is. */
function isShownByResult(call: MethodCall): boolean {
  const result = ARRAY_PRESERVERS.has(methodNameOf(call)) ? variableGiven(call) : undefined;
  const uses = result ? usesOf(result).map(use => use.parent) : [];
  const members = uses.filter(ts.isPropertyAccessExpression).map(({ name }) => name.text);
  if (!members.every(member => member in Array.prototype)) return false;
  if (members.some(member => ARRAY_ONLY_MEMBERS.has(member))) return true;
  return members.includes('length') && members.some(member => METHODS_THAT_SELECTIONS_LACK.has(member));
}

function variableGiven({ parent }: ts.Node): ts.Node | undefined {
  if (ts.isVariableDeclaration(parent)) return ts.isIdentifier(parent.name) ? parent : undefined;
  const assignment = asPlainAssignment(parent);
  return assignment && variableOf(assignment.left);
}

/** Whether nothing else in sight has such a method. */
function isOnlyOfArrays(codebase: Codebase, call: MethodCall): boolean {
  if (referencesIn(codebase).membersNamed(methodNameOf(call)).length > 0) return false;
  if (prototypeMembersNamed(codebase, methodNameOf(call)).length > 0) return false;
  return ![...COLLECTION_LIBRARIES].some(library => dependsOn(factsAt(codebase, call), call, library));
}

function isForEachOfCopy(call: MethodCall): boolean {
  return methodNameOf(call) === 'forEach' && asMethodCall(receiverOf(call), ARRAY_PRESERVERS) !== undefined;
}

/** A call, and those before and after it whose receivers are the same kind of collection. */
function methodsAround(call: MethodCall): MethodCall[] {
  const before = closureOf([call], each => [asMethodCall(receiverOf(each), ARRAY_PRESERVERS) ?? each]);
  const after = closureOf([call], each => [(asMethodCall(each, ARRAY_PRESERVERS) && methodCallOn(each)) ?? each]);
  return [...before, ...after];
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

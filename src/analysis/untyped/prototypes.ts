// Classes that are written as a constructor function and its prototype. The compiler gives their instances no type.

import * as ts from 'typescript/ast';
import { INHERITANCE_CALLS, PARENT_SETTERS } from '../../knowledge/frameworks.js';
import { closureOf } from '../../support/collections.js';
import type { Codebase } from '../codebase.js';
import { memberNameOf, referencesIn } from '../references/references.js';
import {
  asPlainAssignment,
  calleeNameOf,
  calleeOf,
  hostCallOf,
  isMethodCall,
  unwrap,
  withWrappers,
} from '../syntax/expressions.js';
import { holderOf, isFunction, isInlineFunction, returnedBy, thisContainerOf } from '../syntax/functions.js';
import { accessesOf, identifiersOf, staticMethodOf } from '../syntax/scope.js';
import { fileOf } from '../syntax/tree.js';
import { definitionOf } from '../types/definitions.js';

/** The `Shape` of `Shape.prototype.area = …`, or of a member of a literal that becomes `Shape.prototype`. */
export function prototypeOwnerOf(member: ts.Node): ts.Node | undefined {
  const prototype = objectThatGets(member);
  return prototype && isPrototype(prototype) ? prototype.expression : undefined;
}

function objectThatGets(member: ts.Node): ts.Node | undefined {
  const target = asPlainAssignment(member)?.left;
  if (target) return ts.isPropertyAccessExpression(target) ? unwrap(target.expression) : undefined;
  const literal = member.parent;
  if (!ts.isObjectLiteralExpression(literal)) return undefined;
  const host = hostCallOf(literal)?.call;
  if (host) return staticMethodOf(host, 'Object') === 'assign' ? host.arguments?.[0] : undefined;
  return asPlainAssignment(withWrappers(literal).parent)?.left;
}

/** Whatever puts a member of this name on some prototype. */
export function prototypeMembersNamed(codebase: Codebase, name: string): ts.Node[] {
  const references = referencesIn(codebase);
  const assignments = references
    .filesMentioning(name)
    .flatMap(path => codebase.sourceFile(path) ?? [])
    .flatMap(file => accessesOf(file, name))
    .flatMap(access => (asPlainAssignment(access.parent)?.left === access ? [access.parent] : []));
  return [...assignments, ...references.membersNamed(name)].filter(member => prototypeOwnerOf(member));
}

/** The member of this name that a `new` expression or a `this` has from the prototypes of its constructor. */
export function prototypeMemberOf(codebase: Codebase, instance: ts.Node, name: string): ts.Node | undefined {
  const own = definitionOfConstructor(codebase, constructorOf(instance));
  if (!own) return undefined;
  const members = prototypeMembersNamed(codebase, name);
  const membersOf = (constructor: ts.Node): ts.Node[] =>
    members.filter(each => constructorWith(codebase, each) === constructor);
  const owner = membersOf(own).length > 0 ? own : lineageOf(codebase, own).find(each => membersOf(each).length > 0);
  const [member, another] = owner ? membersOf(owner) : [];
  return another ? undefined : member;
}

function constructorOf(instance: ts.Node): ts.Node | undefined {
  if (ts.isNewExpression(instance)) return calleeOf(instance);
  if (instance.kind !== ts.SyntaxKind.ThisKeyword) return undefined;
  const fn = thisContainerOf(instance);
  return prototypeOwnerOf(memberHolding(fn)) ?? fn;
}

function definitionOfConstructor(codebase: Codebase, constructor: ts.Node | undefined): ts.Node | undefined {
  if (!constructor || ts.isSourceFile(constructor)) return undefined;
  const { node } = definitionOf(codebase.factsFor(fileOf(constructor)), constructor);
  return node && codebase.ownNode(node);
}

function memberHolding(fn: ts.Node): ts.Node {
  return (isInlineFunction(fn) ? holderOf(fn) : undefined) ?? fn;
}

/** The name under which a function is put on a prototype, if it is. */
export function prototypeNameOf(fn: ts.Node): string | undefined {
  const member = memberHolding(fn);
  return !ts.isSourceFile(member) && prototypeOwnerOf(member) ? memberNameOf(member) : undefined;
}

/** The declaration of the constructor on whose prototype a member is put. */
export function constructorWith(codebase: Codebase, member: ts.Node): ts.Node | undefined {
  return definitionOfConstructor(codebase, prototypeOwnerOf(member));
}

/** A place where a constructor is made to inherit or is inherited from, as by `inherits` or `Object.create`. */
export function inheritanceOf(codebase: Codebase, constructor: ts.Node): ts.Node | undefined {
  const uses = referencesIn(codebase).usesOf(memberHolding(constructor));
  return uses.find(use => {
    const { parent } = use;
    if (!isPrototype(parent))
      return ts.isExpressionWithTypeArguments(parent) || INHERITANCE_CALLS.has(calleeNameOf(parent) ?? '');
    const assigned = asPlainAssignment(parent.parent)?.right;
    if (assigned) return !ts.isObjectLiteralExpression(assigned);
    return INHERITANCE_CALLS.has(calleeNameOf(parent.parent) ?? '');
  });
}

/** A constructor, and those of the project that it inherits from, the nearest first. */
function lineageOf(codebase: Codebase, constructor: ts.Node): ts.Node[] {
  const parentsOf = (child: ts.Node): ts.Node[] =>
    basesOf(codebase, child).flatMap(base => ownFunctionAt(codebase, base) ?? []);
  return [...closureOf([constructor], parentsOf)];
}

/** What a constructor inherits from, directly or not, that is no constructor function of the project. */
export function foreignBasesOf(codebase: Codebase, constructor: ts.Node): ts.Node[] {
  const bases = lineageOf(codebase, constructor).flatMap(each => basesOf(codebase, each));
  return bases.filter(base => !ownFunctionAt(codebase, base));
}

function ownFunctionAt(codebase: Codebase, base: ts.Node): ts.Node | undefined {
  const constructor = definitionOfConstructor(codebase, base);
  return constructor && isFunction(constructor) && constructor.body ? constructor : undefined;
}

function basesOf(codebase: Codebase, constructor: ts.Node): ts.Node[] {
  const uses = referencesIn(codebase).usesOf(memberHolding(constructor));
  return uses.flatMap(use => baseGivenAt(use) ?? []).map(constructorBehind);
}

/** The `b` of `inherits(A, b)`, `Object.setPrototypeOf(A.prototype, b)` or `A.prototype = b`, for this `A`. */
function baseGivenAt(use: ts.Node): ts.Node | undefined {
  const heir = isPrototype(use.parent) ? use.parent : use;
  const assignment = asPlainAssignment(heir.parent);
  if (heir !== use && assignment?.left === heir)
    return ts.isObjectLiteralExpression(assignment.right) ? undefined : assignment.right;
  const host = hostCallOf(heir);
  if (host?.index !== 0) return undefined;
  return PARENT_SETTERS.has(calleeNameOf(host.call) ?? '') ? host.call.arguments?.[1] : undefined;
}

/** The `B` of `B.prototype`, `new B()` or `Object.create(B.prototype)`. */
function constructorBehind(base: ts.Node): ts.Node {
  const isCreated = ts.isCallExpression(base) && staticMethodOf(base, 'Object') === 'create';
  const source = isCreated ? (base.arguments[0] ?? base) : base;
  return isPrototype(source) || ts.isNewExpression(source) ? source.expression : source;
}

function isPrototype(node: ts.Node): node is ts.PropertyAccessExpression {
  return ts.isPropertyAccessExpression(node) && node.name.text === 'prototype';
}

/** Whether an expression makes an instance of one of the project's constructor functions, with no `then` to await. */
export function isPlainInstance(codebase: Codebase, value: ts.Node): boolean {
  const constructor = ts.isNewExpression(value) ? definitionOfConstructor(codebase, calleeOf(value)) : undefined;
  if (!constructor || !isFunction(constructor) || returnedBy(constructor).length > 0) return false;
  return !inheritanceOf(codebase, constructor) && !mayDefineThen(constructor.getSourceFile());
}

function mayDefineThen(file: ts.SourceFile): boolean {
  const mentions = identifiersOf(file).get('then') ?? [];
  return mentions.some(({ parent }) => !isMethodCall(parent.parent));
}

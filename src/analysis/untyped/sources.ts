// Where a value without a type comes from. What is put into it is all that shows what it is.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Codebase } from '../codebase.js';
import type { Facts } from '../facts.js';
import { keyOf } from '../references/keys.js';
import { referencesIn } from '../references/references.js';
import {
  alternativesOf,
  argumentsOf,
  asPlainAssignment,
  calleeOf,
  type Invocation,
  isMethodCall,
  isNullish,
  methodNameOf,
  propertyOf,
  receiverOf,
  unwrap,
  valueOfProperty,
  withWrappers,
} from '../syntax/expressions.js';
import {
  type FunctionNode,
  holderOf,
  isAsync,
  isFunction,
  isGenerator,
  isInlineFunction,
  parametersOf,
  returnedBy,
} from '../syntax/functions.js';
import { accessesOf, declarationOf, staticMethodOf, throughConstant, usesOf } from '../syntax/scope.js';
import { fileOf, ownNodesIn } from '../syntax/tree.js';
import { definitionOf, functionCalledBy, functionOf, isModuleBinding } from '../types/definitions.js';
import { isAny } from '../types/types.js';
import { untypedUsesOfExported } from './loaded-exports.js';
import { prototypeMemberOf, prototypeNameOf } from './prototypes.js';

/** How many questions about an owner may wait for one another, as in `a.b.c` or `a().b().c()`. */
const MOST_NESTED_OWNERS = 6;

export function factsAt(codebase: Codebase, node: ts.Node): Facts {
  return codebase.factsFor(fileOf(node));
}

export function isUntyped(codebase: Codebase, expression: ts.Node): boolean {
  return isAny(factsAt(codebase, expression).typeOf(codebase.ownNode(expression)));
}

/** Stands for any part of what it gives, since all of that is plain data. */
export function isParsedJson(source: ts.Node): boolean {
  return staticMethodOf(source, 'JSON') === 'parse';
}

/**
 * Follows a value back through variables, arguments, properties and results, to expressions that have a type or cannot
 * be followed further. Each belongs to the project that owns its file.
 */
export function sourcesOf(codebase: Codebase, expression: ts.Node): ts.Node[] {
  return new Tracer(codebase).trace(expression, node => !isUntyped(codebase, node));
}

/** The function that a call runs, also if it is a prototype's method, which the compiler does not find. */
export function functionRunBy(codebase: Codebase, call: ts.Node): FunctionNode | undefined {
  return new Tracer(codebase).functionRunBy(call);
}

class Tracer {
  private readonly codebase: Codebase;
  private readonly owners = new Map<ts.Node, ts.Node[]>();
  private readonly openQuestions = new Set<string>();
  private depth = 0;

  constructor(codebase: Codebase) {
    this.codebase = codebase;
  }

  trace(expression: ts.Node, isEnough: (node: ts.Node) => boolean): ts.Node[] {
    const sources: ts.Node[] = [];
    const values = new Set(alternativesOf(this.codebase.ownNode(expression)));
    for (const value of values) {
      if (isNullish(value)) continue;
      const earlier = isEnough(value) ? [] : this.valuesPutInto(value);
      if (earlier.length === 0) sources.push(value);
      for (const each of earlier.flatMap(alternativesOf)) values.add(this.codebase.ownNode(each));
    }
    return sources;
  }

  functionRunBy(call: ts.Node): FunctionNode | undefined {
    const known = functionCalledBy(factsAt(this.codebase, call), call);
    if (known || !isMethodCall(call) || !isUntyped(this.codebase, call.expression)) return known;
    const instances = this.objectsBehind(receiverOf(call));
    const members = new Set(instances.map(each => prototypeMemberOf(this.codebase, each, methodNameOf(call))));
    const [member] = members;
    if (!member || members.size > 1) return undefined;
    return functionOf(factsAt(this.codebase, member), asPlainAssignment(member)?.right ?? valueOfProperty(member));
  }

  /** An owner is followed past its type, to the literal that has the property. */
  private objectsBehind(owner: ts.Node): ts.Node[] {
    const known = this.owners.get(owner);
    if (known || this.depth === MOST_NESTED_OWNERS) return known ?? [];
    this.owners.set(owner, []);
    this.depth++;
    const objects = this.trace(owner, () => false);
    this.depth--;
    this.owners.set(owner, objects);
    return objects;
  }

  private valuesPutInto(value: ts.Node): ts.Node[] {
    if (ts.isPropertyAccessExpression(value)) return this.valuesOfProperty(value.expression, value.name.text);
    if (ts.isElementAccessExpression(value)) return this.parsedJsonBehind(value.expression);
    if (ts.isCallExpression(value)) return this.resultsOf(value);
    if (ts.isNewExpression(value)) return this.objectsMadeBy(value);
    const declaration = ts.isIdentifier(value) ? this.variableNamedBy(value) : undefined;
    return declaration ? [...this.firstValuesOf(declaration), ...assignedTo(usesOf(declaration))] : [];
  }

  /** An element is followed only into plain data. */
  private parsedJsonBehind(owner: ts.Node): ts.Node[] {
    const objects = this.objectsBehind(owner);
    return objects.every(isParsedJson) ? objects : [];
  }

  private variableNamedBy(name: ts.Identifier): ts.Node | undefined {
    const declaration = declarationOf(name);
    if (!declaration || !isModuleBinding(declaration)) return declaration;
    return definitionOf(factsAt(this.codebase, name), name).node;
  }

  private resultsOf(call: ts.Node): ts.Node[] {
    const fn = this.functionRunBy(call);
    return fn && !isAsync(fn) && !isGenerator(fn) ? returnedBy(fn) : [];
  }

  /** `new` gives what a factory returns, if that is an object on every path. */
  private objectsMadeBy(creation: ts.NewExpression): ts.Node[] {
    const fn = functionOf(factsAt(this.codebase, creation), creation.expression);
    const last = fn?.body && ts.isBlock(fn.body) ? fn.body.statements.at(-1) : undefined;
    if (!fn || !last || !ts.isReturnStatement(last)) return [];
    const results = ownNodesIn(fn, SyntaxKind.ReturnStatement).map(({ expression }) => expression);
    const objects = results.flatMap(each => (each && ts.isObjectLiteralExpression(throughConstant(each)) ? each : []));
    return objects.length === results.length ? objects : [];
  }

  private firstValuesOf(declaration: ts.Node): ts.Node[] {
    if (!ts.isVariableDeclaration(declaration) && !ts.isParameterDeclaration(declaration))
      return ts.isBindingElement(declaration) ? this.valuesOfElement(declaration) : [];
    const initial = declaration.initializer ? [declaration.initializer] : [];
    return ts.isParameterDeclaration(declaration) ? [...initial, ...this.argumentsFor(declaration)] : initial;
  }

  private valuesOfElement(element: ts.BindingElement): ts.Node[] {
    const initial = element.initializer ? [element.initializer] : [];
    const name = (element.propertyName ?? element.name)?.getText() ?? '';
    if (!ts.isObjectBindingPattern(element.parent) || element.dotDotDotToken) return initial;
    const owners = this.firstValuesOf(element.parent.parent);
    return [...initial, ...owners.flatMap(owner => this.valuesOfProperty(owner, name))];
  }

  private valuesOfProperty(owner: ts.Node, name: string): ts.Node[] {
    const question = `${keyOf(owner)} ${name}`;
    if (this.openQuestions.has(question)) return [];
    this.openQuestions.add(question);
    const values = this.objectsBehind(owner).flatMap(object => this.valuesIn(object, name));
    this.openQuestions.delete(question);
    return values;
  }

  private valuesIn(object: ts.Node, name: string): ts.Node[] {
    if (isParsedJson(object)) return [object];
    if (isThis(object)) return assignedTo(ownFieldsNamed(object.getSourceFile(), name));
    const property = propertyOf(object, name);
    const copied = objectsCopiedInto(object).flatMap(part => this.valuesOfProperty(part, name));
    return [...(property ? [valueOfProperty(property)] : []), ...copied, ...assignedLater(object, name)];
  }

  private argumentsFor(parameter: ts.ParameterDeclaration): ts.Node[] {
    const fn = parameter.parent;
    if (!isFunction(fn) || parameter.dotDotDotToken) return [];
    const position = parametersOf(fn).indexOf(parameter);
    return this.callsOf(fn).flatMap(call => argumentsOf(call)[position] ?? []);
  }

  private callsOf(fn: FunctionNode): Invocation[] {
    const references = referencesIn(this.codebase);
    const name = prototypeNameOf(fn);
    if (name !== undefined)
      return references
        .untypedUsesOf(name)
        .flatMap(invokedAt)
        .filter(call => this.functionRunBy(call) === fn);
    const declaration = declarationNaming(fn);
    if (!declaration) return [];
    return [...references.usesOf(declaration), ...untypedUsesOfExported(this.codebase, declaration)].flatMap(invokedAt);
  }
}

function declarationNaming(fn: FunctionNode): ts.Node | undefined {
  if (ts.isConstructorDeclaration(fn)) return fn.parent;
  return isInlineFunction(fn) ? holderOf(fn) : fn;
}

function invokedAt(use: ts.Node): Invocation[] {
  const { parent } = withWrappers(use);
  return ts.isCallOrNewExpression(parent) && calleeOf(parent) === use ? [parent] : [];
}

function isThis(node: ts.Node): boolean {
  return unwrap(node).kind === SyntaxKind.ThisKeyword;
}

function ownFieldsNamed(file: ts.SourceFile, name: string): ts.Node[] {
  return accessesOf(file, name).filter(access => isThis(access.expression));
}

/** The parts of `Object.assign(a, b)` and of `{ ...a, ...b }`. */
function objectsCopiedInto(object: ts.Node): readonly ts.Node[] {
  if (ts.isObjectLiteralExpression(object)) return object.properties.filter(ts.isSpreadAssignment).map(valueOfProperty);
  return ts.isCallExpression(object) && staticMethodOf(object, 'Object') === 'assign' ? object.arguments : [];
}

/** What `holder.name = …` adds to an object after `const holder = object`. */
function assignedLater(object: ts.Node, name: string): ts.Node[] {
  const holder = withWrappers(object).parent;
  if (!ts.isVariableDeclaration(holder)) return [];
  const accesses = usesOf(holder).map(({ parent }) => parent);
  return assignedTo(accesses.filter(access => ts.isPropertyAccessExpression(access) && access.name.text === name));
}

function assignedTo(targets: readonly ts.Node[]): ts.Node[] {
  return targets.flatMap(target => {
    const assignment = asPlainAssignment(target.parent);
    return assignment?.left === target ? [assignment.right] : [];
  });
}

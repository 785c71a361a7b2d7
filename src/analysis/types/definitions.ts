import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import { INDIRECT_CALLS } from '../../knowledge/built-ins.js';
import { type Facts, fact, recursiveFact } from '../facts.js';
import { writtenDeclarationOf } from '../shapes/holders.js';
import { isBuiltIn } from '../shapes/shape.js';
import { shapeOf } from '../shapes/values.js';
import {
  argumentsOf,
  asMethodCall,
  asPlainAssignment,
  calleeOf,
  type Invocation,
  isReference,
  rootOf,
  unwrap,
} from '../syntax/expressions.js';
import {
  type FunctionNode,
  implementationAmong,
  isFunction,
  isInlineFunction,
  parametersOf,
} from '../syntax/functions.js';
import { constantValueOf, isImport, isReassigned, isRequireCall } from '../syntax/scope.js';
import { isJavaScript } from '../syntax/tree.js';
import { type Origin, originOf, packageOf } from './origins.js';
import { declarationsOf, destructuredPropertyOf, symbolOf } from './symbols.js';

/** What a name stands for in the end: a node of the project, or a symbol from outside it. */
export interface Definition {
  readonly node?: ts.Node | undefined;
  readonly external?: TsSymbol;
}

const UNKNOWN: Definition = {};

/** Follows imports, re-exports, `require`, destructuring, `bind`, and constants that merely rename. */
export function definitionOf(facts: Facts, expression: ts.Node): Definition {
  const node = unwrap(expression);
  if (isFunction(node)) return { node };
  const bound = asMethodCall(node, 'bind');
  if (bound) return definitionOf(facts, bound.expression.expression);
  const declaration = writtenDeclarationOf(facts, node);
  if (declaration && !isModuleBinding(declaration)) return definitionOfDeclaration(facts, declaration);
  const symbol = symbolOf(facts, node);
  return symbol ? definitionOfSymbol(facts, symbol) : UNKNOWN;
}

const definitionOfSymbol: (facts: Facts, symbol: TsSymbol) => Definition = fact(
  (facts, symbol: TsSymbol): Definition => {
    if (packageOf(facts, symbol) !== '') return { external: symbol };
    const declarations = declarationsOf(facts, symbol);
    const declaration = implementationAmong(declarations);
    return declaration && !isAmbiguous(declarations) ? definitionOfDeclaration(facts, declaration) : UNKNOWN;
  },
);

/** A member of a union, or a field that is assigned twice, has no one definition. */
function isAmbiguous(declarations: readonly ts.Node[]): boolean {
  const values = declarations.filter(each => !ts.isModuleDeclaration(each) && !ts.isInterfaceDeclaration(each));
  return new Set(values.map(each => each.parent)).size > 1;
}

const definitionOfDeclaration: (facts: Facts, declaration: ts.Node) => Definition = recursiveFact(
  (facts, declaration: ts.Node): Definition => {
    if (ts.isBindingElement(declaration) && !isReassigned(declaration)) {
      const property = destructuredPropertyOf(facts, declaration);
      return property ? definitionOfSymbol(facts, property) : { node: declaration };
    }
    const value = valueOfDeclaration(declaration);
    if (!value) return { node: declaration };
    if (isInlineFunction(value) || ts.isClassExpression(value)) return { node: value };
    if (!isReference(value) || ts.isPropertyDeclaration(declaration)) return { node: declaration };
    const renamed = definitionOf(facts, value);
    return renamed === UNKNOWN ? { node: declaration } : renamed;
  },
  UNKNOWN,
);

/** What a declaration is given once and for all. */
export function valueOfDeclaration(declaration: ts.Node): ts.Node | undefined {
  if (ts.isPropertyAssignment(declaration)) return unwrap(declaration.initializer);
  if (ts.isPropertyDeclaration(declaration)) return declaration.initializer && unwrap(declaration.initializer);
  if (ts.isShorthandPropertyAssignment(declaration)) return declaration.name;
  if (ts.isExportAssignment(declaration)) return unwrap(declaration.expression);
  const assignment = asPlainAssignment(declaration);
  if (!assignment) return constantValueOf(declaration);
  const value = unwrap(assignment.right);
  // `this.callback = callback` declares a field in JavaScript, and says little about what it holds later.
  const isField = rootOf(assignment.left).kind === SyntaxKind.ThisKeyword;
  return isField && !isInlineFunction(value) ? undefined : value;
}

/** Whether a declaration is an import, in ES or CommonJS form. */
export function isModuleBinding(declaration: ts.Node): boolean {
  if (isImport(declaration)) return true;
  if (!isJavaScript(declaration)) return false;
  const variable = ts.isBindingElement(declaration) ? declaration.parent.parent : declaration;
  return (
    ts.isVariableDeclaration(variable) && variable.initializer !== undefined && isRequireCall(variable.initializer)
  );
}

/** The function that an expression stands for, if its body can be seen. */
export function functionOf(facts: Facts, expression: ts.Node): FunctionNode | undefined {
  const { node } = definitionOf(facts, expression);
  if (!node || !isFunction(node) || ts.isAccessorDeclaration(node)) return undefined;
  return node.body && node;
}

/** A short cut: whether a callee is sure to be a method of an array, string, map or promise. */
export function isBuiltInMethod(facts: Facts, callee: ts.Node): boolean {
  return ts.isPropertyAccessExpression(callee) && isBuiltIn(shapeOf(facts, callee.expression));
}

/** The function or constructor that a call runs, if its body can be seen. */
export function functionCalledBy(facts: Facts, call: ts.Node): FunctionNode | undefined {
  const callee = calleeOf(call);
  if (!callee || isBuiltInMethod(facts, callee)) return undefined;
  if (ts.isNewExpression(call)) return constructorOf(facts, callee);
  const isIndirect = ts.isPropertyAccessExpression(callee) && INDIRECT_CALLS.has(callee.name.text);
  return functionOf(facts, callee) ?? (isIndirect ? functionOf(facts, callee.expression) : undefined);
}

function constructorOf(facts: Facts, expression: ts.Node): FunctionNode | undefined {
  const { node } = definitionOf(facts, expression);
  if (!node || !ts.isClassLikeDeclaration(node)) return undefined;
  return node.members.filter(ts.isConstructorDeclaration).find(member => member.body);
}

/** The parameter of a visible callee that receives an argument. */
export function parameterFor(facts: Facts, call: Invocation, index: number): ts.ParameterDeclaration | undefined {
  if (argumentsOf(call).slice(0, index).some(ts.isSpreadElement)) return undefined;
  const fn = ts.isNewExpression(call) ? constructorOf(facts, call.expression) : functionOf(facts, call.expression);
  const parameter = fn && parametersOf(fn)[index];
  return parameter?.dotDotDotToken ? undefined : parameter;
}

/** The platform or library function that a call runs, under whatever name it was imported. */
export function apiOf(facts: Facts, call: ts.Node): Origin | undefined {
  const callee = calleeOf(call);
  const external = callee && definitionOf(facts, callee).external;
  return external && originOf(facts, external);
}

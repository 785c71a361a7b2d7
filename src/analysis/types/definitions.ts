import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Signature, SymbolFlags, type Symbol as TsSymbol } from 'typescript/sync';
import { isJavaScript } from '../syntax/tree.js';
import { EVERYDAY_METHODS } from '../../knowledge/platform.js';
import { type Facts, fact, recursiveFact } from '../facts.js';
import { isBuiltIn, shapeOf, writtenDeclarationOf } from '../shapes/values.js';
import {
  argumentsOf,
  asPlainAssignment,
  calleeOf,
  declaredNameOf,
  type Invocation,
  isReference,
  nameNodeOf,
  stringValueOf,
  unwrap,
} from '../syntax/expressions.js';
import { type FunctionNode, isFunction, isInlineFunction, parametersOf } from '../syntax/functions.js';
import { constantValueOf, declarationOf, isImport, isReassigned, isRequireCall, variableOf } from '../syntax/scope.js';
import { isStandardGlobal, moduleKeyOf, sharedAsker, specifierOf } from './imports.js';
import { type Origin, originOf, packageOf, packageOfFile } from './origins.js';
import { objectMembersOf } from './types.js';

/** What a name stands for in the end: a node of the project, or a symbol from outside it. */
export interface Definition {
  readonly node?: ts.Node | undefined;
  readonly external?: TsSymbol;
}

const UNKNOWN: Definition = {};

/** Follows imports, re-exports, `require`, destructuring and constants that merely rename. */
export function definitionOf(facts: Facts, expression: ts.Node): Definition {
  const node = unwrap(expression);
  if (isFunction(node)) return { node };
  if (ts.isCallExpression(node))
    return ts.isPropertyAccessExpression(node.expression) && node.expression.name.text === 'bind'
      ? definitionOf(facts, node.expression.expression)
      : UNKNOWN;
  const declaration = writtenDeclarationOf(facts, node);
  if (declaration && !isModuleBinding(declaration)) return definitionOfDeclaration(facts, declaration);
  const symbol = symbolOf(facts, node);
  return symbol ? definitionOfSymbol(facts, symbol) : UNKNOWN;
}

const definitionOfSymbol: (facts: Facts, symbol: TsSymbol) => Definition = fact(
  (facts, symbol: TsSymbol): Definition => {
    if (packageOf(facts, symbol) !== '') return { external: symbol };
    const declarations = declarationsOf(facts, symbol);
    const declaration = declarations.find(each => isFunction(each) && each.body) ?? declarations[0];
    // A member of a union, or a field that is assigned twice, has no one definition.
    const isAmbiguous =
      new Set(
        declarations
          .filter(each => !ts.isModuleDeclaration(each) && !ts.isInterfaceDeclaration(each))
          .map(each => each.parent),
      ).size > 1;
    return !declaration || isAmbiguous ? UNKNOWN : definitionOfDeclaration(facts, declaration);
  },
);

const definitionOfDeclaration: (facts: Facts, declaration: ts.Node) => Definition = recursiveFact(
  (facts, declaration: ts.Node): Definition => {
    if (ts.isBindingElement(declaration) && !isReassigned(declaration)) {
      const property = destructuredPropertyOf(facts, declaration);
      return property ? definitionOfSymbol(facts, property) : { node: declaration };
    }
    const value = valueOfDeclaration(declaration);
    if (value && (isInlineFunction(value) || ts.isClassExpression(value))) return { node: value };
    const renamed =
      value && isReference(value) && !ts.isPropertyDeclaration(declaration) ? definitionOf(facts, value) : UNKNOWN;
    return renamed.node || renamed.external ? renamed : { node: declaration };
  },
  UNKNOWN,
);

function valueOfDeclaration(declaration: ts.Node): ts.Node | undefined {
  if (ts.isPropertyAssignment(declaration) || ts.isPropertyDeclaration(declaration))
    return declaration.initializer && unwrap(declaration.initializer);
  if (ts.isShorthandPropertyAssignment(declaration)) return declaration.name;
  if (ts.isExportAssignment(declaration)) return unwrap(declaration.expression);
  const assignment = asPlainAssignment(declaration);
  // `this.callback = …` declares a field in JavaScript, and says little about what it holds later.
  return assignment
    ? isInlineFunction(unwrap(assignment.right)) || !assignment.left.getText().startsWith('this.')
      ? unwrap(assignment.right)
      : undefined
    : constantValueOf(declaration);
}

/** Whether a declaration is an import, in ES or CommonJS form. */
export function isModuleBinding(declaration: ts.Node): boolean {
  const variable = ts.isBindingElement(declaration) ? declaration.parent.parent : declaration;
  return (
    isImport(declaration) ||
    (isJavaScript(declaration) &&
      ts.isVariableDeclaration(variable) &&
      variable.initializer !== undefined &&
      isRequireCall(variable.initializer))
  );
}

export function destructuredPropertyOf(facts: Facts, element: ts.BindingElement): TsSymbol | undefined {
  const name = element.propertyName ? element.propertyName.getText() : declaredNameOf(element);
  if (name === undefined || element.dotDotDotToken || !ts.isObjectBindingPattern(element.parent)) return undefined;
  const [property] = objectMembersOf(facts, facts.typeOf(element.parent)).flatMap(
    source => facts.propertyOf(source, name) ?? [],
  );
  return property && throughAlias(facts, property);
}

/** The symbol that a name or property access denotes, past any import. */
export function symbolOf(facts: Facts, expression: ts.Node): TsSymbol | undefined {
  const name = nameToAskAbout(facts, unwrap(expression));
  const symbol = name && facts.symbolAt(name);
  return symbol && throughAlias(facts, symbol);
}

export function throughAlias(facts: Facts, symbol: TsSymbol): TsSymbol | undefined {
  const target = symbol.flags & SymbolFlags.Alias ? facts.aliasTargetOf(symbol) : symbol;
  return target.declarations.length > 0 ? target : undefined;
}

/** All uses of one import or standard global, and of one member of it, share a question. */
function nameToAskAbout(facts: Facts, node: ts.Node): ts.Node | undefined {
  if (ts.isElementAccessExpression(node))
    return stringValueOf(node.argumentExpression) === undefined ? undefined : node.argumentExpression;
  if (ts.isIdentifier(node)) {
    const declaration = declarationOf(node);
    if (declaration && ts.isImportSpecifier(declaration))
      return sharedAsker(
        facts,
        `${moduleKeyOf(facts, specifierOf(declaration))}#${(declaration.propertyName ?? declaration.name).text}`,
        declaration.name,
      );
    return declaration ? nameNodeOf(declaration) : isStandardGlobal(node) ? sharedAsker(facts, node.text, node) : node;
  }
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  const { expression, name } = node;
  const owner = variableOf(expression);
  if (owner && ts.isNamespaceImport(owner))
    return sharedAsker(facts, `${moduleKeyOf(facts, specifierOf(owner))}.${name.text}`, name);
  return ts.isIdentifier(expression) && isStandardGlobal(expression)
    ? sharedAsker(facts, `${expression.text}.${name.text}`, name)
    : name;
}

/** A symbol's declarations in the project. */
export function declarationsOf(facts: Facts, symbol: TsSymbol): ts.Node[] {
  return symbol.declarations
    .filter(({ path }) => packageOfFile(facts, path) === '')
    .flatMap(handle => handle.resolve() ?? []);
}

export function declarationOfSignature(facts: Facts, { declaration }: Signature): ts.SignatureDeclaration | undefined {
  const node = declaration && packageOfFile(facts, declaration.path) === '' ? declaration.resolve() : undefined;
  return node && ts.isSignatureDeclaration(node) ? node : undefined;
}

/** The function that an expression stands for, if its body can be seen. */
export function functionOf(facts: Facts, expression: ts.Node): FunctionNode | undefined {
  const { node } = definitionOf(facts, expression);
  return node && isFunction(node) && node.body && !ts.isAccessorDeclaration(node) ? node : undefined;
}

/** A method of an array, string, map or promise. The everyday names count even where nothing is written: they are too many to ask about. */
export function isBuiltInMethod(facts: Facts, callee: ts.Node): boolean {
  if (!ts.isPropertyAccessExpression(callee)) return false;
  const receiver = shapeOf(facts, callee.expression);
  if (isBuiltIn(receiver)) return true;
  const isOwn =
    receiver?.kind === 'object' ||
    callee.expression.kind === SyntaxKind.ThisKeyword ||
    variableOf(callee.expression)?.kind === SyntaxKind.NamespaceImport;
  return !isOwn && EVERYDAY_METHODS.has(callee.name.text);
}

/** The function or constructor that a call runs, if its body can be seen. */
export function functionCalledBy(facts: Facts, call: ts.Node): FunctionNode | undefined {
  const callee = calleeOf(call);
  if (!callee || isBuiltInMethod(facts, callee)) return undefined;
  if (ts.isNewExpression(call)) {
    const { node } = definitionOf(facts, callee);
    return node && ts.isClassLikeDeclaration(node)
      ? node.members.filter(ts.isConstructorDeclaration).find(member => member.body)
      : undefined;
  }
  const isIndirect = ts.isPropertyAccessExpression(callee) && ['call', 'apply'].includes(callee.name.text);
  return functionOf(facts, callee) ?? (isIndirect ? functionOf(facts, callee.expression) : undefined);
}

/** The parameter of a visible callee that receives an argument. */
export function parameterFor(facts: Facts, call: Invocation, index: number): ts.ParameterDeclaration | undefined {
  const callee = calleeOf(call);
  const fn = ts.isNewExpression(call) ? functionCalledBy(facts, call) : callee && functionOf(facts, callee);
  const parameter = fn && parametersOf(fn)[index];
  return parameter?.dotDotDotToken || argumentsOf(call).slice(0, index).some(ts.isSpreadElement)
    ? undefined
    : parameter;
}

/** The platform or library function that a call runs, under whatever name it was imported. */
export function apiOf(facts: Facts, call: ts.Node): Origin | undefined {
  const callee = calleeOf(call);
  const external = callee && definitionOf(facts, callee).external;
  return external && originOf(facts, external);
}

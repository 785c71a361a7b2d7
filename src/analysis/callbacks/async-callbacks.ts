import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import { LISTENER_METHODS, TIMERS } from '../../knowledge/platform.js';
import { type Facts, fact } from '../facts.js';
import type { Shape } from '../shapes/shape.js';
import { resultShapeOf, shapeOf, writtenDeclarationOf } from '../shapes/values.js';
import { memberOf, shapeOfType } from '../shapes/written-types.js';
import { isEventName } from './events.js';
import { type Slot, slotOf } from './slots.js';
import {
  alternativesOf,
  argumentsOf,
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  declaredNameOf,
  type Invocation,
  isMethodCall,
  isReference,
  lastNameOf,
  methodNameOf,
  rootOf,
  typeNodeOf,
  valueOfProperty,
} from '../syntax/expressions.js';
import {
  enclosingFunction,
  enclosingFunctions,
  isAsync,
  isFunction,
  isInlineFunction,
  parametersOf,
  returnedBy,
} from '../syntax/functions.js';
import { constantValueOf, variableOf } from '../syntax/scope.js';
import { statementOf } from '../syntax/statements.js';
import { containerOf, contains, type Kind, nodesIn, syntaxFact } from '../syntax/tree.js';
import { definitionOf, functionOf, isModuleBinding } from '../types/definitions.js';
import { valueIs } from '../types/library-table.js';
import { isPromise, returnsPromise } from '../types/promise-types.js';
import { isVoid, parameterTypesOf, returnTypesOf, signaturesOf } from '../types/types.js';

/** The kinds of node that put values into slots. */
const SLOT_FILLER_KINDS = [
  SyntaxKind.CallExpression,
  SyntaxKind.NewExpression,
  SyntaxKind.PropertyAssignment,
  SyntaxKind.ShorthandPropertyAssignment,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.VariableDeclaration,
  SyntaxKind.PropertyDeclaration,
  SyntaxKind.BinaryExpression,
  SyntaxKind.ReturnStatement,
  SyntaxKind.ArrowFunction,
  SyntaxKind.JsxExpression,
] as const satisfies readonly Kind[];

/** The values that a node puts into slots, where a type may be expected of them. */
function slottedBy(node: ts.Node): readonly ts.Node[] {
  if (ts.isCallOrNewExpression(node)) return argumentsOf(node);
  if (ts.isObjectLiteralElementLike(node))
    return ts.isObjectLiteralExpression(node.parent) && isExpected(node.parent) ? [valueOfProperty(node)] : [];
  if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node))
    return node.type && node.initializer ? [node.initializer] : [];
  if (ts.isJsxExpression(node)) return node.expression && ts.isJsxAttribute(node.parent) ? [node.expression] : [];
  if (ts.isArrowFunction(node)) return ts.isBlock(node.body) ? [] : [node.body];
  if (ts.isReturnStatement(node)) return node.expression && isExpected(node.expression) ? [node.expression] : [];
  const assignment = asPlainAssignment(node);
  return assignment ? [assignment.right] : [];
}

/** Whether the place of a value can expect a type of it. */
function isExpected(value: ts.Node): boolean {
  const { parent } = value;
  if (ts.isPropertyAssignment(parent)) return isExpected(parent.parent);
  if (ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent)) return parent.type !== undefined;
  const fn = ts.isReturnStatement(parent) ? enclosingFunction(parent) : undefined;
  return !fn || fn.type !== undefined || isInlineFunction(fn) || ts.isObjectLiteralExpression(fn.parent);
}

/** The values that a node puts into slots and that may be functions. */
export function callbacksSlottedBy(facts: Facts, node: ts.Node): ts.Node[] {
  return candidatesIn(slottedBy(node)).filter(value => ['function', undefined].includes(shapeOf(facts, value)?.kind));
}

function candidatesIn(values: readonly ts.Node[], found: ts.Node[] = []): ts.Node[] {
  for (const expression of values) {
    for (const value of alternativesOf(expression)) {
      if (ts.isArrayLiteralExpression(value)) candidatesIn(value.elements, found);
      else if (isFunction(value) || isReference(value) || asMethodCall(value, 'bind')) found.push(value);
    }
  }
  return found;
}

export interface AsyncCallback {
  readonly value: ts.Node;
  readonly slot: Slot;
}

const USES_ITS_CALLBACK = /^(?:map|flatMap|filter|reduce|some|every|find|findIndex|sort|then|catch|finally|pipe)$/;

/** The nodes of a file that put values into slots. */
export function slotFillersIn(file: ts.SourceFile): ts.Node[] {
  return SLOT_FILLER_KINDS.flatMap((kind): ts.Node[] => nodesIn(file, kind));
}

/** The promise-returning functions that a file puts into slots which may drop a promise. */
export const asyncCallbacksIn = fact((facts, file: ts.SourceFile): AsyncCallback[] => {
  const candidates: { readonly filler: ts.Node; readonly value: ts.Node }[] = [];
  for (const filler of slotFillersIn(file)) {
    const values = candidatesIn(slottedBy(filler));
    if (values.length > 0 && !(isMethodCall(filler) && USES_ITS_CALLBACK.test(methodNameOf(filler))))
      for (const value of values) candidates.push({ filler, value });
  }
  const found: AsyncCallback[] = [];
  facts.questions.runAll(candidates, ({ filler, value }) => {
    if (isSuspect(facts, filler, value) && returnsPromise(facts, value) && !returnsOnlySafePromises(facts, value))
      found.push({ value, slot: slotOf(facts, value) });
  });
  return found;
});

/**
 * Whether a value is worth a question. One that is written as async is. One of which nothing is written would take an
 * inference, and nearly every value is such: it is asked about where the slot looks like one that drops, or in async code.
 */
function isSuspect(facts: Facts, filler: ts.Node, value: ts.Node): boolean {
  const shape = shapeOf(facts, value);
  if (shape && shape.kind !== 'function') return false;
  const result =
    isFunction(value) && !isAsync(value) && !value.type
      ? inlineResultOf(facts, value)
      : shape && resultShapeOf(facts, shape)?.kind;
  if (result !== undefined) return result === 'promise';
  return (
    mayDrop(facts, filler, value) ??
    (!isResultPosition(filler) &&
      !isUntypedLocal(value) &&
      isAmongAsyncCode(enclosingFunctions(filler).at(-1) ?? statementOf(filler) ?? filler))
  );
}

const isAmongAsyncCode = syntaxFact((outermost: ts.Node): boolean =>
  /async|await|Promise|\.then\b/.test(outermost.getText()),
);

function inlineResultOf(facts: Facts, fn: ts.FunctionLikeDeclaration): Shape['kind'] | undefined {
  const kinds = returnedBy(fn).map(result => shapeOf(facts, result)?.kind);
  return kinds.includes('promise') ? 'promise' : kinds.includes(undefined) ? undefined : 'plain';
}

const isResultPosition = (filler: ts.Node): boolean => ts.isReturnStatement(filler) || ts.isArrowFunction(filler);

/** A callback's parameter, or what is destructured or computed from one. */
function isUntypedLocal(value: ts.Node): boolean {
  const variable = ts.isElementAccessExpression(value) ? undefined : variableOf(rootOf(value));
  return (
    ts.isElementAccessExpression(value) ||
    (variable !== undefined &&
      !ts.isSourceFile(containerOf(variable)) &&
      !typeNodeOf(variable) &&
      !isFunction(constantValueOf(variable) ?? variable))
  );
}

/** What a slot's written type, or else its name, says: that it may drop a promise, that it does not, or nothing. */
function mayDrop(facts: Facts, filler: ts.Node, value: ts.Node): boolean | undefined {
  const verdicts = writtenSlotsOf(facts, filler, value)?.map(({ type, isVisible }) =>
    dropsByType(facts, type, isVisible),
  );
  if (verdicts && (verdicts.includes(true) || !verdicts.includes(undefined))) return verdicts.includes(true);
  const name = ts.isCallOrNewExpression(filler)
    ? calleeNameOf(filler)
    : ts.isBinaryExpression(filler)
      ? lastNameOf(filler.left)
      : declaredNameOf(ts.isJsxExpression(filler) ? filler.parent : filler);
  const isTelling =
    name !== undefined &&
    (LISTENER_METHODS.has(name) ||
      TIMERS.has(name) ||
      isEventName(name) ||
      /^(?:forEach|use\w*|transaction)$/.test(name));
  if (isTelling || ts.isJsxExpression(filler)) return true;
  if (!ts.isCallExpression(filler)) return undefined;
  if (
    filler.arguments.length > 1 &&
    /^(?:get|post|put|patch|delete|all)$/.test(name ?? '') &&
    ts.isStringLiteralLikeNode(filler.arguments[0] ?? filler)
  )
    return true;
  // What an imported function declares is learnt once for all its calls.
  const imported = variableOf(rootOf(filler.expression));
  const isFixed =
    imported !== undefined &&
    (ts.isIdentifier(filler.expression)
      ? isModuleBinding(imported)
      : ts.isNamespaceImport(imported) || ts.isImportClause(imported));
  const external = isFixed ? definitionOf(facts, filler.expression).external : undefined;
  return external && takesVoidCallback(facts, external);
}

const takesVoidCallback = fact((facts, callee: TsSymbol): boolean =>
  signaturesOf(facts, facts.typeOfSymbol(callee))
    .flatMap(signature => parameterTypesOf(facts, signature))
    .some(parameter => returnTypesOf(facts, parameter).some(result => isVoid(facts, result))),
);

interface WrittenSlot {
  readonly type: ts.TypeNode | undefined;
  readonly isVisible: boolean;
}

/** The written types of a slot, one for each overload that has it; nothing if they cannot be found by reading. */
function writtenSlotsOf(facts: Facts, filler: ts.Node, value: ts.Node): WrittenSlot[] | undefined {
  if (ts.isCallOrNewExpression(filler)) {
    const index = argumentsOf(filler).findIndex(argument => contains(argument, value));
    return writtenSignaturesOf(facts, filler)?.flatMap(signature => {
      const parameters = parametersOf(signature);
      const parameter = parameters[index] ?? (parameters.at(-1)?.dotDotDotToken ? parameters.at(-1) : undefined);
      return parameter
        ? [{ type: parameter.type, isVisible: isFunction(signature) && signature.body !== undefined }]
        : [];
    });
  }
  if (ts.isObjectLiteralElementLike(filler)) {
    const literal = filler.parent;
    const owners = writtenSlotsOf(facts, literal.parent, literal)?.map(({ type }) => shapeOfType(facts, type));
    if (!owners || owners.some(owner => owner === undefined || owner.kind === 'plain')) return undefined;
    const members = owners.flatMap(owner =>
      owner?.kind === 'object' ? (memberOf(facts, owner.declaration, declaredNameOf(filler) ?? '') ?? []) : [],
    );
    return members.map(member => ({
      type: ts.isSignatureDeclaration(member) ? undefined : typeNodeOf(member),
      isVisible: false,
    }));
  }
  const target = ts.isBinaryExpression(filler) ? writtenDeclarationOf(facts, filler.left) : undefined;
  const holder = ts.isReturnStatement(filler)
    ? enclosingFunction(filler)
    : ts.isArrowFunction(filler) || ts.isVariableOrPropertyDeclaration(filler)
      ? filler
      : target && !isFunction(target)
        ? target
        : undefined;
  const type = holder && !isAsync(holder) && !ts.isMethodSignatureDeclaration(holder) ? typeNodeOf(holder) : undefined;
  return type && [{ type, isVisible: false }];
}

function writtenSignaturesOf(facts: Facts, call: Invocation): readonly ts.SignatureDeclaration[] | undefined {
  const callee = ts.isCallExpression(call) ? shapeOf(facts, call.expression) : undefined;
  if (callee?.kind === 'function') return callee.signatures;
  const declaration = ts.isNewExpression(call) ? writtenDeclarationOf(facts, call.expression) : undefined;
  const constructors =
    declaration && ts.isClassDeclaration(declaration) ? declaration.members.filter(ts.isConstructorDeclaration) : [];
  return constructors.length > 0 ? constructors : undefined;
}

/** With a visible owner an open result counts too, since the owner's body is then judged. */
function dropsByType(facts: Facts, type: ts.TypeNode | undefined, isVisible: boolean): boolean | undefined {
  const outer = shapeOfType(facts, type);
  const shape = outer?.kind === 'list' ? shapeOfType(facts, outer.element) : outer;
  if (shape?.kind !== 'function') return shape === undefined ? undefined : false;
  return shape.signatures.some(
    ({ type: result }) =>
      !result ||
      (/\bvoid\b/.test(result.getText()) && !ts.isTypeReferenceNode(result)) ||
      (isVisible && shapeOfType(facts, result)?.kind === 'open'),
  );
}

function returnsOnlySafePromises(facts: Facts, value: ts.Node): boolean {
  const fn = functionOf(facts, value);
  const promises =
    fn && !isAsync(fn)
      ? returnedBy(fn)
          .flatMap(alternativesOf)
          .filter(result => isPromise(facts, result))
      : [];
  return promises.length > 0 && promises.every(promise => valueIs(facts, promise, 'safe-to-float'));
}

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { REJECT_METHOD } from '../../knowledge/conventions.js';
import type { Facts } from '../facts.js';
import {
  argumentsOf,
  asAssignment,
  asMethodCall,
  calleeNameOf,
  declaredNameOf,
  hostCallOf,
  isMethodCall,
  isNullish,
  isWritten,
  lastNameOf,
  methodCallOn,
  receiverOf,
  withWrappers,
} from '../syntax/expressions.js';
import { type FunctionNode, isPrivateMember } from '../syntax/functions.js';
import { accessesOf, isExported, usesOf, variableOf } from '../syntax/scope.js';
import { nodesIn, syntaxFact } from '../syntax/tree.js';
import { definitionOf } from '../types/definitions.js';
import { propertyTypeOf } from '../types/types.js';

/** A variable, a private field, a queue or a map, with all that it is ever given. There is one object for each. */
export interface Holder {
  readonly declaration: ts.Node;
  readonly values: readonly ts.Node[];
}

/** What a reference reads from, if all that goes into it can be seen. */
export function holderBehind(facts: Facts, reference: ts.Node): Holder | undefined {
  if (ts.isElementAccessExpression(reference)) {
    const list = variableOf(reference.expression);
    return list && asQueue(list);
  }
  const lookUp = asMethodCall(reference, 'get');
  const declaration = storageNamedBy(facts, lookUp ? receiverOf(lookUp) : reference);
  return declaration && (lookUp ? asMap(declaration) : asHolder(declaration));
}

function storageNamedBy(facts: Facts, reference: ts.Node): Storage | undefined {
  const isMember = ts.isPropertyAccessExpression(reference);
  const declaration = isMember ? definitionOf(facts, reference).node : variableOf(reference);
  return declaration && isWrittenInSight(declaration) ? declaration : undefined;
}

type Storage = ts.PropertyDeclaration | ts.VariableDeclaration;

/** Other files can write to a public field, and a loop or a `catch` fills its variable by itself. */
function isWrittenInSight(declaration: ts.Node): declaration is Storage {
  if (ts.isPropertyDeclaration(declaration)) return isPrivateMember(declaration);
  return ts.isVariableDeclaration(declaration) && ts.isVariableStatement(declaration.parent.parent);
}

const asQueue = syntaxFact((declaration: ts.Node): Holder | undefined => {
  const pushes = usesOf(declaration).flatMap(use => asMethodCall(methodCallOn(use) ?? use, 'push') ?? []);
  const values = pushes.flatMap(push => [...push.arguments]);
  return values.length > 0 ? { declaration, values } : undefined;
});

/** A `Map` that starts empty and is never handed on holds only what its `set` calls give it. */
const asMap = syntaxFact((declaration: Storage): Holder | undefined => {
  const { initializer } = declaration;
  if (!initializer || !isCallWithoutArguments(initializer) || calleeNameOf(initializer) !== 'Map') return undefined;
  const uses = mentionsOf(declaration);
  if (isExported(declaration) || !uses.every(use => methodCallOn(use))) return undefined;
  const values = uses.flatMap(use => asMethodCall(methodCallOn(use) ?? use, 'set')?.arguments[1] ?? []);
  return values.length > 0 ? { declaration, values } : undefined;
});

function mentionsOf(declaration: Storage): readonly ts.Node[] {
  if (ts.isVariableDeclaration(declaration)) return usesOf(declaration);
  return accessesOf(declaration.getSourceFile(), declaredNameOf(declaration));
}

const asHolder = syntaxFact((declaration: Storage): Holder | undefined => {
  const assigned = mentionsOf(declaration)
    .filter(isWritten)
    .map(target => asAssignment(withWrappers(target).parent)?.right);
  const values = declaration.initializer ? [declaration.initializer, ...assigned] : assigned;
  return values.length > 0 && values.every(value => value !== undefined) ? { declaration, values } : undefined;
});

/**
 * `await this.ready.valueOrThrow()` only throws what was given to `reject`. So it cannot if that is never called, and
 * the deferred promise was made without options such as a timeout.
 */
export function isNeverRejectedDeferred(facts: Facts, call: ts.Node, callee: FunctionNode): boolean {
  if (!isMethodCall(call) || !onlyThrowsOwnFields(callee)) return false;
  const deferred = receiverOf(call);
  const field = definitionOf(facts, deferred).node;
  if (!field || !ts.isPropertyDeclaration(field)) return false;
  if (!propertyTypeOf(facts, facts.typeOf(deferred), REJECT_METHOD)) return false;
  if (!isMadeWithoutOptions(field)) return false;
  return ![field, call].some(node => rejectedNamesIn(node.getSourceFile()).has(declaredNameOf(field)));
}

const onlyThrowsOwnFields = syntaxFact((method: FunctionNode): boolean => {
  const thrown = nodesIn(method, SyntaxKind.ThrowStatement).map(statement => statement.expression);
  return thrown.length > 0 && thrown.every(isOwnField);
});

function isOwnField(node: ts.Node): boolean {
  return ts.isPropertyAccessExpression(node) && node.expression.kind === SyntaxKind.ThisKeyword;
}

const isMadeWithoutOptions = syntaxFact(
  (field: ts.PropertyDeclaration): boolean =>
    asHolder(field)?.values.every(value => isNullish(value) || isCallWithoutArguments(value)) ?? false,
);

function isCallWithoutArguments(node: ts.Node): boolean {
  return ts.isCallOrNewExpression(node) && argumentsOf(node).length === 0;
}

/** The names of the properties that a file calls `reject` on, or hands to a function that might. */
const rejectedNamesIn = syntaxFact((file: ts.SourceFile): ReadonlySet<string | undefined> => {
  const accesses = nodesIn(file, SyntaxKind.PropertyAccessExpression);
  const rejected = accesses.filter(access => hostCallOf(access) || lastNameOf(access.parent) === REJECT_METHOD);
  return new Set(rejected.map(lastNameOf));
});

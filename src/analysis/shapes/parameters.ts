import * as ts from 'typescript/ast';
import type { Type } from 'typescript/sync';
import type { Facts } from '../facts.js';
import { isImport } from '../syntax/scope.js';
import { isJavaScript } from '../syntax/tree.js';
import { sharedAsker } from '../types/symbols.js';
import { shapeOfHolder } from './holders.js';
import { isFullyWritten, ownMembersOf, withBases } from './members.js';
import { keyOfForeignType, typeDeclarationOf } from './type-names.js';

/** Whether a parameter could be an instance of a class or interface of some package. `true` says nothing. */
export function couldBeForeignObject(facts: Facts, parameter: ts.ParameterDeclaration): boolean {
  const shape = shapeOfHolder(facts, parameter);
  if (shape?.kind === 'object') return !isFullyWritten(facts, shape.declaration);
  return shape === undefined || shape.kind === 'plain';
}

/** Whether a parameter could have one of these members. `true` says nothing. */
export function couldHaveMember(facts: Facts, parameter: ts.ParameterDeclaration, names: readonly string[]): boolean {
  if (couldBeForeignObject(facts, parameter)) return true;
  const shape = shapeOfHolder(facts, parameter);
  if (shape?.kind !== 'object') return false;
  return withBases(facts, shape.declaration).some(type => names.some(name => ownMembersOf(type).has(name)));
}

/** All parameters with the same written name of a global or imported type share one question. */
export function typeOfParameter(facts: Facts, parameter: ts.ParameterDeclaration): Type {
  const { type, questionToken, initializer, dotDotDotToken } = parameter;
  const isPlainName = type && ts.isTypeReferenceNode(type) && !type.typeArguments && !isJavaScript(parameter);
  if (!isPlainName || initializer || dotDotDotToken || !ts.isIdentifier(parameter.name)) return facts.typeOf(parameter);
  const declaration = typeDeclarationOf(facts, type.typeName);
  if (declaration && !isImport(declaration)) return facts.typeOf(parameter);
  const key = `parameter${questionToken ? '?' : ''} ${keyOfForeignType(facts, type)}`;
  return facts.typeOf(sharedAsker(facts, key, parameter));
}

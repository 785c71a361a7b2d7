import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { LIST_TYPES, MAP_TYPES, PLAIN_CLASSES } from '../../knowledge/built-ins.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { fact, type Facts, recursiveFact } from '../facts.js';
import { typeNodeOf } from '../syntax/expressions.js';
import { isImport } from '../syntax/scope.js';
import { syntaxFact } from '../syntax/tree.js';
import { sharedAsker } from '../types/symbols.js';
import { genericOf } from '../types/types.js';
import { shapeOfCompilerType } from './compiler-types.js';
import { basesOf, ownMembersOf } from './members.js';
import { commonShape, PLAIN, PRIMITIVE, type Shape } from './shape.js';
import { keyOfForeignType, typeDeclarationOf } from './type-names.js';

const PRIMITIVE_KINDS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.StringKeyword,
  SyntaxKind.NumberKeyword,
  SyntaxKind.BooleanKeyword,
  SyntaxKind.BigIntKeyword,
  SyntaxKind.SymbolKeyword,
  SyntaxKind.UndefinedKeyword,
  SyntaxKind.VoidKeyword,
  SyntaxKind.NeverKeyword,
  SyntaxKind.LiteralType,
  SyntaxKind.TypePredicate,
  SyntaxKind.TemplateLiteralType,
]);

export function isPrimitiveTypeNode(node: ts.TypeNode | undefined): boolean {
  if (!node) return false;
  return ts.isUnionTypeNode(node) ? node.types.every(isPrimitiveTypeNode) : PRIMITIVE_KINDS.has(node.kind);
}

/** The shape of a written type. A type parameter has none: where it is read, it may stand for anything. */
export function shapeOfType(facts: Facts, node: ts.TypeNode | undefined): Shape | undefined {
  if (!node || !TAKES_SHORT_CUTS) return undefined;
  if (isPrimitiveTypeNode(node)) return PRIMITIVE;
  if (ts.isTypeReferenceNode(node)) return shapeOfReference(facts, node);
  if (ts.isArrayTypeNode(node)) return { kind: 'list', element: node.elementType };
  if (ts.isFunctionTypeNode(node)) return { kind: 'function', signatures: [node] };
  if (ts.isTypeLiteralNode(node)) return shapeOfDeclaration(facts, node);
  if (ts.isParenthesizedTypeNode(node)) return shapeOfType(facts, node.type);
  if (ts.isTypeOperatorNode(node)) {
    return node.operator === SyntaxKind.ReadonlyKeyword ? shapeOfType(facts, node.type) : PRIMITIVE;
  }
  if (!ts.isUnionTypeNode(node)) return undefined;
  const present = node.types.filter(member => !isNullishTypeNode(member));
  return commonShape(present.map(member => shapeOfType(facts, member)));
}

function isNullishTypeNode(node: ts.TypeNode): boolean {
  if (ts.isLiteralTypeNode(node)) return node.literal.kind === SyntaxKind.NullKeyword;
  return node.kind === SyntaxKind.UndefinedKeyword;
}

const shapeOfReference = fact((facts, reference: ts.TypeReferenceNode): Shape | undefined => {
  const { typeName, typeArguments } = reference;
  const declaration = typeDeclarationOf(facts, typeName);
  if (declaration && !isImport(declaration)) return shapeOfDeclaration(facts, declaration);
  const isGlobal = !declaration && ts.isIdentifier(typeName);
  return (isGlobal ? shapeOfBuiltIn(typeName.text, typeArguments) : undefined) ?? shapeOfForeignType(facts, reference);
});

export function shapeOfBuiltIn(name: string, typeArguments: readonly ts.TypeNode[] = []): Shape | undefined {
  const [first, second] = typeArguments;
  if (name === 'Promise') return { kind: 'promise', value: first };
  if (LIST_TYPES.has(name)) return { kind: 'list', element: first };
  if (MAP_TYPES.has(name)) return { kind: 'map', element: second };
  if (name === 'Record') return first?.kind === SyntaxKind.StringKeyword ? PLAIN : undefined;
  return PLAIN_CLASSES.has(name) ? PLAIN : undefined;
}

/** One question serves all mentions of a class or interface. An alias may depend on its arguments. */
function shapeOfForeignType(facts: Facts, reference: ts.TypeReferenceNode): Shape | undefined {
  const name = reference.typeName.getText();
  const type = genericOf(
    facts,
    facts.typeOf(sharedAsker(facts, `type ${keyOfForeignType(facts, reference)}`, reference)),
  );
  const isNominal = type.isClassOrInterface() && facts.symbolOfType(type)?.name === name.split('.').at(-1);
  return isNominal ? shapeOfCompilerType(facts, type) : undefined;
}

/** The shape of the values of an interface, class, alias or enum. */
export const shapeOfDeclaration: (facts: Facts, declaration: ts.Node) => Shape | undefined = recursiveFact(
  (facts, declaration: ts.Node): Shape | undefined => {
    if (ts.isEnumDeclaration(declaration)) return PRIMITIVE;
    if (ts.isTypeAliasDeclaration(declaration)) return shapeOfType(facts, declaration.type);
    return ts.isObjectTypeDeclaration(declaration) ? shapeOfObjectType(facts, declaration) : undefined;
  },
  undefined,
);

function shapeOfObjectType(facts: Facts, declaration: ts.ObjectTypeDeclaration): Shape | undefined {
  const { mayBecomeOther, signatures } = traitsOf(declaration);
  if (mayBecomeOther) return undefined;
  const bases = basesOf(facts, declaration);
  if (signatures.length > 0) return bases?.length === 0 ? { kind: 'function', signatures } : undefined;
  const isPlain = bases
    ? bases.every(base => shapeOfDeclaration(facts, base)?.kind === 'object')
    : shapeOfCompilerType(facts, facts.typeOf(declaration)) === PLAIN;
  return isPlain ? { kind: 'object', declaration } : undefined;
}

/** Memoised apart from the shape, which is worked out again until the compiler has answered. */
const traitsOf = syntaxFact((declaration: ts.ObjectTypeDeclaration) => {
  const members: readonly ts.Node[] = declaration.members;
  return {
    mayBecomeOther: ownMembersOf(declaration).has('then') || members.some(narrowsThis),
    signatures: members.filter(ts.isCallSignatureDeclaration),
  };
});

/** After `if (node.isLeaf())` the receiver has other members than those written here. */
function narrowsThis(member: ts.Node): boolean {
  const result = typeNodeOf(member);
  return result !== undefined && ts.isTypePredicateNode(result) && ts.isThisTypeNode(result.parameterName);
}

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { addTo, closureOf } from '../../support/collections.js';
import { type Facts, fact, recursiveFact } from '../facts.js';
import { declaredNameOf } from '../syntax/expressions.js';
import { hasModifier } from '../syntax/functions.js';
import { bindingsOf, isExported, isImport } from '../syntax/scope.js';
import { statementsOf } from '../syntax/statements.js';
import { childrenOf, syntaxFact } from '../syntax/tree.js';
import { neighbourOf, sharedAsker, specifierOf } from '../types/imports.js';
import { genericOf, signaturesOf } from '../types/types.js';
import { commonShape, OPEN, PLAIN, PRIMITIVE, type Shape } from './shape.js';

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
  return (
    node !== undefined &&
    (PRIMITIVE_KINDS.has(node.kind) || (ts.isUnionTypeNode(node) && node.types.every(isPrimitiveTypeNode)))
  );
}

/** The shape of a written type, `null` and `undefined` aside. */
export function shapeOfType(facts: Facts, node: ts.TypeNode | undefined): Shape | undefined {
  if (!node) return undefined;
  if (PRIMITIVE_KINDS.has(node.kind)) return PRIMITIVE;
  if (ts.isTypeReferenceNode(node)) return shapeOfReference(facts, node);
  if (ts.isArrayTypeNode(node)) return { kind: 'list', element: node.elementType };
  if (ts.isFunctionTypeNode(node)) return { kind: 'function', signatures: [node] };
  if (ts.isTypeLiteralNode(node)) return shapeOfDeclaration(facts, node);
  if (ts.isParenthesizedTypeNode(node) || (ts.isTypeOperatorNode(node) && node.operator === SyntaxKind.ReadonlyKeyword))
    return shapeOfType(facts, node.type);
  if (ts.isTypeOperatorNode(node)) return PRIMITIVE;
  if (ts.isUnionTypeNode(node)) {
    const members = node.types.filter(
      member =>
        member.kind !== SyntaxKind.UndefinedKeyword &&
        !(ts.isLiteralTypeNode(member) && member.literal.kind === SyntaxKind.NullKeyword),
    );
    return members.length === 0 ? PRIMITIVE : commonShape(members.map(member => shapeOfType(facts, member)));
  }
  return node.kind === SyntaxKind.AnyKeyword || node.kind === SyntaxKind.UnknownKeyword ? OPEN : undefined;
}

const shapeOfReference = fact((facts, reference: ts.TypeReferenceNode): Shape | undefined => {
  const { typeName, typeArguments } = reference;
  const declaration = typeDeclarationOf(facts, typeName);
  if (declaration && !isImport(declaration)) return shapeOfDeclaration(facts, declaration);
  const name = typeName.getText();
  if (!declaration && ts.isIdentifier(typeName)) {
    if (name === 'Promise') return { kind: 'promise', value: typeArguments?.[0] };
    if (/^(?:Readonly)?(?:Array|Set)$/.test(name)) return { kind: 'list', element: typeArguments?.[0] };
    if (/^(?:Readonly|Weak)?Map$/.test(name)) return { kind: 'map', element: typeArguments?.[1] };
    if (/^(?:Record|AbortSignal|Date|RegExp|Error|URL|Buffer|Uint8Array)$/.test(name)) return PLAIN;
  }
  // What a name stands for is the same throughout its file, unless it is an alias that depends on its arguments.
  const asker = sharedAsker(facts, `${reference.getSourceFile().fileName} type ${name}`, reference);
  const type = facts.typeOf(asker);
  const isNominal = type.isTypeReference()
    ? facts.symbolOfType(genericOf(facts, type))?.name === name.slice(name.lastIndexOf('.') + 1)
    : type.isClassOrInterface();
  return isNominal ? shapeByCompiler(facts, genericOf(facts, type)) : undefined;
});

const shapeByCompiler = fact((facts, type: ReturnType<Facts['typeOf']>): Shape | undefined =>
  facts.propertyOf(type, 'then') ||
  (facts.propertyOf(type, 'forEach') && facts.propertyOf(type, 'entries')) ||
  signaturesOf(facts, type).length > 0
    ? undefined
    : PLAIN,
);

/** The shape of the values of an interface, class, alias, enum or type parameter. */
export const shapeOfDeclaration: (facts: Facts, declaration: ts.Node) => Shape | undefined = recursiveFact(
  (facts, declaration: ts.Node): Shape | undefined => {
    if (ts.isTypeParameterDeclaration(declaration))
      return declaration.constraint ? shapeOfType(facts, declaration.constraint) : OPEN;
    if (ts.isEnumDeclaration(declaration)) return PRIMITIVE;
    if (ts.isTypeAliasDeclaration(declaration)) {
      const shape = shapeOfType(facts, declaration.type);
      return shape?.kind === 'open' && declaration.typeParameters ? undefined : shape;
    }
    if (!ts.isObjectTypeDeclaration(declaration)) return undefined;
    const members: readonly ts.Node[] = declaration.members;
    const signatures = members.filter(ts.isCallSignatureDeclaration);
    if (membersOf(declaration).has('then')) return undefined;
    const bases = basesOf(facts, declaration);
    if (signatures.length > 0) return bases?.length === 0 ? { kind: 'function', signatures } : undefined;
    const isPlain = bases
      ? bases.every(base => shapeOfDeclaration(facts, base)?.kind === 'object')
      : shapeByCompiler(facts, facts.typeOf(declaration));
    return isPlain ? { kind: 'object', declaration } : undefined;
  },
  undefined,
);

/** The classes and interfaces that a declaration extends; nothing if one of them cannot be found by reading. */
export const basesOf = fact((facts, declaration: ts.ObjectTypeDeclaration): ts.ObjectTypeDeclaration[] | undefined => {
  const clauses = ts.isTypeLiteralNode(declaration) ? [] : (declaration.heritageClauses ?? []);
  const bases = clauses
    .filter(clause => clause.token === SyntaxKind.ExtendsKeyword)
    .flatMap(clause => [...clause.types])
    .map(base => typeDeclarationOf(facts, ts.isTypeReferenceNode(base) ? base.typeName : base.expression));
  return bases.every(base => base !== undefined && ts.isObjectTypeDeclaration(base)) ? bases : undefined;
});

/** The declarations of a member, in a type or the nearest of its bases that has it. */
export function memberOf(facts: Facts, owner: ts.ObjectTypeDeclaration, name: string): readonly ts.Node[] | undefined {
  for (const each of closureOf([owner], type => basesOf(facts, type) ?? [])) {
    const members = membersOf(each).get(name);
    if (members) return members;
  }
  return undefined;
}

/** The instance members that a class, interface or type literal declares itself, each with its overloads. */
export const membersOf = syntaxFact((owner: ts.ObjectTypeDeclaration): ReadonlyMap<string | undefined, ts.Node[]> => {
  const byName = new Map<string | undefined, ts.Node[]>();
  const members: readonly ts.Node[] = owner.members;
  const fromConstructor = members
    .filter(ts.isConstructorDeclaration)
    .flatMap(({ parameters }) => parameters.filter(parameter => parameter.modifiers));
  for (const member of [...members, ...fromConstructor])
    if (!hasModifier(member, SyntaxKind.StaticKeyword)) addTo(byName, declaredNameOf(member), member);
  return byName;
});

/** The types that a scope declares. A name that is declared twice maps to the scope, which has no shape. */
const typesIn = syntaxFact((scope: ts.Node): ReadonlyMap<string | undefined, ts.Node> => {
  const types = new Map<string | undefined, ts.Node>();
  const declared = [
    ...((scope as { typeParameters?: readonly ts.Node[] }).typeParameters ?? []),
    ...(statementsOf(scope) ?? []),
  ];
  for (const node of declared) {
    const isType =
      ts.isTypeParameterDeclaration(node) ||
      ts.isInterfaceDeclaration(node) ||
      ts.isTypeAliasDeclaration(node) ||
      ts.isClassDeclaration(node) ||
      ts.isEnumDeclaration(node);
    if (isType) types.set(declaredNameOf(node), types.has(declaredNameOf(node)) ? scope : node);
  }
  return types;
});

/** The declaration of a type's name, through an import of a neighbour; or else the import itself. */
function typeDeclarationOf(facts: Facts, name: ts.Node): ts.Node | undefined {
  const imports = bindingsOf(name.getSourceFile());
  if (!ts.isIdentifier(name)) {
    const [left, right] = ts.isQualifiedName(name)
      ? [name.left, name.right]
      : ts.isPropertyAccessExpression(name)
        ? [name.expression, name.name]
        : [];
    const namespace = left && ts.isIdentifier(left) ? imports.get(left.text) : undefined;
    if (namespace && right && ts.isNamespaceImport(namespace)) return exportedType(facts, namespace, right.text);
    const owner =
      left &&
      (ts.isIdentifier(left)
        ? name.getSourceFile()
        : ts.isQualifiedName(left) || ts.isPropertyAccessExpression(left)
          ? fileImportedAs(facts, childrenOf(left)[0])
          : undefined);
    const block = owner && namespacesIn(owner).get(lastIdentifierOf(left));
    return block && right ? typesIn(block).get(right.text) : undefined;
  }
  const { text } = name;
  for (let scope: ts.Node | undefined = name.parent; scope; scope = scope.parent) {
    const declaration =
      ts.isSignatureDeclaration(scope) ||
      ts.isObjectTypeDeclaration(scope) ||
      ts.isTypeAliasDeclaration(scope) ||
      statementsOf(scope)
        ? typesIn(scope).get(text)
        : undefined;
    if (declaration) return declaration;
  }
  const binding = imports.get(text);
  return binding && ts.isImportSpecifier(binding)
    ? exportedType(facts, binding, (binding.propertyName ?? binding.name).text)
    : binding && isImport(binding)
      ? binding
      : undefined;
}

function exportedType(facts: Facts, binding: ts.ImportSpecifier | ts.NamespaceImport, name: string): ts.Node {
  const file = neighbourOf(facts, specifierOf(binding));
  const declaration = file && typesIn(file).get(name);
  return declaration && isExported(declaration) ? declaration : binding;
}

const lastIdentifierOf = (name: ts.Node): string => (childrenOf(name).at(-1) ?? name).getText();

function fileImportedAs(facts: Facts, name: ts.Node | undefined): ts.SourceFile | undefined {
  const binding = name && ts.isIdentifier(name) ? bindingsOf(name.getSourceFile()).get(name.text) : undefined;
  return binding && ts.isNamespaceImport(binding) ? neighbourOf(facts, specifierOf(binding)) : undefined;
}

const namespacesIn = syntaxFact(
  (file: ts.SourceFile): ReadonlyMap<string | undefined, ts.Node | undefined> =>
    new Map(
      file.statements.filter(ts.isModuleDeclaration).map(namespace => [declaredNameOf(namespace), namespace.body]),
    ),
);

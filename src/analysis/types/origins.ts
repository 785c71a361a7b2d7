import type { Symbol as TsSymbol, Type } from 'typescript/sync';
import { SymbolFlags } from 'typescript/sync';
import { packageNameOf } from '../../workspace/projects/packages.js';
import { type Facts, fact, recursiveFact } from '../facts.js';
import { genericOf, objectMembersOf } from './types.js';

/**
 * Where a symbol is declared, as `package#name`: `lib#Event.preventDefault`, `node:fs#readFileSync`, `knex#Raw`.
 * The package is empty for the project's own symbols.
 */
export type Origin = string;

const STANDARD_LIBRARY = /(?:^bundled:|\/@typescript\/).*\/lib\.[^/]*\.d\.ts$/;
const NODE_MODULE = /\/@types\/node\/(?:ts\d\.\d\/)?(.+)\.d\.ts$/;

export function packageOfFile(facts: Facts, file: string): string {
  if (STANDARD_LIBRARY.test(file)) return 'lib';
  if (!facts.codebase.workspace.isExternal(file)) return '';
  const nodeModule = NODE_MODULE.exec(file)?.[1];
  return nodeModule ? `node:${nodeModule}` : (packageNameOf(file) ?? '');
}

/** A symbol that a project or package merely augments still belongs to its first home. */
export const packageOf = fact((facts, symbol: TsSymbol): string => {
  const packages = symbol.declarations.map(({ path }) => packageOfFile(facts, path));
  return packages.includes('lib') ? 'lib' : (packages.find(name => name !== '') ?? '');
});

export const originOf = fact((facts, symbol: TsSymbol): Origin => {
  const parent = facts.parentOf(symbol);
  const isNamedOwner = parent !== undefined && /^[A-Za-z$]/.test(parent.name) && parent.name !== 'global';
  return `${packageOf(facts, symbol)}#${isNamedOwner ? `${parent.name}.` : ''}${symbol.name}`;
});

export function isPlatformOrigin(origin: Origin | undefined): boolean {
  return origin !== undefined && /^(?:lib#|node:|undici-types#)/.test(origin);
}

/** The origins of a type and of all it extends, in every member of a union. Namespaces are left out of these names. */
export const lineageOf = recursiveFact(
  (facts, type: Type): readonly Origin[] =>
    objectMembersOf(facts, type).flatMap(member => {
      const alias = facts.aliasOfType(member);
      const parts = member.isIntersectionType()
        ? facts.constituentsOf(member).flatMap(part => lineageOf(facts, part))
        : declaredLineageOf(facts, genericOf(facts, member));
      // An intersection forgets the aliases that it is made of. This brand is how a package marks one for linters.
      const brand = member.isIntersectionType() ? facts.propertyOf(member, '__linterBrands') : undefined;
      return [
        ...(alias ? [typeOrigin(facts, alias)] : []),
        ...(brand ? [`${packageOf(facts, brand)}#SafePromise`] : []),
        ...parts,
      ];
    }),
  [],
);

const declaredLineageOf = recursiveFact((facts, type: Type): readonly Origin[] => {
  const symbol = facts.symbolOfType(type);
  if (!symbol || !(symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface)))
    return type.isTupleTypeTarget() ? ['lib#Array'] : [];
  return [
    typeOrigin(facts, symbol),
    ...(type.isClassOrInterface() ? facts.baseTypesOf(type).flatMap(base => lineageOf(facts, base)) : []),
  ];
}, []);

function typeOrigin(facts: Facts, symbol: TsSymbol): Origin {
  return `${packageOf(facts, symbol)}#${symbol.name}`;
}

export function extendsType(facts: Facts, type: Type, origin: RegExp): boolean {
  return lineageOf(facts, type).some(each => origin.test(each));
}

const ARRAY = /^lib#(?:Readonly)?Array$/;

export function isArrayType(facts: Facts, type: Type): boolean {
  return extendsType(facts, type, ARRAY);
}

/** The element types of an array, tuple or set, in every member of a union. */
export function elementTypesOf(facts: Facts, type: Type): Type[] {
  return objectMembersOf(facts, type).flatMap(member =>
    member.isTypeReference() &&
    /^lib#(?:Readonly)?(?:Array|Set)$/.test(declaredLineageOf(facts, genericOf(facts, member))[0] ?? '')
      ? facts.typeArgumentsOf(member)
      : [],
  );
}

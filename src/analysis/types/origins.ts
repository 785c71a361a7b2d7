import { SymbolFlags, type Symbol as TsSymbol, type Type, type UnionOrIntersectionType } from 'typescript/sync';
import { ARRAY, ARRAY_OR_SET, PLATFORM, SAFE_PROMISE_BRAND } from '../../knowledge/origins.js';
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
/** Up to version 10, the typings of all of Node's modules are in one file. */
const ALL_OF_NODE = new Set(['node:index', 'node:base']);
const QUOTED_NAME = /^"(.+)"$/;
/** As against a module's quoted path, or the `__type` of an anonymous type. */
const PROPER_NAME = /^[A-Za-z$]/;

export const packageOfFile = fact((facts, file: string): string => {
  if (STANDARD_LIBRARY.test(file)) return 'lib';
  if (!facts.codebase.workspace.isExternal(file)) return '';
  const nodeModule = NODE_MODULE.exec(file)?.[1];
  return nodeModule ? `node:${nodeModule}` : (packageNameOf(file) ?? '');
});

/** A symbol that a project or package merely augments still belongs to its first home. */
export const packageOf = fact((facts, symbol: TsSymbol): string => {
  const packages = symbol.declarations.map(({ path }) => packageOfFile(facts, path));
  const home = packages.includes('lib') ? 'lib' : (packages.find(name => name !== '') ?? '');
  return ALL_OF_NODE.has(home) ? `node:${declaredModuleOf(facts, symbol) ?? 'globals'}` : home;
});

/** The `fs` of the `declare module "fs"` that a symbol is, or stands in. */
function declaredModuleOf(facts: Facts, symbol: TsSymbol | undefined): string | undefined {
  if (!symbol) return undefined;
  return QUOTED_NAME.exec(symbol.name)?.[1] ?? declaredModuleOf(facts, facts.parentOf(symbol));
}

export const originOf = fact((facts, symbol: TsSymbol): Origin => {
  const owner = facts.parentOf(symbol)?.name ?? '';
  const prefix = PROPER_NAME.test(owner) && owner !== 'global' ? `${owner}.` : '';
  return `${packageOf(facts, symbol)}#${prefix}${symbol.name}`;
});

export function isPlatformOrigin(origin: Origin | undefined): boolean {
  return origin !== undefined && PLATFORM.test(origin);
}

/** The origins of a type and of all it extends, in every member of a union. Namespaces are left out of these names. */
export const lineageOf: (facts: Facts, type: Type) => readonly Origin[] = recursiveFact(
  (facts, type: Type): readonly Origin[] =>
    objectMembersOf(facts, type).flatMap(member => {
      const alias = facts.aliasOfType(member);
      const own = member.isIntersectionType()
        ? lineageOfIntersection(facts, member)
        : declaredLineageOf(facts, genericOf(facts, member));
      return alias ? [typeOrigin(facts, alias), ...own] : own;
    }),
  [],
);

function lineageOfIntersection(facts: Facts, type: UnionOrIntersectionType): Origin[] {
  const parts = facts.constituentsOf(type).flatMap(part => lineageOf(facts, part));
  // An intersection forgets the aliases that it is made of, but keeps their brand.
  const brand = facts.propertyOf(type, SAFE_PROMISE_BRAND);
  return brand ? [`${packageOf(facts, brand)}#SafePromise`, ...parts] : parts;
}

const declaredLineageOf = recursiveFact((facts, type: Type): readonly Origin[] => {
  if (type.isTupleTypeTarget()) return ['lib#Array'];
  const symbol = facts.symbolOfType(type);
  if (!symbol || !(symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface))) return [];
  const bases = type.isClassOrInterface() ? facts.baseTypesOf(type) : [];
  return [typeOrigin(facts, symbol), ...bases.flatMap(base => lineageOf(facts, base))];
}, []);

function typeOrigin(facts: Facts, symbol: TsSymbol): Origin {
  return `${packageOf(facts, symbol)}#${symbol.name}`;
}

export function extendsType(facts: Facts, type: Type, origin: RegExp): boolean {
  return lineageOf(facts, type).some(each => origin.test(each));
}

export function isArrayType(facts: Facts, type: Type): boolean {
  return extendsType(facts, type, ARRAY);
}

/** The element types of an array, tuple or set, in every member of a union. */
export function elementTypesOf(facts: Facts, type: Type): Type[] {
  return objectMembersOf(facts, type).flatMap(member => {
    if (!member.isTypeReference()) return [];
    const [origin = ''] = declaredLineageOf(facts, genericOf(facts, member));
    return ARRAY_OR_SET.test(origin) ? facts.typeArgumentsOf(member) : [];
  });
}

import type * as ts from 'typescript/ast';
import { SymbolFlags, type Symbol as TsSymbol, type Type } from 'typescript/sync';
import { folderOf, withoutExtension } from '../../support/paths.js';
import { nearestPackage, type Package } from '../../workspace/projects/packages.js';
import type { Codebase } from '../codebase.js';
import type { Facts } from '../facts.js';
import { isPrivateMember } from '../syntax/functions.js';
import { fileOf } from '../syntax/tree.js';
import { packageOf } from '../types/origins.js';
import { declarationsOf, throughAlias } from '../types/symbols.js';
import { objectMembersOf } from '../types/types.js';
import { keyOf, referencesIn } from './references.js';

const surfacesOf = (): Map<string, ReadonlySet<string>> => new Map();

/** The name of the published package whose users can reach a function or member, if there is one. */
export function publisherOf(codebase: Codebase, declaration: ts.Node): string | undefined {
  const owner = nearestPackage(codebase.disk, folderOf(fileOf(declaration)), manifest => 'name' in manifest);
  if (!owner || owner.manifest.private === true || owner.manifest.private === 'true') return undefined;
  const surfaces = codebase.once(surfacesOf);
  const surface = surfaces.get(owner.folder) ?? surfaceOf(codebase, owner);
  surfaces.set(owner.folder, surface);
  return surface.has(keyOf(declaration)) ? String(owner.manifest.name) : undefined;
}

/** The declarations that a package's entry points export, with the members of those and of what they return. */
function surfaceOf(codebase: Codebase, owner: Package): ReadonlySet<string> {
  const entries = [...codebase.projects.entryPointsOf(owner).values()].flat().flatMap(entry => {
    const [prefix = '', suffix] = entry.split('*');
    return suffix === undefined
      ? [entry]
      : referencesIn(codebase).files.filter(file => file.startsWith(prefix) && withoutExtension(file).endsWith(suffix));
  });
  const surface = new Set<string>();
  const seen = new Set<Type | TsSymbol>();
  for (const entry of new Set(entries)) {
    const file = codebase.sourceFile(entry);
    const facts = codebase.factsFor(entry);
    const module = file && (facts.symbolAt(file) ?? facts.checker.getSymbolOfSourceFile(entry));
    if (module) collect(facts, module, surface, seen);
  }
  return surface;
}

function collect(facts: Facts, module: TsSymbol, surface: Set<string>, seen: Set<Type | TsSymbol>): void {
  const symbols = [module, ...module.getExports().values()];
  const visitType = (type: Type, depth: number): void => {
    for (const member of depth > MOST_TYPE_DEPTH ? [] : objectMembersOf(facts, type)) {
      const generic = member.isTypeReference() ? facts.targetOf(member) : member;
      if (member.isTypeReference() && generic !== member)
        for (const argument of facts.typeArgumentsOf(member)) visitType(argument, depth + 1);
      const symbol = facts.symbolOfType(generic);
      if (seen.has(generic) || (symbol && packageOf(facts, symbol) !== '')) continue;
      seen.add(generic);
      for (const declaration of symbol ? declarationsOf(facts, symbol) : []) surface.add(keyOf(declaration));
      symbols.push(...facts.checker.getPropertiesOfType(generic));
      for (const signature of [...facts.callSignaturesOf(generic), ...generic.getConstructSignatures()])
        visitType(facts.returnTypeOf(signature), depth + 1);
    }
  };
  for (const alias of symbols) {
    const symbol = throughAlias(facts, alias);
    if (!symbol || seen.has(symbol)) continue;
    seen.add(symbol);
    const declarations = declarationsOf(facts, symbol).filter(declaration => !isPrivateMember(declaration));
    if (declarations.length === 0) continue;
    for (const declaration of declarations) surface.add(keyOf(declaration));
    if (symbol.flags & SymbolFlags.Module) symbols.push(...facts.checker.getExportsOfModule(symbol));
    if (symbol.flags & (SymbolFlags.Interface | SymbolFlags.Class | SymbolFlags.TypeAlias))
      visitType(facts.checker.getDeclaredTypeOfSymbol(symbol), 0);
    if (symbol.flags & SymbolFlags.Value) visitType(facts.typeOfSymbol(symbol), 0);
  }
}

/** Generic types can unfold for ever. */
const MOST_TYPE_DEPTH = 4;

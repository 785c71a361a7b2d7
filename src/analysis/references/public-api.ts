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
import { keyOf } from './keys.js';
import { referencesIn } from './references.js';

const surfacesOf = (): Map<string, ReadonlySet<string>> => new Map();

/** The name of the published package whose users can reach a function or member, if there is one. */
export function publisherOf(codebase: Codebase, declaration: ts.Node): string | undefined {
  const owner = publishedPackageAround(codebase, declaration);
  if (!owner) return undefined;
  const surfaces = codebase.once(surfacesOf);
  const surface = surfaces.get(owner.folder) ?? surfaceOf(codebase, owner);
  surfaces.set(owner.folder, surface);
  return surface.has(keyOf(declaration)) ? String(owner.manifest.name) : undefined;
}

export function publishedPackageAround({ disk }: Codebase, node: ts.Node): Package | undefined {
  const owner = nearestPackage(disk, folderOf(fileOf(node)), manifest => 'name' in manifest);
  return owner && !isPrivate(owner) ? owner : undefined;
}

function isPrivate({ manifest }: Package): boolean {
  return manifest.private === true || manifest.private === 'true';
}

/** The keys of what a package's entry points export, with the members of those and of what they return. */
function surfaceOf(codebase: Codebase, owner: Package): ReadonlySet<string> {
  const patterns = [...codebase.projects.entryPointsOf(owner).values()].flat();
  const surface = new Surface();
  for (const entry of new Set(patterns.flatMap(pattern => filesMatching(codebase, pattern)))) {
    const file = codebase.sourceFile(entry);
    if (!file) continue;
    const facts = codebase.factsFor(entry);
    const module = facts.symbolAt(file) ?? facts.checker.getSymbolOfSourceFile(entry);
    if (module) surface.addModule(facts, module);
  }
  return surface.keys;
}

/** An entry point may have one `*` in it. */
function filesMatching(codebase: Codebase, pattern: string): string[] {
  const [prefix = '', suffix] = pattern.split('*');
  if (suffix === undefined) return [pattern];
  return referencesIn(codebase).files.filter(
    file => file.startsWith(prefix) && withoutExtension(file).endsWith(suffix),
  );
}

/** Generic types can unfold for ever: in their arguments and results, and in ever new instances of one member. */
const MOST_TYPE_DEPTH = 4;
const MOST_INSTANCES = 8;

const DECLARES_TYPE = SymbolFlags.Interface | SymbolFlags.Class | SymbolFlags.TypeAlias;

/** Collects the declarations that can be reached from some modules, by way of exports, members and results. */
class Surface {
  readonly keys = new Set<string>();
  private readonly seen = new Set<Type | TsSymbol>();
  private readonly instances = new Map<ts.Node, number>();
  private pending: TsSymbol[] = [];

  addModule(facts: Facts, module: TsSymbol): void {
    this.pending = [module, ...module.getExports().values()];
    for (const symbol of this.pending) this.addSymbol(facts, symbol);
  }

  private addSymbol(facts: Facts, alias: TsSymbol): void {
    const symbol = throughAlias(facts, alias);
    if (!symbol || this.seen.has(symbol)) return;
    this.seen.add(symbol);
    const declarations = declarationsOf(facts, symbol).filter(declaration => !isPrivateMember(declaration));
    const [first] = declarations;
    if (!first || this.countInstanceOf(first) > MOST_INSTANCES) return;
    this.addDeclarations(declarations);
    if (symbol.flags & SymbolFlags.Module) this.pending.push(...facts.checker.getExportsOfModule(symbol));
    if (symbol.flags & DECLARES_TYPE) this.addType(facts, facts.checker.getDeclaredTypeOfSymbol(symbol), 0);
    if (symbol.flags & SymbolFlags.Value) this.addType(facts, facts.typeOfSymbol(symbol), 0);
  }

  private countInstanceOf(declaration: ts.Node): number {
    const count = (this.instances.get(declaration) ?? 0) + 1;
    this.instances.set(declaration, count);
    return count;
  }

  private addType(facts: Facts, type: Type, depth: number): void {
    if (depth > MOST_TYPE_DEPTH) return;
    for (const member of objectMembersOf(facts, type)) {
      const generic = member.isTypeReference() ? facts.targetOf(member) : member;
      const typeArguments = member.isTypeReference() && generic !== member ? facts.typeArgumentsOf(member) : [];
      for (const argument of typeArguments) this.addType(facts, argument, depth + 1);
      this.addObjectType(facts, generic, depth);
    }
  }

  private addObjectType(facts: Facts, type: Type, depth: number): void {
    const symbol = facts.symbolOfType(type);
    const isForeign = symbol !== undefined && packageOf(facts, symbol) !== '';
    if (isForeign || this.seen.has(type)) return;
    this.seen.add(type);
    if (symbol) this.addDeclarations(declarationsOf(facts, symbol));
    this.pending.push(...facts.checker.getPropertiesOfType(type));
    const signatures = [...facts.callSignaturesOf(type), ...type.getConstructSignatures()];
    for (const signature of signatures) this.addType(facts, facts.returnTypeOf(signature), depth + 1);
  }

  private addDeclarations(declarations: readonly ts.Node[]): void {
    for (const declaration of declarations) this.keys.add(keyOf(declaration));
  }
}

import * as ts from 'typescript/ast';
import type { Signature, Symbol as TsSymbol } from 'typescript/sync';
import { LIFECYCLE_HOOKS } from '../../knowledge/platform.js';
import { UNDECLARED_HOOK_NAME } from '../../knowledge/runtime.js';
import type { Facts } from '../facts.js';
import { declaredNameOf, typeNodeOf, unwrap } from '../syntax/expressions.js';
import { type FunctionNode, isAsync, isGenerator, isInlineFunction } from '../syntax/functions.js';
import { isJavaScript } from '../syntax/tree.js';
import { declarationsOf } from '../types/symbols.js';
import { isBoolean, isVoid, signaturesOf } from '../types/types.js';
import { awaitedMembersOf } from './callback-use.js';
import { contractsOf } from './contracts.js';
import { isEventName, takesCompletionCallback } from './events.js';

/** A contract that promises its callers a finished call, with the async member that breaks it. */
export interface VoidContract {
  readonly fn: FunctionNode;
  readonly returns: 'void' | 'boolean';
  /** Nobody waits by design. */
  readonly isEvent: boolean;
  /** The contract's member, if it is the project's own. */
  readonly declaration: ts.Node | undefined;
}

/** The async function that a method or field is. */
export function asyncFunctionOf(member: ts.MethodDeclaration | ts.PropertyDeclaration): FunctionNode | undefined {
  const fn = ts.isMethodDeclaration(member) ? member : functionHeldBy(member);
  return fn && isAsync(fn) && !isGenerator(fn) ? fn : undefined;
}

function functionHeldBy({ initializer }: ts.PropertyDeclaration): FunctionNode | undefined {
  const value = initializer && unwrap(initializer);
  return value && isInlineFunction(value) ? value : undefined;
}

export function voidContractOf(
  facts: Facts,
  member: ts.MethodDeclaration | ts.PropertyDeclaration,
): VoidContract | undefined {
  const fn = asyncFunctionOf(member);
  const name = declaredNameOf(member);
  if (!fn || name === undefined || !ts.isClassLikeDeclaration(member.parent)) return undefined;
  for (const contract of contractsOf(facts, member)) {
    const signatures = signaturesOf(facts, facts.typeOfSymbol(contract));
    const returns = resultPromisedBy(facts, signatures);
    if (!returns || !isMeant(facts, contract, name)) continue;
    const isEvent = returns === 'void' && isEventMethod(facts, name, signatures);
    return { fn, returns, isEvent, declaration: declarationsOf(facts, contract)[0] };
  }
  const isFoundByName = LIFECYCLE_HOOKS.has(name) && UNDECLARED_HOOK_NAME.test(name);
  return isFoundByName ? { fn, returns: 'void', isEvent: true, declaration: undefined } : undefined;
}

function resultPromisedBy(facts: Facts, signatures: readonly Signature[]): VoidContract['returns'] | undefined {
  if (signatures.length === 0) return undefined;
  const results = signatures.map(signature => facts.returnTypeOf(signature));
  if (results.every(type => isVoid(facts, type))) return 'void';
  return results.every(isBoolean) ? 'boolean' : undefined;
}

function isEventMethod(facts: Facts, name: string, signatures: readonly Signature[]): boolean {
  return isEventName(name) || signatures.some(signature => takesCompletionCallback(facts, signature));
}

/** Not so if the contract's own file awaits the member, or if JavaScript merely infers the type from a stub. */
function isMeant(facts: Facts, contract: TsSymbol, name: string): boolean {
  const declarations = declarationsOf(facts, contract);
  if (declarations.some(declaration => awaitedMembersOf(declaration.getSourceFile()).has(name))) return false;
  return !declarations.some(declaration => isJavaScript(declaration) && !typeNodeOf(declaration));
}

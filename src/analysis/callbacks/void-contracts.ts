import * as ts from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import { LIFECYCLE_HOOKS } from '../../knowledge/platform.js';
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
  const value = ts.isMethodDeclaration(member) ? member : member.initializer && unwrap(member.initializer);
  return value && (ts.isMethodDeclaration(value) || isInlineFunction(value)) && isAsync(value) && !isGenerator(value)
    ? value
    : undefined;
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
    const returned = signatures.map(signature => facts.returnTypeOf(signature));
    const returns =
      returned.length === 0
        ? undefined
        : returned.every(type => isVoid(facts, type))
          ? 'void'
          : returned.every(isBoolean)
            ? 'boolean'
            : undefined;
    if (!returns || !isMeant(facts, contract, name)) continue;
    const isEvent =
      returns === 'void' &&
      (isEventName(name) || signatures.some(signature => takesCompletionCallback(facts, signature)));
    return { fn, returns, isEvent, declaration: declarationsOf(facts, contract)[0] };
  }
  // Frameworks find some hooks by name alone.
  const isHook = LIFECYCLE_HOOKS.has(name) && /^ng|Callback$/.test(name);
  return isHook ? { fn, returns: 'void', isEvent: true, declaration: undefined } : undefined;
}

/** Not so if the contract's own file awaits the member, or if JavaScript merely infers the type from a stub. */
function isMeant(facts: Facts, contract: TsSymbol, name: string): boolean {
  return declarationsOf(facts, contract).every(
    declaration =>
      !awaitedMembersOf(declaration.getSourceFile()).has(name) &&
      (!isJavaScript(declaration) || typeNodeOf(declaration) !== undefined),
  );
}

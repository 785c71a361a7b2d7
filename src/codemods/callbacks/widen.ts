import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { contractsOf } from '../../analysis/callbacks/contracts.js';
import { slotOf, slotSignaturesOf } from '../../analysis/callbacks/slots.js';
import type { Facts } from '../../analysis/facts.js';
import { isMember, keyOf } from '../../analysis/references/references.js';
import { declaredNameOf, hostCallOf } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, holderOf, isFunction, qualifiedName } from '../../analysis/syntax/functions.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { returnTypesOf, signaturesOf } from '../../analysis/types/types.js';
import { type Edit, replaceRange, wrap } from '../editor/edit.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { arrayCallOf, convertToLoop } from '../propagate/array-loops.js';
import { requireOwnContract } from '../propagate/contracts.js';
import { awaitCall } from '../propagate/make-async.js';
import { followIntoSlot } from '../propagate/value-slots.js';
import { dropResult } from './drop-result.js';
import { declarationsOfSignatures, slotUsesOf } from './slot-uses.js';

/** Widens the slot that an async callback is put into. */
export function widenSlotOf(planner: Planner, callback: ts.Node): Change {
  const { kind, name, declaration, hastyCall } = slotOf(planner.factsAt(callback), callback);
  if (kind === 'generic' || !declaration) {
    throw new Refusal(
      hastyCall ?? callback,
      `\`${name}\` passes on its callback's result, and awaiting it would turn its synchronous callers async too`,
      'Give it an async sibling that awaits the callback, and use that here.',
    );
  }
  return widenSlot(planner, declaration);
}

/** Widens the `void` contracts that an async method implements. */
export function widenContractsOf(planner: Planner, method: FunctionNode): Change[] {
  const member = ts.isMethodDeclaration(method) ? method : (holderOf(method) ?? method);
  if (declaredNameOf(member) === undefined)
    throw new Refusal(
      method,
      '`using` cannot wait, and its uses cannot be told from those of other disposables',
      'Rename it to `[Symbol.asyncDispose]`, and write `await using`.',
    );
  return widenContractsAbove(planner, planner.factsAt(member), member);
}

function widenContractsAbove(planner: Planner, facts: Facts, member: ts.Node): Change[] {
  return contractsOf(facts, member).flatMap(contract => {
    const type = facts.typeOfSymbol(contract);
    if (returnTypesOf(facts, type).some(returned => includesPromise(facts, returned))) return [];
    requireOwnContract(facts, contract, member);
    return declarationsOfSignatures(facts, signaturesOf(facts, type)).map(each => widenSlot(planner, each));
  });
}

/** Lets a function type or method return a promise, and awaits it wherever it is called. */
export function widenSlot(planner: Planner, signature: ts.SignatureDeclaration): Change {
  return planner.change('widen', signature, (own, facts) => planWidening(planner, facts, own), 'accepts a promise');
}

function planWidening(planner: Planner, facts: Facts, declaration: ts.SignatureDeclaration): Plan {
  const { calls, passed, received } = slotUsesOf(planner.codebase, declaration);
  const onward = passed.flatMap(value => followPassed(planner, value, declaration));
  const awaits = calls.map(call => awaitCall(planner, call));
  if (onward.length + awaits.length === 0) {
    const reason = 'no call of this slot can be seen, so a wider type would only hide the problem';
    throw new Refusal(declaration, reason, 'Make whatever calls it await the result.');
  }

  const member = isMember(declaration) ? declaration : declaration.parent;
  const above = isMember(member) ? widenContractsAbove(planner, facts, member) : [];
  const usesResult = declaration.type?.getText() === 'boolean';
  const fitted = usesResult ? [] : received.map(value => fitToWiderSlot(planner, value));
  return { edits: [widenReturnType(declaration)], requires: [...awaits, ...onward, ...above, ...fitted] };
}

function fitToWiderSlot(planner: Planner, callback: ts.Node): Change {
  return planner.change('fit', callback, (value, facts) => ({ edits: dropResult(planner.names, facts, value) }));
}

/** Follows a value of the widened type into the slot that it is handed on to. */
function followPassed(planner: Planner, value: ts.Node, widened: ts.SignatureDeclaration): Change[] {
  const facts = planner.factsAt(value);
  const arrayCall = arrayCallOf(facts, value);
  if (arrayCall) return [convertToLoop(planner, arrayCall)];

  // A value that keeps its type is found again wherever it is called.
  const slots = declarationsOfSignatures(facts, slotSignaturesOf(facts, value));
  if (slots.some(slot => keyOf(slot) === keyOf(widened))) return [];
  if (slots.length === 0 && isOnlyStored(facts, value)) return [];
  const voidSlot = slots.find(isVoidSlot);
  return voidSlot ? [widenSlot(planner, voidSlot)] : followIntoSlot(planner, facts, value);
}

function isOnlyStored(facts: Facts, value: ts.Node): boolean {
  return !hostCallOf(value) && slotOf(facts, value).kind === 'unknown';
}

function isVoidSlot(signature: ts.SignatureDeclaration): boolean {
  return signature.type?.kind === SyntaxKind.VoidKeyword && !bodyOf(signature);
}

function bodyOf(signature: ts.SignatureDeclaration): ts.Node | undefined {
  return isFunction(signature) ? signature.body : undefined;
}

function widenReturnType(declaration: ts.SignatureDeclaration): Edit {
  const { type } = declaration;
  if (type) return wrap(type, '', ` | Promise<${type.getText()}>`);
  const body = bodyOf(declaration);
  if (!body || isJavaScript(declaration)) {
    const reason = `\`${qualifiedName(declaration)}\` has no written return type to widen`;
    throw new Refusal(declaration, reason, 'Declare it, and run this again.');
  }
  const closingParenthesis = body.pos - 1;
  return replaceRange(declaration.getSourceFile(), closingParenthesis, body.pos, ['): void | Promise<void>']);
}

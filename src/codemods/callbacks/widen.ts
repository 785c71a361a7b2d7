import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Signature, TypeFlags } from 'typescript/sync';
import { contractsOf } from '../../analysis/callbacks/contracts.js';
import { callbacksSlottedBy, slotFillersIn } from '../../analysis/callbacks/slot-fillers.js';
import { slotOf, slotSignaturesOf } from '../../analysis/callbacks/slots.js';
import type { Codebase } from '../../analysis/codebase.js';
import type { Facts } from '../../analysis/facts.js';
import { isMember, keyOf, referencesIn } from '../../analysis/references/references.js';
import {
  calleeOf,
  declaredNameOf,
  hostCallOf,
  isPrimitiveLiteral,
  withoutParentheses,
} from '../../analysis/syntax/expressions.js';
import {
  type FunctionNode,
  holderOf,
  isAsync,
  isFunction,
  qualifiedName,
  returnedBy,
} from '../../analysis/syntax/functions.js';
import { isJavaScript, nodesIn } from '../../analysis/syntax/tree.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { isPromise, returnsPromise } from '../../analysis/types/promise-values.js';
import { declarationOfSignature } from '../../analysis/types/symbols.js';
import { isAny, isNullishType, membersOf, returnTypesOf, signaturesOf } from '../../analysis/types/types.js';
import { groupByProject } from '../../rules/engine/analyse.js';
import { addTo } from '../../support/collections.js';
import { isDeclarationPath } from '../../support/paths.js';
import { awaited } from '../editor/awaits.js';
import { type Edit, END, LAYERS, replace, replaceRange, sourceOf, wrap } from '../editor/edit.js';
import { addAsyncModifier } from '../editor/signatures.js';
import { asStatement, replaceStatement } from '../editor/statements.js';
import { arrowParameters, styleAt } from '../editor/style.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { arrayCallOf, convertToLoop } from '../propagate/array-loops.js';
import { requireOwnContract } from '../propagate/contracts.js';
import { followIntoSlot } from '../propagate/follow.js';
import { awaitCall } from '../propagate/make-async.js';

/** How the workspace uses each of its function types, by the key of the type's declaration. */
interface SlotUses {
  /** Calls of a value of that type. */
  readonly calls: Map<string, ts.Node[]>;
  /** Values of that type that are put into some slot. */
  readonly passed: Map<string, ts.Node[]>;
  /** Values that are put into a slot of that type. */
  readonly received: Map<string, ts.Node[]>;
}

/** Going by types finds a callback in whatever field, list or variable it has been kept. */
function findSlotUses(codebase: Codebase): SlotUses {
  const uses: SlotUses = { calls: new Map(), passed: new Map(), received: new Map() };
  for (const [project, names] of groupByProject(
    codebase,
    referencesIn(codebase).files.filter(file => !isDeclarationPath(file)),
  )) {
    const facts = codebase.factsOf(project);
    const files = names.flatMap(name => codebase.sourceFile(name) ?? []);
    const index = (
      into: Map<string, ts.Node[]>,
      nodes: readonly ts.Node[],
      signaturesAt: (node: ts.Node) => readonly Signature[],
    ): void => {
      const declared = facts.questions.map(nodes, node =>
        signaturesAt(node).flatMap(signature => declarationOfSignature(facts, signature) ?? []),
      );
      for (const [position, node] of nodes.entries())
        for (const declaration of declared[position] ?? [])
          if (declaration !== node) addTo(into, keyOf(declaration), node);
    };
    const fillers = files.flatMap(slotFillersIn);
    const values = facts.questions.map(fillers, filler => callbacksSlottedBy(facts, filler)).flat();
    index(
      uses.calls,
      files.flatMap(file => nodesIn(file, SyntaxKind.CallExpression)),
      call => signaturesOf(facts, facts.typeOf(directCalleeOf(call))),
    );
    index(
      uses.passed,
      values.filter(value => !isFunction(value)),
      value => signaturesOf(facts, facts.typeOf(value)),
    );
    index(uses.received, values, value =>
      isFunction(value) || signaturesOf(facts, facts.typeOf(value)).length > 0 ? slotSignaturesOf(facts, value) : [],
    );
  }
  return uses;
}

function directCalleeOf(call: ts.Node): ts.Node {
  const callee = calleeOf(call) ?? call;
  return ts.isPropertyAccessExpression(callee) && /^(?:call|apply)$/.test(callee.name.text)
    ? callee.expression
    : callee;
}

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
    return signaturesOf(facts, type)
      .flatMap(each => declarationOfSignature(facts, each) ?? [])
      .map(each => widenSlot(planner, each));
  });
}

/** Action to Func: lets a function type or method return a promise, and awaits it wherever it is called. */
export function widenSlot(planner: Planner, signature: ts.SignatureDeclaration): Change {
  return planner.change(
    'widen',
    signature,
    (declaration, facts): Plan => {
      const { calls, passed, received } = planner.codebase.once(findSlotUses);
      const key = keyOf(declaration);
      const onward = (passed.get(key) ?? []).flatMap(value => followPassed(planner, value, key));
      const awaits = (calls.get(key) ?? []).map(call => awaitCall(planner, call));
      if (onward.length + awaits.length === 0)
        throw new Refusal(
          declaration,
          'no call of this slot can be seen, so a wider type would only hide the problem',
          'Make whatever calls it await the result.',
        );

      const member = isMember(declaration) ? declaration : declaration.parent;
      const above = isMember(member) ? widenContractsAbove(planner, facts, member) : [];
      const fitted = (received.get(key) ?? []).map(value =>
        planner.change('fit', value, (own, ownFacts) => ({ edits: dropResult(planner, ownFacts, own) })),
      );
      return {
        edits: [widenReturnType(declaration)],
        requires: [...awaits, ...onward, ...above, ...(declaration.type?.getText() === 'boolean' ? [] : fitted)],
      };
    },
    'accepts a promise',
  );
}

function followPassed(planner: Planner, value: ts.Node, key: string): Change[] {
  const facts = planner.factsAt(value);
  const arrayCall = arrayCallOf(facts, value);
  if (arrayCall) return [convertToLoop(planner, arrayCall)];
  const slots = slotSignaturesOf(facts, value).flatMap(signature => declarationOfSignature(facts, signature) ?? []);
  const isHeld =
    slots.some(slot => keyOf(slot) === key) ||
    (slots.length === 0 && !hostCallOf(value) && slotOf(facts, value).kind === 'unknown');
  const [own] = slots.filter(slot => slot.type?.kind === SyntaxKind.VoidKeyword && !(isFunction(slot) && slot.body));
  return isHeld ? [] : own ? [widenSlot(planner, own)] : followIntoSlot(planner, facts, value);
}

function widenReturnType(declaration: ts.SignatureDeclaration): Edit {
  const { type } = declaration;
  if (type) return wrap(type, '', ` | Promise<${type.getText()}>`);
  if (isJavaScript(declaration) || !isFunction(declaration) || !declaration.body)
    throw new Refusal(
      declaration,
      `\`${qualifiedName(declaration)}\` has no written return type to widen`,
      'Declare it, and run this again.',
    );
  return replaceRange(declaration.getSourceFile(), declaration.body.pos - 1, declaration.body.pos, [
    '): void | Promise<void>',
  ]);
}

/** `() => void` takes a function with any result; `() => void | Promise<void>` does not. */
function dropResult(planner: Planner, facts: Facts, value: ts.Node): Edit[] {
  const signature = signaturesOf(facts, facts.typeOf(value)).at(-1);
  const returned = signature && facts.returnTypeOf(signature);
  const result = returned && (facts.checker.getAwaitedType(returned) ?? returned);
  if (
    !signature ||
    !result ||
    isAny(result) ||
    result.flags & TypeFlags.Never ||
    membersOf(facts, result).every(isNullishType)
  )
    return [];
  if (isFunction(value)) return dropResultOfBody(facts, value);

  const [slot] = slotSignaturesOf(facts, value);
  const count = signature.hasRestParameter ? Infinity : signature.parameters.length;
  const names = (slot ? facts.parametersOf(slot) : [])
    .slice(0, count)
    .map(({ name }) => planner.names.within(value, name));
  const isAsyncValue = returnsPromise(facts, value);
  const wrapper = [
    `${isAsyncValue ? 'async ' : ''}${arrowParameters(value, names)} => { ${isAsyncValue ? 'await ' : ''}`,
    sourceOf(value),
    `(${names.join(', ')})${styleAt(value).semicolon} }`,
  ];
  return [
    ts.isShorthandPropertyAssignment(value.parent)
      ? replace(value.parent, [`${value.getText()}: `, ...wrapper])
      : replace(value, wrapper),
  ];
}

function dropResultOfBody(facts: Facts, fn: FunctionNode): Edit[] {
  const results = returnedBy(fn);
  const turnsAsync = !isAsync(fn) && results.some(result => isPromise(facts, result));
  const edits = results.map(outer => {
    const result = withoutParentheses(outer);
    const effect =
      isPrimitiveLiteral(result) || ts.isIdentifier(result)
        ? []
        : asStatement(result, isPromise(facts, result) ? awaited(result) : [sourceOf(result)]);
    if (outer === fn.body)
      return replace(outer, effect.length === 0 ? ['{}'] : ['{ ', ...effect, END, ' }'], LAYERS.statement);
    const isLast = fn.body && ts.isBlock(fn.body) && fn.body.statements.at(-1) === outer.parent && effect.length > 0;
    return replaceStatement(outer.parent, [
      ...(effect.length > 0 ? [[...effect, END] as const] : []),
      ...(isLast ? [] : [['return', END] as const]),
    ]);
  });
  return [
    ...edits,
    ...(turnsAsync ? [addAsyncModifier(fn)] : []),
    ...(fn.type ? [replace(fn.type, [turnsAsync || isAsync(fn) ? 'Promise<void>' : 'void'])] : []),
  ];
}

import * as ts from 'typescript/ast';
import { slotOf } from '../../analysis/callbacks/slots.js';
import { isRunByThrowAssertion } from '../../analysis/callbacks/throw-assertions.js';
import type { Facts } from '../../analysis/facts.js';
import { publisherOf } from '../../analysis/references/public-api.js';
import { isMember, memberNameOf } from '../../analysis/references/references.js';
import {
  argumentsOf,
  asLogical,
  asMethodCall,
  asPlainAssignment,
  hostCallOf,
  invocationOf,
  isWritten,
  lastNameOf,
  methodCallOn,
  methodNameOf,
  rootOf,
  typeNodeOf,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import { isFunction, isInlineFunction, qualifiedName } from '../../analysis/syntax/functions.js';
import { ownerOfAddedMember } from '../../analysis/untyped/added-members.js';
import { variableHolding } from '../../analysis/untyped/loads.js';
import { allUsesOf } from '../../analysis/untyped/members.js';
import { constructorWith, prototypeOwnerOf } from '../../analysis/untyped/prototypes.js';
import { COMMONJS_EXPORT_TARGET } from '../../knowledge/frameworks.js';
import { LISTENER_REMOVALS } from '../../knowledge/platform.js';
import { TEST_CALLS } from '../../knowledge/testing.js';
import { promiseReturnType } from '../editor/signatures.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { arrayCallOf, convertToLoop } from './array-loops.js';
import { followContracts } from './contracts.js';
import { requireFollowable } from './escapes.js';
import { awaitCall } from './make-async.js';
import { expectRejection, throwAssertionOf } from './rejection-assertions.js';
import { replayForAssertion } from './replayed-assertions.js';
import { followIntoSlot, goesNowhere } from './value-slots.js';

/** All that must change because a declaration holds a function that is about to return a promise. */
export function followDeclaration(planner: Planner, holder: ts.Node): Change {
  return planner.change('follow', holder, (declaration, facts) => {
    requireNotPublic(planner, declaration);
    const contracts = isMember(declaration) ? followContracts(planner, facts, declaration) : [];
    requireFollowable(planner, facts, declaration);
    const uses = allUsesOf(planner.codebase, declaration)
      .filter(use => !isWritten(use))
      .map(use => (ts.isBindingElement(use) ? followDeclaration(planner, use) : followValue(planner, use)));
    return { requires: [...contracts, ...uses] };
  });
}

export function requireNotPublic({ codebase, options }: Planner, declaration: ts.Node): void {
  if (options.allowPublicApi) return;
  const publisher = publisherOf(codebase, constructorWith(codebase, declaration) ?? declaration);
  if (!publisher) return;
  throw new Refusal(
    declaration,
    `\`${nameOf(declaration)}\` is part of the public API of \`${publisher}\`, whose users do not await it`,
    'If a breaking change is acceptable, run again with --allow-public-api.',
  );
}

function nameOf(declaration: ts.Node): string {
  if (isFunction(declaration) || isMember(declaration)) return qualifiedName(declaration);
  return memberNameOf(declaration) ?? 'default';
}

/** All that must change because an expression's value is a function that is about to return a promise. */
export function followValue(planner: Planner, expression: ts.Node): Change {
  return planner.change('value', expression, (value, facts): Plan => {
    const call = invocationOf(value);
    if (call) return { requires: [awaitCall(planner, call)] };
    const method = methodCallOn(value);
    if (method && methodNameOf(method) === 'bind') return { requires: [followValue(planner, method)] };
    if (throwAssertionOf(facts, value)) return { requires: [expectRejection(planner, value)] };
    if (isRunByThrowAssertion(value)) return { requires: [replayForAssertion(planner, value)] };
    if (isOnlyInspected(value)) return {};

    const { parent } = withWrappers(value);
    if (ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent))
      return followVariable(planner, facts, value, parent);
    return { requires: followOnward(planner, facts, value) };
  });
}

/** Follows a function that is handed on by an operator, a property, an export, an assignment or a call. */
function followOnward(planner: Planner, facts: Facts, value: ts.Node): Change[] {
  const { parent } = withWrappers(value);
  if (ts.isConditionalExpression(parent) || asLogical(parent)) return [followValue(planner, parent)];
  if (ts.isExportAssignment(parent) || isPropertyOfLiteral(parent)) return [followDeclaration(planner, parent)];
  if (declaresMember(parent) || ownerOfAddedMember(facts, parent))
    return [followDeclaration(planner, parent), followValue(planner, parent)];
  if (isRebinding(parent, value)) return [];
  const lateModule = variableHolding(value);
  if (lateModule) return [followDeclaration(planner, lateModule)];
  const arrayCall = arrayCallOf(facts, value);
  return arrayCall ? [convertToLoop(planner, arrayCall)] : followIntoSlot(planner, facts, value);
}

export function isPropertyOfLiteral(node: ts.Node): boolean {
  return ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node);
}

/** As `exports.load = …` and `Shape.prototype.area = …` do. */
export function declaresMember(node: ts.Node): boolean {
  const assignment = asPlainAssignment(node);
  if (!assignment) return false;
  return COMMONJS_EXPORT_TARGET.test(assignment.left.getText()) || prototypeOwnerOf(assignment) !== undefined;
}

/** As in `this.save = this.save.bind(this)`, which leaves the function under the name that is being followed. */
function isRebinding(node: ts.Node, value: ts.Node): boolean {
  const assignment = asPlainAssignment(node);
  if (!assignment || !ts.isCallExpression(value)) return false;
  const bound = asMethodCall(value, 'bind')?.expression.expression;
  return lastNameOf(assignment.left) === lastNameOf(bound);
}

/** Uses that never call the function: tests, `typeof`, its properties, and exports, whose importers are found too. */
function isOnlyInspected(value: ts.Node): boolean {
  const { parent } = withWrappers(value);
  if (ts.isPropertyAccessExpression(parent) || ts.isTypeOfExpression(parent)) return true;
  return ts.isExportSpecifier(parent) || isRemovedAsListener(value) || isTitleOfTest(value) || goesNowhere(value);
}

/** As in `describe(load, () => …)`, which reads only its name. */
function isTitleOfTest(value: ts.Node): boolean {
  const host = hostCallOf(value);
  if (host?.index !== 0 || !argumentsOf(host.call).slice(1).some(isInlineFunction)) return false;
  return TEST_CALLS.has(lastNameOf(rootOf(host.call.expression, true)) ?? '');
}

function isRemovedAsListener(value: ts.Node): boolean {
  return asMethodCall(hostCallOf(value)?.call ?? value, LISTENER_REMOVALS) !== undefined;
}

function followVariable(
  planner: Planner,
  facts: Facts,
  value: ts.Node,
  holder: ts.VariableDeclaration | ts.PropertyDeclaration,
): Plan {
  if (ts.isBindingPattern(holder.name)) return {};
  const type = typeNodeOf(holder);
  if (!type || ts.isTypeQueryNode(type)) return { requires: [followDeclaration(planner, holder)] };
  if (ts.isFunctionTypeNode(type) && slotOf(facts, value).kind !== 'waits')
    return { edits: promiseReturnType(facts, type), requires: [followDeclaration(planner, holder)] };
  return { requires: followIntoSlot(planner, facts, value) };
}

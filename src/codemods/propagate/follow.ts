import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { publisherOf } from '../../analysis/references/public-api.js';
import { isMember, memberNameOf, referencesIn } from '../../analysis/references/references.js';
import { exitListenerOf } from '../../analysis/callbacks/events.js';
import { slotOf } from '../../analysis/callbacks/slots.js';
import {
  asLogical,
  asMethodCall,
  asPlainAssignment,
  hostCallOf,
  invocationOf,
  isWritten,
  lastNameOf,
  methodCallOn,
  methodNameOf,
  quote,
  typeNodeOf,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import { isFunction, qualifiedName } from '../../analysis/syntax/functions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { ancestorsOf } from '../../analysis/syntax/tree.js';
import { parameterFor } from '../../analysis/types/definitions.js';
import { ARRAY_COMPARATORS, LISTENER_REMOVALS } from '../../knowledge/platform.js';
import { promiseReturnType } from '../editor/signatures.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { arrayCallOf, convertToLoop } from './array-loops.js';
import { followContracts } from './contracts.js';
import { requireFollowable } from './escapes.js';
import { awaitCall } from './make-async.js';
import { widenSlot } from '../callbacks/widen.js';

/** All that must change because a declaration holds a function that is about to return a promise. */
export function followDeclaration(planner: Planner, holder: ts.Node): Change {
  return planner.change('follow', holder, (declaration, facts) => {
    const { codebase, options } = planner;
    const publisher = options.allowPublicApi ? undefined : publisherOf(codebase, declaration);
    if (publisher) {
      throw new Refusal(
        declaration,
        `\`${nameOf(declaration)}\` is part of the public API of \`${publisher}\`, whose users do not await it`,
        'If a breaking change is acceptable, run again with --allow-public-api.',
      );
    }
    const contracts = isMember(declaration) ? followContracts(planner, facts, declaration) : [];
    requireFollowable(planner, facts, declaration);
    const uses = referencesIn(codebase)
      .usesOf(declaration)
      .filter(use => !isWritten(use));
    return {
      requires: [
        ...contracts,
        ...uses.map(use => (ts.isBindingElement(use) ? followDeclaration(planner, use) : followValue(planner, use))),
      ],
    };
  });
}

function nameOf(declaration: ts.Node): string {
  return isFunction(declaration) || isMember(declaration)
    ? qualifiedName(declaration)
    : (memberNameOf(declaration) ?? 'default');
}

/** The same for one expression whose value is such a function. */
export function followValue(planner: Planner, expression: ts.Node): Change {
  return planner.change('value', expression, (value, facts): Plan => {
    const call = invocationOf(value);
    if (call) return { requires: [awaitCall(planner, call)] };
    const outer = withWrappers(value);
    const { parent } = outer;
    const method = methodCallOn(value);
    if (method && methodNameOf(method) === 'bind') return { requires: [followValue(planner, method)] };
    if (isOnlyInspected(value)) return {};
    if (ts.isConditionalExpression(parent) || asLogical(parent)) return { requires: [followValue(planner, parent)] };
    if (ts.isExportAssignment(parent) || ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent))
      return { requires: [followDeclaration(planner, parent)] };
    if (ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent))
      return followVariable(planner, facts, value, parent);

    const assignment = asPlainAssignment(parent);
    if (assignment && /^(?:module\.exports|exports)\b/.test(assignment.left.getText()))
      return { requires: [followDeclaration(planner, assignment), followValue(planner, assignment)] };
    const isRebinding =
      assignment &&
      ts.isCallExpression(value) &&
      lastNameOf(assignment.left) === lastNameOf(asMethodCall(value, 'bind')?.expression.expression);
    if (isRebinding) return {};
    const arrayCall = arrayCallOf(facts, value);
    return { requires: arrayCall ? [convertToLoop(planner, arrayCall)] : followIntoSlot(planner, facts, value) };
  });
}

/** Uses that never call the function: tests, `typeof`, its properties, and exports, whose importers are found anyway. */
function isOnlyInspected(value: ts.Node): boolean {
  const { parent } = withWrappers(value);
  const isRemoval = asMethodCall(hostCallOf(value)?.call ?? value, LISTENER_REMOVALS) !== undefined;
  return (
    ts.isPropertyAccessExpression(parent) ||
    ts.isTypeOfExpression(parent) ||
    ts.isExportSpecifier(parent) ||
    isRemoval ||
    ['tested', 'dropped'].includes(destinationOf(value).kind) ||
    ancestorsOf(value).some(ts.isTypeQueryNode)
  );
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

/** A chain ends well at a slot that waits, and at no other. */
export function followIntoSlot(planner: Planner, facts: Facts, value: ts.Node): Change[] {
  const host = hostCallOf(value);
  const subject = isFunction(value) ? 'this callback' : quote(value);
  if (host && exitListenerOf(host.call))
    throw new Refusal(
      value,
      `${subject} is an \`exit\` listener, and the process would end before its awaits`,
      'Keep a synchronous version for the listener.',
    );
  if (host && asMethodCall(host.call, ARRAY_COMPARATORS))
    throw new Refusal(
      value,
      `${subject} is a comparator, which must answer at once`,
      'Await the keys first, then sort by them.',
    );

  const { kind, name, declaration } = slotOf(facts, value);
  const parameter = host && parameterFor(facts, host.call, host.index);
  const isAlwaysAwaited =
    parameter !== undefined &&
    usesOf(parameter).every(
      use => destinationOf(invocationOf(use) ?? use).kind === (invocationOf(use) ? 'awaited' : 'tested'),
    );
  if (kind === 'waits' || (kind === 'handles' && isAlwaysAwaited)) return [];
  const owner = name ? `\`${name}\`` : 'its caller';
  if (kind === 'event' || kind === 'express-4')
    throw new Refusal(
      value,
      `${subject} goes to ${owner}, an event slot, where nobody would wait for it`,
      'Make it async by hand, and catch errors inside it.',
    );
  if (kind === 'void' && declaration) {
    if (planner.options.widensSlots) return [widenSlot(planner, declaration)];
    throw new Refusal(
      value,
      `${subject} goes to ${owner}, a \`() => void\` slot, which would drop its promise`,
      'Make the callback async, then run `awaitful migrate callbacks`.',
    );
  }
  const goes = name
    ? `goes to ${owner}, which would not wait for it`
    : 'escapes as a value to where it cannot be followed';
  throw new Refusal(value, `${subject} ${goes}`, 'Make whatever calls it await the result, and say so in its type.');
}

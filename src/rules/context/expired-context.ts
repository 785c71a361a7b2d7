import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import {
  always,
  at,
  contradictsPathTo,
  entryOf,
  exits,
  findAll,
  findPath,
  findPaths,
  isPrecededBy,
  stepsAt,
  suspends,
  suspensionBefore,
} from '../../analysis/flow/paths.js';
import { isResponse } from '../../analysis/runtime/http.js';
import { placeOf } from '../../analysis/shared-state/places.js';
import { exitListenerOf } from '../../analysis/callbacks/events.js';
import {
  eventFacilityOn,
  eventFacilityRouteOf,
  isEvent,
  syncOnlyRouteOf,
  usesSyncOnlyLibrary,
} from '../../analysis/summaries/sync-facilities.js';
import {
  asMethodCall,
  asPlainAssignment,
  hostCallOf,
  invocationOf,
  isMethodCall,
  quote,
  receiverOf,
  rootOf,
} from '../../analysis/syntax/expressions.js';
import { FUNCTION_KINDS, type FunctionNode, hasAwait, parametersOf } from '../../analysis/syntax/functions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { functionCalledBy, functionOf, parameterFor } from '../../analysis/types/definitions.js';
import { callIs } from '../../analysis/types/library-table.js';
import { isPrimitiveTypeNode } from '../../analysis/shapes/written-types.js';
import { RESPONSE_ENDERS, RESPONSE_SETTERS } from '../../knowledge/platform.js';
import { byFix, type Repair } from '../remedies.js';
import { forKinds, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const expiredContext: Rule = {
  id: 'expired-context',
  family: 'Context',
  level: 'error',
  summary: 'Something that works only synchronously is used after an await.',
  why: `An await hands control back to the caller, which moves on. By then an event has been dispatched, so \`preventDefault\`,
\`stopPropagation\` and \`respondWith\` do nothing and \`currentTarget\` is null; Angular's \`inject\` throws; a Vue hook has no
component. Likewise a status or header set after the response has ended is lost, and nothing runs after an await in a
\`process.on('exit')\` listener.`,
  silentWhen: 'No path passes an await before the use, or the same call has already been made in time on every path.',
  repairs: '`fix` captures `currentTarget` before the first await, and moves an unconditional `preventDefault` there.',
  wrong: `declare function save(): Promise<void>;

export async function submit(event: Event): Promise<void> {
  await save();
  event.preventDefault();
}`,
  right: `declare function save(): Promise<void>;

export async function submit(event: Event): Promise<void> {
  event.preventDefault();
  await save();
}`,
  counterparts: { eslint: ['vue/no-lifecycle-after-await'] },
  visit: {
    ...forKinds(FUNCTION_KINDS, (fn, context) => {
      if (!hasAwait(fn)) return;
      checkEvents(fn, context);
      if (usesSyncOnlyLibrary(context.facts)) checkSyncOnlyCalls(fn, context);
    }),
    [SyntaxKind.CallExpression](call, context) {
      checkEndedResponse(call, context);
      checkExitListener(call, context);
    },
  },
};

function checkEvents(fn: FunctionNode, { facts, report }: RuleContext): void {
  const events = parametersOf(fn).filter(
    parameter =>
      !isPrimitiveTypeNode(parameter.type) &&
      ts.isIdentifier(parameter.name) &&
      (!parameter.type || /^(?:e|ev|evt)\b|event/i.test(parameter.getText())) &&
      isEvent(facts, parameter),
  );
  for (const use of events.flatMap(event => [...usesOf(event)]).filter(each => containerOf(each) === fn)) {
    const direct = eventFacilityOn(facts, use);
    const host = direct ? undefined : hostCallOf(use);
    const parameter = host && parameterFor(facts, host.call, host.index);
    const facility = direct ?? (parameter && eventFacilityRouteOf(facts, parameter)?.hit);
    const late = direct ?? host?.call;
    const wait = facility && late && suspensionBefore(late);
    if (!facility || !late || !wait) continue;
    const name = facility.name.text;
    const isTarget = name === 'currentTarget';
    if (
      !isTarget &&
      isPrecededBy(
        late,
        step =>
          ts.isPropertyAccessExpression(step.node) && step.node.name.text === name && !suspensionBefore(step.node),
      )
    )
      continue;
    report({
      at: late,
      problem: `After an await the event has been dispatched, so ${direct ? '' : `in ${quote(late)}, `}\`${name}\` ${isTarget ? 'is null' : name === 'respondWith' ? 'throws' : 'does nothing'}.`,
      help: isTarget ? 'Copy it to a constant before the first await.' : 'Call it before the first await.',
      related: [
        relatedAt(wait, 'the dispatch ends at this await'),
        direct ? undefined : relatedAt(facility, 'used here'),
      ],
      repair: direct && (isTarget ? byFix({ kind: 'capture-target', access: direct }) : hoistRepair(fn, direct)),
    });
  }
}

function hoistRepair(fn: FunctionNode, access: ts.PropertyAccessExpression): Repair | undefined {
  const call = invocationOf(access);
  const statement = call?.parent;
  if (
    !call ||
    !statement ||
    !ts.isExpressionStatement(statement) ||
    statement.parent !== fn.body ||
    access.name.text === 'respondWith'
  )
    return undefined;
  const firstWaits = findPaths({ from: entryOf(fn), to: suspends }).map(({ end }) => end);
  return findPath({ from: firstWaits, to: exits, unless: at(call) }) ? undefined : byFix({ kind: 'hoist', statement });
}

function checkSyncOnlyCalls(fn: FunctionNode, { facts, report }: RuleContext): void {
  const late = findAll({
    from: entryOf(fn),
    via: suspends,
    throws: always,
    to: step => step.kind === 'run' && ts.isCallExpression(step.node),
  });
  const facilities = facts.questions.within(late, ({ end: { node: call } }) => {
    const callee = functionCalledBy(facts, call);
    return callIs(facts, call, 'sync-only') ? call : callee && syncOnlyRouteOf(facts, callee)?.hit;
  });
  for (const [
    index,
    {
      end: { node: call },
      via,
    },
  ] of late.entries()) {
    const facility = facilities[index];
    if (!facility) continue;
    report({
      at: call,
      problem: `${quote(facility)} needs the component or injection context that the function was called in, which is gone after an await.`,
      help: 'Call it before the first await.',
      related: [
        relatedAt(via?.node, 'the context ends at this await'),
        facility === call ? undefined : relatedAt(facility, 'called here'),
      ],
    });
  }
}

function checkEndedResponse(call: ts.CallExpression, { facts, report }: RuleContext): void {
  const ending = asMethodCall(call, RESPONSE_ENDERS);
  if (!ending) return;
  const response = placeOf(rootOf(ending, true));
  const setters = [
    ...ownNodesIn(containerOf(call), SyntaxKind.CallExpression),
    ...ownNodesIn(containerOf(call), SyntaxKind.BinaryExpression),
  ].filter(node => {
    const access = isMethodCall(node) ? node.expression : asPlainAssignment(node)?.left;
    return (
      access &&
      ts.isPropertyAccessExpression(access) &&
      RESPONSE_SETTERS.has(access.name.text) &&
      response !== undefined &&
      placeOf(access.expression) === response
    );
  });
  if (setters.length === 0 || !isResponse(facts, receiverOf(ending)) || !isResponse(facts, rootOf(ending, true)))
    return;
  const contradicts = contradictsPathTo(call);
  const asksIfSent = (node: ts.Node): boolean =>
    ts.isPropertyAccessExpression(node) && /^(?:headersSent|sent|writableEnded|finished)$/.test(node.name.text);
  const late = findAll({
    from: stepsAt(call),
    to: at(...setters),
    unless: step => asksIfSent(step.node) || contradicts(step),
  });
  for (const {
    end: { node },
  } of late) {
    report({
      at: node,
      problem: 'The response has already been sent here, so this status or header is lost, or throws.',
      help: 'Set it before the response ends, or return after ending it.',
      related: [relatedAt(call, 'the response ends here')],
    });
  }
}

function checkExitListener(call: ts.CallExpression, { facts, report }: RuleContext): void {
  const listener = exitListenerOf(call);
  const fn = listener && functionOf(facts, listener);
  if (!listener || !fn) return;
  for (const {
    end: { node: wait },
  } of findPaths({ from: entryOf(fn), to: suspends, throws: always })) {
    report({
      at: wait.getSourceFile() === call.getSourceFile() ? wait : listener,
      problem: 'The process ends as soon as an `exit` listener returns, so this await never finishes.',
      help: 'Use synchronous calls here, or do the work on `beforeExit` or a signal.',
      covers: [listener],
    });
  }
}

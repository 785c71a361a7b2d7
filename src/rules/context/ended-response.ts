import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { contradictsPathTo, findAll, stepsAt } from '../../analysis/flow/paths.js';
import { isPast } from '../../analysis/flow/searches.js';
import { isResponse } from '../../analysis/runtime/http.js';
import { type Place, placeOf } from '../../analysis/shared-state/places.js';
import {
  asMethodCall,
  asPlainAssignment,
  isMethodCall,
  receiverOf,
  rootOf,
} from '../../analysis/syntax/expressions.js';
import { containerOf, contains, ownAncestorsOf, ownNodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { RESPONSE_ENDERS, RESPONSE_SENT_FLAGS, RESPONSE_SETTERS } from '../../knowledge/servers.js';
import { relatedAt, type Report, type RuleContext } from '../rule.js';

/** The part of `expired-context` about a status or header that is set after the response has ended. */
export function checkEndedResponse(call: ts.CallExpression, { facts, report }: RuleContext): void {
  const ending = asMethodCall(call, RESPONSE_ENDERS);
  if (!ending) return;
  const response = rootOf(ending, true);
  const place = placeOf(response);
  if (place === undefined) return;
  const lastSetter = lastSettersIn(containerOf(call)).get(place);
  if (!lastSetter) return;
  if (!isResponse(facts, receiverOf(ending)) || !isResponse(facts, response)) return;

  const contradicts = contradictsPathTo(call);
  const isPastSetters = isPast([lastSetter]);
  const lateSetters = findAll({
    from: stepsAt(call),
    to: step => step.kind === 'run' && responseSetBy(step.node) === place,
    unless: step => isPastSetters(step) || asksIfSent(step.node) || contradicts(step),
  });
  for (const { end } of lateSetters) {
    report({
      at: end.node,
      ...verdictOn(call, end.node),
      help: 'Set it before the response ends, or return after ending it.',
      related: [relatedAt(call, 'the response ends here')],
    });
  }
}

/** Two tests of their own may rule each other out. */
function verdictOn(ending: ts.Node, setter: ts.Node): Pick<Report, 'level' | 'problem'> {
  const harm = 'this status or header is lost, or throws.';
  const isCertain = !hasOwnCondition(ending, setter) || !hasOwnCondition(setter, ending);
  if (isCertain) return { problem: `The response has already been sent here, so ${harm}` };
  return { level: 'warn', problem: `Nothing returns after the response is sent, so if both conditions hold, ${harm}` };
}

function hasOwnCondition(node: ts.Node, other: ts.Node): boolean {
  return ownAncestorsOf(node).some(above => ts.isIfStatement(above) && !contains(above, other));
}

/** For each object, the last call or assignment in a function that would set its status or a header. */
const lastSettersIn = syntaxFact((fn: ts.Node): ReadonlyMap<Place | undefined, ts.Node> => {
  const candidates = [...ownNodesIn(fn, SyntaxKind.CallExpression), ...ownNodesIn(fn, SyntaxKind.BinaryExpression)];
  return new Map(candidates.sort((left, right) => left.end - right.end).map(node => [responseSetBy(node), node]));
});

function responseSetBy(node: ts.Node): Place | undefined {
  const access = isMethodCall(node) ? node.expression : asPlainAssignment(node)?.left;
  if (!access || !ts.isPropertyAccessExpression(access)) return undefined;
  return RESPONSE_SETTERS.has(access.name.text) ? placeOf(access.expression) : undefined;
}

function asksIfSent(node: ts.Node): boolean {
  return ts.isPropertyAccessExpression(node) && RESPONSE_SENT_FLAGS.has(node.name.text);
}

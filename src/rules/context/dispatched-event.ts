import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import {
  always,
  at,
  entryOf,
  exits,
  findPath,
  findPaths,
  nodesReachedWithout,
  suspends,
  suspensionBefore,
} from '../../analysis/flow/paths.js';
import { typeOfParameter } from '../../analysis/shapes/parameters.js';
import { isPrimitiveTypeNode } from '../../analysis/shapes/written-types.js';
import { eventFacilityOn, eventFacilityRouteOf } from '../../analysis/summaries/sync-facilities.js';
import { hostCallOf, invocationOf, lastNameOf, quote, withWrappers } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, parametersOf } from '../../analysis/syntax/functions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { isLoop } from '../../analysis/syntax/statements.js';
import { containerOf, ownAncestorsOf, syntaxFact } from '../../analysis/syntax/tree.js';
import { parameterFor } from '../../analysis/types/definitions.js';
import { extendsType } from '../../analysis/types/origins.js';
import { EVENT_FACILITIES } from '../../knowledge/platform.js';
import { EVENT_TYPE } from '../../knowledge/runtime.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { byFix, type Repair } from '../remedies.js';
import { relatedAt, type RuleContext } from '../rule.js';

/** The part of `expired-context` about an event that is used after its dispatch has ended. */
export function checkEvents(fn: FunctionNode, context: RuleContext): void {
  const events = parametersOf(fn).filter(parameter => isEventParameter(context.facts, parameter));
  const uses = events.flatMap(event => usesOf(event)).filter(use => containerOf(use) === fn);
  for (const use of uses) checkUse(fn, use, context);
}

function isEventParameter(facts: Facts, parameter: ts.ParameterDeclaration): boolean {
  if (!ts.isIdentifier(parameter.name)) return false;
  if (TAKES_SHORT_CUTS && isPrimitiveTypeNode(parameter.type)) return false;
  return usesOf(parameter).some(mayNeedDispatch) && extendsType(facts, typeOfParameter(facts, parameter), EVENT_TYPE);
}

/** A use that reads a member with the name of a facility, or that hands the value to a helper. */
function mayNeedDispatch(use: ts.Node): boolean {
  return hostCallOf(use) !== undefined || EVENT_FACILITIES.has(lastNameOf(withWrappers(use).parent) ?? '');
}

function checkUse(fn: FunctionNode, use: ts.Node, { facts, report }: RuleContext): void {
  const need = needOfDispatchAt(facts, use);
  if (!need) return;
  const { site, facility } = need;
  const wait = suspensionBefore(site);
  if (!wait) return;
  const name = facility.name.text;
  const isTarget = name === 'currentTarget';
  if (!isTarget && (isAlsoDoneInTime(site, name) || isLateOnlyOnRepeat(site))) return;

  const isDirect = site === facility;
  const where = isDirect ? '' : `in ${quote(site)}, `;
  const isAlwaysLate = !nodesReachedWithout(fn, suspends).has(site);
  const when = isAlwaysLate ? 'After an await' : 'If an await has come first,';
  report({
    at: site,
    level: isAlwaysLate ? 'error' : 'warn',
    problem: `${when} the event has been dispatched, so ${where}\`${name}\` ${outcomeOf(name)}.`,
    help: isTarget ? 'Copy it to a constant before the first await.' : 'Call it before the first await.',
    related: [
      relatedAt(wait, 'the dispatch ends at this await'),
      isDirect ? undefined : relatedAt(facility, 'used here'),
    ],
    repair: isDirect ? repairOf(fn, facility) : undefined,
  });
}

/** Code that works only while the event is being dispatched. */
interface Need {
  /** `event.preventDefault` or the like. */
  readonly facility: ts.PropertyAccessExpression;
  /** The facility itself, or the call of the helper that uses it. */
  readonly site: ts.Node;
}

function needOfDispatchAt(facts: Facts, use: ts.Node): Need | undefined {
  const direct = eventFacilityOn(facts, use);
  if (direct) return { facility: direct, site: direct };
  const host = hostCallOf(use);
  if (!host) return undefined;
  const parameter = parameterFor(facts, host.call, host.index);
  const facility = parameter && eventFacilityRouteOf(facts, parameter)?.hit;
  return facility && { facility, site: host.call };
}

/** In a loop that awaits further down, the first turn has done it in time. */
function isLateOnlyOnRepeat(site: ts.Node): boolean {
  if (!ownAncestorsOf(site).some(isLoop)) return false;
  return !findPath({ from: entryOf(containerOf(site)), via: suspends, to: at(site), unless: at(site), throws: always });
}

/** Whether every path has already used the same facility, before any await. */
function isAlsoDoneInTime(site: ts.Node, name: string): boolean {
  const reachedWithout = nodesReachedWithoutFacility(containerOf(site));
  if (!reachedWithout.has(name)) reachedWithout.set(name, nodesReachedWithout(containerOf(site), usesInTime(name)));
  return !reachedWithout.get(name)?.has(site);
}

/** A memo for each function, by the facility's name. */
const nodesReachedWithoutFacility = syntaxFact((_fn: ts.Node) => new Map<string, ReadonlySet<ts.Node>>());

function usesInTime(facility: string): (step: Step) => boolean {
  return ({ node }) => ts.isPropertyAccessExpression(node) && node.name.text === facility && !suspensionBefore(node);
}

function outcomeOf(facility: string): string {
  if (facility === 'currentTarget') return 'is null';
  return facility === 'respondWith' ? 'throws' : 'does nothing';
}

function repairOf(fn: FunctionNode, access: ts.PropertyAccessExpression): Repair | undefined {
  if (access.name.text === 'currentTarget') return byFix({ kind: 'capture-target', access });
  // Its argument is what the awaits were for.
  if (access.name.text === 'respondWith') return undefined;
  const call = invocationOf(access);
  if (!call) return undefined;
  const statement = call.parent;
  if (!ts.isExpressionStatement(statement) || statement.parent !== fn.body) return undefined;
  return followsEveryAwait(fn, call) ? byFix({ kind: 'hoist', statement }) : undefined;
}

function followsEveryAwait(fn: FunctionNode, call: ts.Node): boolean {
  const firstWaits = findPaths({ from: entryOf(fn), to: suspends }).map(path => path.end);
  return !findPath({ from: firstWaits, to: exits, unless: at(call) });
}

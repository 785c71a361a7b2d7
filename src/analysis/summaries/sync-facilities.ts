import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { LIBRARIES } from '../../knowledge/libraries.js';
import { EVENT_FACILITIES } from '../../knowledge/platform.js';
import { packageNameOf } from '../../workspace/projects/packages.js';
import { type Facts, fact } from '../facts.js';
import { suspensionBefore } from '../flow/paths.js';
import { withWrappers } from '../syntax/expressions.js';
import { callsMadeBy, type FunctionNode, hasAwait, runningContainerOf } from '../syntax/functions.js';
import { usesOf } from '../syntax/scope.js';
import { containerOf } from '../syntax/tree.js';
import { functionCalledBy } from '../types/definitions.js';
import { callIs, configuredNames } from '../types/library-table.js';
import { extendsType } from '../types/origins.js';
import { linksToParameters, reachability } from './reach.js';

// Some facilities work only while the code that set them up is still on the stack.

const EVENT = /^(?:(?:lib|node:.*)#Event|react#BaseSyntheticEvent)$/;

/** `event.preventDefault` and the like, given the `event`. */
export function eventFacilityOn(facts: Facts, use: ts.Node): ts.PropertyAccessExpression | undefined {
  const access = withWrappers(use).parent;
  const isFacility =
    ts.isPropertyAccessExpression(access) && access.name !== use && EVENT_FACILITIES.has(access.name.text);
  return isFacility && extendsType(facts, facts.typeOf(access.expression), EVENT) ? access : undefined;
}

/** Whether a node runs as soon as its function is called. Later uses are that function's own finding. */
function runsAtOnce(node: ts.Node, fn: ts.Node): boolean {
  return runningContainerOf(node) === fn && !(hasAwait(fn) && containerOf(node) === fn && suspensionBefore(node));
}

/** The way from a helper's parameter to where it uses such a facility of the event it is given. */
export const eventFacilityRouteOf = reachability((facts, parameter: ts.ParameterDeclaration) => {
  const uses = usesOf(parameter).filter(use => runsAtOnce(use, parameter.parent));
  const links = linksToParameters(facts, uses);
  return { hit: uses.flatMap(use => eventFacilityOn(facts, use) ?? [])[0], links };
});

/** The way from a helper to a call, such as Angular's `inject`, that needs the context it was called in. */
export const syncOnlyRouteOf = reachability((facts, fn: FunctionNode) => {
  const calls = callsMadeBy(fn).filter(
    call => call.expression.kind !== SyntaxKind.SuperKeyword && runsAtOnce(call, fn),
  );
  const inspected = facts.questions.within(calls, call => ({
    via: call,
    isHit: callIs(facts, call, 'sync-only'),
    to: functionCalledBy(facts, call),
  }));
  return {
    hit: inspected.find(({ isHit }) => isHit)?.via,
    links: inspected.flatMap(({ via, to }) => (to ? [{ via, to }] : [])),
  };
});

export function isEvent(facts: Facts, node: ts.Node): boolean {
  return extendsType(facts, facts.typeOf(node), EVENT);
}

const hasSyncOnlyLibrary = fact((facts, _key: null): boolean => {
  const packages = new Set(facts.program.getSourceFileNames().map(packageNameOf));
  return (
    configuredNames(facts, 'sync-only').length > 0 ||
    LIBRARIES.some(entry => entry.treatment === 'sync-only' && packages.has(entry.package))
  );
});

/** Most programs have none, and are spared a look at every call after an await. */
export function usesSyncOnlyLibrary(facts: Facts): boolean {
  return hasSyncOnlyLibrary(facts, null);
}

import type * as ts from 'typescript/ast';
import { addTo } from '../../support/collections.js';
import { type Facts, fact } from '../facts.js';
import { hostCallOf } from '../syntax/expressions.js';
import { parameterFor } from '../types/definitions.js';

export interface Link<Subject> {
  /** The call that leads on. */
  readonly via: ts.Node;
  readonly to: Subject;
}

/** What one subject, usually a function, shows without looking at others. */
export interface Local<Subject, Hit> {
  readonly hit?: Hit | undefined;
  readonly links: readonly Link<Subject>[];
}

/** From each of these values that is an argument, to the visible parameter that receives it. */
export function linksToParameters(facts: Facts, values: readonly ts.Node[]): Link<ts.ParameterDeclaration>[] {
  return values.flatMap(value => {
    const host = hostCallOf(value);
    const to = host && parameterFor(facts, host.call, host.index);
    return to ? [{ via: host.call, to }] : [];
  });
}

/** The shortest way from a subject to a hit. */
export interface Route<Hit> {
  readonly hit: Hit;
  readonly length: number;
  readonly via: ts.Node | undefined;
  readonly rest: Route<Hit> | undefined;
}

const MOST_CALLS_SHOWN = 8;

/** The calls along a route, as many as a reader wants to see. */
export function firstCallsOn(route: Route<unknown>): ts.Node[] {
  const calls: ts.Node[] = [];
  for (let leg: Route<unknown> | undefined = route; leg?.via && calls.length < MOST_CALLS_SHOWN; leg = leg.rest)
    calls.push(leg.via);
  return calls;
}

/**
 * Makes a summary of the form "does it, or anything it calls, do X?". It is computed on demand, without recursion, in
 * time linear in the calls followed, and its answers do not depend on the order they are asked in.
 */
export function reachability<Subject, Hit>(
  inspect: (facts: Facts, subject: Subject) => Local<Subject, Hit>,
): (facts: Facts, subject: Subject) => Route<Hit> | undefined {
  const localOf = fact(inspect);
  const routesOf = fact((_facts, _key: null) => new Map<Subject, Route<Hit> | undefined>());

  return (facts, start) => {
    const routes = routesOf(facts, null);
    if (routes.has(start)) return routes.get(start);

    const callers = new Map<Subject, Subject[]>([[start, []]]);
    const byLength: Subject[][] = [];
    for (let frontier = [start]; frontier.length > 0;) {
      const fresh = frontier.filter(subject => !routes.has(subject));
      const locals = facts.questions.within(fresh, subject => localOf(facts, subject));
      for (const subject of frontier)
        if (routes.get(subject)) (byLength[routes.get(subject)?.length ?? 0] ??= []).push(subject);
      frontier = [];
      for (const [index, subject] of fresh.entries()) {
        const { hit, links } = locals[index] ?? { links: [] };
        if (hit !== undefined) (byLength[0] ??= []).push(subject);
        else
          for (const { to } of links) {
            if (!callers.has(to)) frontier.push(to);
            addTo(callers, to, subject);
          }
      }
    }

    // Nothing below asks the compiler, so the memo is never left half written.
    const solved = new Set([...callers.keys()].filter(subject => routes.has(subject)));
    for (let length = 0; length < byLength.length; length++) {
      for (const subject of new Set(byLength[length])) {
        if (!solved.has(subject)) {
          if (routes.has(subject)) continue;
          const { hit, links } = localOf(facts, subject);
          const link = hit === undefined ? links.find(({ to }) => routes.get(to)?.length === length - 1) : undefined;
          const rest = link && routes.get(link.to);
          routes.set(subject, { hit: (rest?.hit ?? hit) as Hit, length, via: link?.via, rest });
        }
        for (const caller of callers.get(subject) ?? []) (byLength[length + 1] ??= []).push(caller);
      }
    }
    for (const subject of callers.keys()) if (!routes.has(subject)) routes.set(subject, undefined);
    return routes.get(start);
  };
}

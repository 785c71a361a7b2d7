import type * as ts from 'typescript/ast';
import { addTo } from '../../support/collections.js';
import { type Facts, fact } from '../facts.js';
import { hostCallOf } from '../syntax/expressions.js';
import type { FunctionNode } from '../syntax/functions.js';
import { functionCalledBy, parameterFor } from '../types/definitions.js';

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

/** From each of these calls to its visible callee. The hit is the first call in which `hitAt` finds one. */
export function inspectCalls<Hit>(
  facts: Facts,
  calls: readonly ts.Node[],
  hitAt: (call: ts.Node) => Hit | undefined,
): Local<FunctionNode, Hit> {
  const inspected = facts.questions.within(calls, via => ({ via, hit: hitAt(via), to: functionCalledBy(facts, via) }));
  return {
    hit: inspected.find(({ hit }) => hit !== undefined)?.hit,
    links: inspected.flatMap(({ via, to }) => (to ? [{ via, to }] : [])),
  };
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
  for (let leg: Route<unknown> | undefined = route; leg?.via; leg = leg.rest) {
    calls.push(leg.via);
    if (calls.length === MOST_CALLS_SHOWN) break;
  }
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
  const routesOf = fact((facts, _key: null) => new Routes(facts, (subject: Subject) => localOf(facts, subject)));
  return (facts, start) => routesOf(facts, null).from(start);
}

/** All that can be reached from one subject, short of hits and of subjects that are already settled. */
interface Region<Subject> {
  /** Every subject of the region, with those that link to it. */
  readonly callers: Map<Subject, Subject[]>;
  /** The subjects where routes end, or join a known one, by the length of their own route. */
  readonly ends: Map<number, Subject[]>;
}

/** The routes of one summary in one program. */
class Routes<Subject, Hit> {
  private readonly facts: Facts;
  private readonly localOf: (subject: Subject) => Local<Subject, Hit>;
  private readonly settled = new Map<Subject, Route<Hit> | undefined>();

  constructor(facts: Facts, localOf: (subject: Subject) => Local<Subject, Hit>) {
    this.facts = facts;
    this.localOf = localOf;
  }

  from(start: Subject): Route<Hit> | undefined {
    if (this.settled.has(start)) return this.settled.get(start);
    const { hit, links } = this.localOf(start);
    if (hit === undefined && links.length === 0) return undefined;
    this.settle(this.explore(start));
    return this.settled.get(start);
  }

  /** Goes forwards a level at a time, so that each level's questions go out together. */
  private explore(start: Subject): Region<Subject> {
    const region: Region<Subject> = { callers: new Map([[start, []]]), ends: new Map() };
    let level = [start];
    while (level.length > 0) {
      const unsettled = level.filter(subject => !this.settled.has(subject));
      this.facts.questions.within(unsettled, this.localOf);
      level = level.flatMap(subject => this.visit(subject, region));
    }
    return region;
  }

  /** Notes what a subject shows, and gives the subjects that it is the first to link to. */
  private visit(subject: Subject, { callers, ends }: Region<Subject>): Subject[] {
    if (this.settled.has(subject)) {
      const route = this.settled.get(subject);
      if (route) addTo(ends, route.length, subject);
      return [];
    }
    const { hit, links } = this.localOf(subject);
    if (hit !== undefined) {
      addTo(ends, 0, subject);
      return [];
    }
    const discovered: Subject[] = [];
    for (const { to } of links) {
      if (!callers.has(to)) discovered.push(to);
      addTo(callers, to, subject);
    }
    return discovered;
  }

  /** Goes backwards from the ends, shortest routes first. It asks the compiler nothing, so is never left half done. */
  private settle({ callers, ends: byLength }: Region<Subject>): void {
    const reached = new Set<Subject>();
    for (let length = Math.min(...byLength.keys()); byLength.size > 0; length++) {
      const subjects = byLength.get(length) ?? [];
      byLength.delete(length);
      for (const subject of subjects) {
        if (reached.has(subject)) continue;
        reached.add(subject);
        if (!this.settled.has(subject)) this.settled.set(subject, this.routeOfLength(subject, length));
        for (const caller of callers.get(subject) ?? []) addTo(byLength, length + 1, caller);
      }
    }
    for (const subject of callers.keys()) if (!this.settled.has(subject)) this.settled.set(subject, undefined);
  }

  /** Of several such routes, the one by the earliest link. */
  private routeOfLength(subject: Subject, length: number): Route<Hit> | undefined {
    const { hit, links } = this.localOf(subject);
    if (hit !== undefined) return { hit, length, via: undefined, rest: undefined };
    for (const { via, to } of links) {
      const rest = this.settled.get(to);
      if (rest?.length === length - 1) return { hit: rest.hit, length, via, rest };
    }
    return undefined;
  }
}

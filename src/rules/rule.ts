import type * as ts from 'typescript/ast';
import type { Facts } from '../analysis/facts.js';
import type { Realm } from '../analysis/runtime/realm.js';
import { firstCallsOn, type Route } from '../analysis/summaries/reach.js';
import { quote } from '../analysis/syntax/expressions.js';
import type { Kind, NodeByKind } from '../analysis/syntax/tree.js';
import type { Severity } from '../results.js';
import type { Repair } from './remedies.js';

export const FAMILIES = [
  'Fire and forget',
  'Action versus Func',
  'Blocking waits',
  'Cancellation',
  'Context',
  'Races',
] as const;

/**
 * How much harm the code shows. `error`: it shows the harm, or that its author expected something else. `warn`: it can
 * go wrong as written. `strict`: true by the letter, and shown only under the strict preset.
 */
export type Level = Severity | 'strict';

export interface Related {
  readonly node: ts.Node;
  readonly message: string;
}

export interface Report {
  /** The rule's `formerly` does not hold for this finding. */
  readonly hasNeverMoved?: boolean;
  readonly at: ts.Node;
  /** Where the evidence is weaker than the rule's own level. */
  readonly level?: Level | undefined;
  /** What goes wrong at run time. */
  readonly problem: string;
  /** What to do. */
  readonly help: string;
  readonly related?: readonly (Related | undefined)[];
  /** What many findings may have in common, so that one change mends them all. Reports for people show them together. */
  readonly cause?: Related | undefined;
  readonly repair?: Repair | undefined;
  /** Other nodes that are the same defect. A rule that `yields` stays silent there. */
  readonly covers?: readonly ts.Node[];
}

export interface RuleContext {
  readonly facts: Facts;
  /** Whether the strict preset is on. */
  readonly strict: boolean;
  /** Whether a `strict` report in this file can matter: it may be shown, or a comment may be there to suppress it. */
  readonly needsAll: (file: ts.SourceFile) => boolean;
  readonly report: (report: Report) => void;
}

/** A visitor may be abandoned and run again while its questions are batched, so it must keep no state of its own. */
export type Visitor<Node> = (node: Node, context: RuleContext) => void;
export type Visitors = { readonly [K in Kind]?: Visitor<NodeByKind[K]> };

/** The rules of other tools that report the same thing. Comments that disable one of the first three disable ours. */
export interface Counterparts {
  readonly typescriptEslint?: readonly string[];
  readonly eslint?: readonly string[];
  readonly biome?: readonly string[];
  readonly dotnet?: readonly string[];
}

export interface Rule {
  readonly id: string;
  readonly family: (typeof FAMILIES)[number];
  /** The level of its best-founded findings. `strict` rules are warnings under the strict preset, and off otherwise. */
  readonly level: Level;
  /** The places in which all its findings are `strict`. */
  readonly slightIn?: readonly Exclude<Realm, 'server'>[];
  /** Which findings get which level, if not all get the same. Markdown. */
  readonly levels?: string;
  readonly summary: string;
  /** Why it is a bug. Markdown, as are the next two. */
  readonly why: string;
  readonly silentWhen: string;
  readonly repairs?: string;
  /** A whole module that has this finding and no other. */
  readonly wrong: string;
  /** The same module put right. */
  readonly right: string;
  readonly counterparts: Counterparts;
  /** The rule under which a release has reported some of these findings. What hid them there hides them here. */
  readonly formerly?: string;
  /** Stays silent where another rule reports the same defect. */
  readonly yields?: true;
  /** The files that the rule is about, if not all. This is part of its meaning. */
  readonly isMeantFor?: (file: ts.SourceFile, facts: Facts) => boolean;
  /** A short cut: `false` only for a file in which the visitors are sure to find nothing. */
  readonly appliesTo?: (file: ts.SourceFile, facts: Facts) => boolean;
  readonly visit: Visitors;
}

/** One visitor for several kinds of node. */
export function forKinds<K extends Kind>(kinds: readonly K[], visitor: Visitor<NodeByKind[K]>): Visitors {
  return Object.fromEntries(kinds.map(kind => [kind, visitor]));
}

/** Whether a file may have one of these keywords or identifiers. A Unicode escape can spell any identifier. */
export function mentions(...words: readonly string[]): (file: ts.SourceFile) => boolean {
  const pattern = new RegExp(String.raw`\b(?:${words.join('|')})\b`);
  return ({ text }) => pattern.test(text) || text.includes('\\u');
}

export function relatedAt(node: ts.Node | undefined, message: string): Related | undefined {
  return node && { node, message };
}

/** The calls between a finding and what it leads to. */
export function relatedAlong(route: Route<unknown>): Related[] {
  return firstCallsOn(route).map(call => ({ node: call, message: `through ${quote(call)}` }));
}

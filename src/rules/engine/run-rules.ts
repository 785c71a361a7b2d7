import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isInPage, isInTest } from '../../analysis/runtime/realm.js';
import { writtenPositionOf } from '../../analysis/syntax/components.js';
import { isFunction } from '../../analysis/syntax/functions.js';
import { isLoop } from '../../analysis/syntax/statements.js';
import { type Kind, nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import type { JobList } from '../../analysis/waiting.js';
import type { Severity } from '../../results.js';
import { getOrCompute } from '../../support/collections.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { isServedLibrary } from '../../workspace/files/built-files.js';
import { RULE_IDS, RULES } from '../index.js';
import type { Report, Rule, RuleContext, Visitor } from '../rule.js';
import { applySuppressions } from './apply-suppressions.js';
import { type Levels, type Setting, severityOf } from './levels.js';
import { suppressionsIn } from './suppressions.js';

/** A finding that still has its syntax nodes, as the codemods need it. */
export interface Problem extends Report {
  readonly rule: string;
  readonly formerly?: string | undefined;
  readonly severity: Severity;
  readonly range: ts.TextRange;
}

export interface FileOutcome {
  readonly file: ts.SourceFile;
  readonly problems: Problem[];
  /** Why the rules could not finish. */
  readonly failure: unknown;
}

type Reports = { readonly rule: Rule; readonly report: Report }[];

const VISITS = RULES.map(rule => ({
  rule,
  visits: Object.entries(rule.visit).map(([kind, visitor]) => ({
    kind: Number(kind) as Kind,
    visitor: visitor as Visitor<ts.Node>,
  })),
}));

function runsOn({ facts, needsAll }: RuleContext, rule: Rule, file: ts.SourceFile): boolean {
  if (rule.isMeantFor?.(file, facts) === false) return false;
  if (isSlightAt(facts, rule, file) && !needsAll(file)) return false;
  return !TAKES_SHORT_CUTS || (rule.appliesTo?.(file, facts) ?? true);
}

function isSlightAt(facts: Facts, { slightIn = [] }: Rule, node: ts.Node): boolean {
  return slightIn.some(place => (place === 'test' ? isInTest(facts, node) : isInPage(facts, node)));
}

function withLevelOfPlace(facts: Facts, rule: Rule, report: Report): Report {
  return isSlightAt(facts, rule, report.at) ? { ...report, level: 'strict' } : report;
}

/** A rule's visitor for one kind of node, with the nodes of that kind in one file. */
interface Visit {
  readonly rule: Rule;
  readonly visitor: Visitor<ts.Node>;
  readonly nodes: readonly ts.Node[];
}

function visitsIn(context: RuleContext, levels: Levels, file: ts.SourceFile): Visit[] {
  const enabled = levels.of(file.fileName);
  const byKind = new Map<Kind, ts.Node[]>();
  const found: Visit[] = [];
  for (const { rule, visits } of VISITS) {
    if (!enabled.has(rule.id) || !runsOn(context, rule, file)) continue;
    for (const { kind, visitor } of visits) {
      const nodes = getOrCompute(byKind, kind, () => nodesIn(file, kind));
      if (nodes.length > 0) found.push({ rule, visitor, nodes });
    }
  }
  return found;
}

/** Runs the rules on some files of one program, batching the questions of all of them. */
export function runRules(facts: Facts, files: readonly ts.SourceFile[], levels: Levels): FileOutcome[] {
  const reportsByFile = new Map(files.map((file): [ts.SourceFile, Reports] => [file, []]));
  const failures = new Map<ts.SourceFile, unknown>();
  // A job's reports count only once it has run to its end.
  let pending: Report[] = [];
  const showsAll = !TAKES_SHORT_CUTS || levels.strict || levels.unabridged !== undefined;
  const context: RuleContext = {
    facts,
    strict: levels.strict,
    needsAll: file => showsAll || hasSuppressions(file),
    report: report => {
      pending.push(report);
    },
  };
  const jobsFor = ({ rule, visitor, nodes }: Visit, reports: Reports): JobList<ts.Node> => ({
    jobs: nodes,
    run: node => {
      if (pending.length > 0) pending = [];
      visitor(node, context);
      for (const report of pending) reports.push({ rule, report: withLevelOfPlace(facts, rule, report) });
    },
  });
  // One file at a time, so that the questions of the first go out early.
  function* lists(): Generator<JobList<ts.Node>> {
    for (const [file, reports] of reportsByFile)
      yield* visitsIn(context, levels, file).map(each => jobsFor(each, reports));
  }
  facts.questions.runAll(lists(), (node, error) => failures.set(node.getSourceFile(), error));

  return [...reportsByFile].map(([file, reports]) => {
    const enabled = levels.of(file.fileName);
    // A comment that suppresses what only the strict preset shows is still in use.
    const unsuppressed = applySuppressions(facts, file, toProblems(reports, enabled), enabled);
    const isOthersCode = !levels.strict && isServedLibrary(facts.codebase.workspace, file.fileName);
    const problems = isOthersCode ? [] : unsuppressed.filter(problem => isShown(problem, levels));
    return { file, problems, failure: failures.get(file) };
  });
}

const hasSuppressions = syntaxFact((file: ts.SourceFile): boolean => suppressionsIn(file).length > 0);

function isShown({ rule, level }: Problem, { strict, unabridged = [] }: Levels): boolean {
  return level !== 'strict' || strict || unabridged.includes(rule);
}

/** One defect gives one finding, whatever order the jobs finished in. */
function toProblems(reports: Reports, enabled: ReadonlyMap<string, Setting>): Problem[] {
  const found = withoutYielding(reports).map(({ rule, report }): Problem => ({
    ...report,
    rule: rule.id,
    formerly: report.hasNeverMoved ? undefined : rule.formerly,
    severity: severityOf(report.level ?? rule.level, enabled.get(rule.id) ?? 'by-evidence'),
    range: rangeOf(report.at),
  }));
  const problems = found.filter(({ rule, formerly }) => !formerly || enabled.get(rule) !== 'unmoved-only');
  return problems.sort(inReportOrder).filter((problem, index) => !repeats(problem, problems[index - 1]));
}

/** Leaves out what a rule that `yields` says about a defect which another report has. */
function withoutYielding(reports: Reports): Reports {
  const covered = reports.flatMap(({ report }) => report.covers ?? []);
  const claimed = reports
    .filter(({ rule, report }) => !rule.yields && report.level !== 'strict')
    .map(({ report }) => report.at);
  const taken = new Set([...covered, ...claimed]);
  return reports.filter(({ rule, report }) => !rule.yields || !taken.has(report.at));
}

function inReportOrder(left: Problem, right: Problem): number {
  const firstRelated = ({ related }: Problem): number => related?.[0]?.node.pos ?? 0;
  return (
    startOf(left) - startOf(right) ||
    RULE_IDS.indexOf(left.rule) - RULE_IDS.indexOf(right.rule) ||
    left.at.end - right.at.end ||
    firstRelated(left) - firstRelated(right)
  );
}

/** Where a problem starts in the text that the user has. */
export function startOf({ at, range }: Problem): number {
  return writtenPositionOf(at.getSourceFile(), range.pos);
}

function repeats(problem: Problem, previous: Problem | undefined): boolean {
  return previous?.at === problem.at && previous.rule === problem.rule;
}

/** For a function, loop or `catch`, only the part before its body; never a decorator. */
export function rangeOf(node: ts.Node): ts.TextRange {
  const body = trailingBodyOf(node);
  const decorator = (node as { modifiers?: readonly ts.Node[] }).modifiers?.findLast(ts.isDecorator);
  return {
    pos: decorator ? ts.skipTrivia(node.getSourceFile().text, decorator.end) : node.getStart(),
    end: body && ts.isBlock(body) ? body.pos : node.end,
  };
}

function trailingBodyOf(node: ts.Node): ts.Node | undefined {
  if (isFunction(node)) return node.body;
  if (ts.isCatchClause(node)) return node.block;
  return isLoop(node) && !ts.isDoStatement(node) ? node.statement : undefined;
}

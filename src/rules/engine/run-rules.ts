import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isFunction } from '../../analysis/syntax/functions.js';
import { isLoop } from '../../analysis/syntax/statements.js';
import { type Kind, nodesIn } from '../../analysis/syntax/tree.js';
import type { Severity } from '../../results.js';
import { didYouMean } from '../../support/spelling.js';
import { RULE_IDS, RULES, UNUSED_SUPPRESSION } from '../index.js';
import type { Report, Rule, RuleContext, Visitor } from '../rule.js';
import type { Levels } from './levels.js';
import { suppresses, type Suppression, suppressionsIn } from './suppressions.js';

/** A finding that still has its syntax nodes, as the codemods need it. */
export interface Problem extends Report {
  readonly rule: string;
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

interface Job {
  readonly rule: Rule;
  readonly visitor: Visitor<ts.Node>;
  readonly node: ts.Node;
  readonly reports: Reports;
}

const VISITS = RULES.map(rule => ({
  rule,
  visits: Object.entries(rule.visit).map(([kind, visitor]) => ({
    kind: Number(kind) as Kind,
    visitor: visitor as Visitor<ts.Node>,
  })),
}));

/** One job for each rule and each node that it wants to see. They are made as they run, since few need to be kept. */
function* jobsFor(
  facts: Facts,
  files: readonly ts.SourceFile[],
  levels: Levels,
  reportsByFile: readonly Reports[],
): Generator<Job> {
  for (const [index, file] of files.entries()) {
    const enabled = levels.of(file.fileName);
    const reports = reportsByFile[index] ?? [];
    const nodes = new Map<Kind, ts.Node[]>();
    for (const { rule, visits } of VISITS) {
      if (!enabled.has(rule.id) || rule.appliesTo?.(file, facts) === false) continue;
      for (const { kind, visitor } of visits) {
        if (!nodes.has(kind)) nodes.set(kind, nodesIn(file, kind));
        for (const node of nodes.get(kind) ?? []) yield { rule, visitor, node, reports };
      }
    }
  }
}

/** Runs the rules on some files of one program, batching the questions of all of them. */
export function runRules(facts: Facts, files: readonly ts.SourceFile[], levels: Levels): FileOutcome[] {
  const reportsByFile = files.map((): Reports => []);
  const failures = new Map<ts.SourceFile, unknown>();
  // A job's reports count only once it has run to its end.
  let pending: Report[] = [];
  const context: RuleContext = {
    facts,
    strict: levels.strict,
    report: report => {
      pending.push(report);
    },
  };
  const run = ({ rule, visitor, node, reports }: Job): void => {
    if (pending.length > 0) pending = [];
    visitor(node, context);
    for (const report of pending) reports.push({ rule, report });
  };
  facts.questions.runAll(jobsFor(facts, files, levels, reportsByFile), run, ({ node }, error) =>
    failures.set(node.getSourceFile(), error),
  );

  return files.map((file, index) => {
    const enabled = levels.of(file.fileName);
    return {
      file,
      problems: applySuppressions(file, toProblems(reportsByFile[index] ?? [], enabled), enabled),
      failure: failures.get(file),
    };
  });
}

/** One defect gives one finding, whatever order the jobs finished in. */
function toProblems(reports: Reports, enabled: ReadonlyMap<string, Severity>): Problem[] {
  const covered = new Set(reports.flatMap(({ report }) => report.covers ?? []));
  const claimed = new Set(reports.filter(({ rule }) => !rule.yields).map(({ report }) => report.at));
  const problems = reports
    .filter(({ rule, report }) => !(rule.yields && (covered.has(report.at) || claimed.has(report.at))))
    .map(({ rule, report }): Problem => ({
      ...report,
      rule: rule.id,
      severity: enabled.get(rule.id) ?? 'warn',
      range: rangeOf(report.at),
    }));
  const firstRelated = ({ related }: Problem): number => related?.[0]?.node.pos ?? 0;
  return problems
    .sort(
      (left, right) =>
        left.range.pos - right.range.pos ||
        RULE_IDS.indexOf(left.rule) - RULE_IDS.indexOf(right.rule) ||
        left.at.end - right.at.end ||
        firstRelated(left) - firstRelated(right),
    )
    .filter((problem, index, all) => all[index - 1]?.at !== problem.at || all[index - 1]?.rule !== problem.rule);
}

/** For a function, loop or `catch`, only the part before its body; never a decorator. */
export function rangeOf(node: ts.Node): ts.TextRange {
  const body = isFunction(node)
    ? node.body
    : isLoop(node) && !ts.isDoStatement(node)
      ? node.statement
      : ts.isCatchClause(node)
        ? node.block
        : undefined;
  const decorator = (node as { modifiers?: readonly ts.Node[] }).modifiers?.findLast(ts.isDecorator);
  return {
    pos: decorator ? ts.skipTrivia(node.getSourceFile().text, decorator.end) : node.getStart(),
    end: body && ts.isBlock(body) ? body.pos : node.end,
  };
}

function applySuppressions(file: ts.SourceFile, all: Problem[], enabled: ReadonlyMap<string, Severity>): Problem[] {
  const suppressions = suppressionsIn(file);
  if (suppressions.length === 0) return all;
  const used = new Set<Suppression>();
  const suppressed = new Set(
    all.filter(({ rule, range }) => {
      const matching = suppressions.filter(each =>
        suppresses(each, rule, file.getLineAndCharacterOfPosition(range.pos).line),
      );
      for (const suppression of matching) used.add(suppression);
      return matching.length > 0;
    }),
  );
  const severity = enabled.get(UNUSED_SUPPRESSION);
  const unused = suppressions.flatMap((suppression): Problem[] => {
    const { rule, comment } = suppression;
    const isKnown = rule === undefined || RULE_IDS.includes(rule);
    // A rule that did not run may well have a finding there.
    const didRun =
      rule === undefined ? RULES.every(({ id, level }) => level === 'strict' || enabled.has(id)) : enabled.has(rule);
    if (!severity || !comment || used.has(suppression) || (isKnown && !didRun)) return [];
    const problem = isKnown
      ? `This comment suppresses ${rule ? `no \`${rule}\` finding` : 'nothing'}.`
      : `There is no rule "${rule}".${didYouMean(rule, RULE_IDS)}`;
    return [
      {
        at: file,
        rule: UNUSED_SUPPRESSION,
        severity,
        range: comment,
        problem,
        help: isKnown ? 'Remove it.' : 'Correct or remove the comment.',
      },
    ];
  });
  return [...all.filter(problem => !suppressed.has(problem)), ...unused].sort(
    (left, right) => left.range.pos - right.range.pos,
  );
}

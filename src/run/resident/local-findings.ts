import { localRepairs, type WantedRepair } from '../../codemods/apply/local-repairs.js';
import type { Finding, Notice } from '../../results.js';
import { analyseAll, groupByProject } from '../../rules/engine/analyse.js';
import { toFinding } from '../../rules/engine/findings.js';
import { resolveLevels, type RuleChoice } from '../../rules/engine/levels.js';
import type { Problem } from '../../rules/engine/run-rules.js';
import { hazardsOf } from '../rewrite.js';
import type { Residence } from './residence.js';
import type { Session } from './session.js';

/** A file's findings with their repairs, for a tool that can change only the file at hand. */
export interface LocalFindings {
  readonly file: string;
  /** The text that they are about. */
  readonly text: string;
  readonly notice: Notice | undefined;
  /** `repaired` is the text with only that finding's repair. */
  readonly findings: readonly { readonly finding: Finding; readonly repaired: string | undefined }[];
}

/** Many files at once cost far less than each by itself. Those that `check` leaves out are left out here too. */
export function localFindingsOf(session: Session, files: readonly string[], choice: RuleChoice): LocalFindings[] {
  return session.use(residence => {
    const covered = files.filter(file => residence.covers(file));
    // A residence keeps the facts of one project, and the repairs need them too.
    const groups = [...groupByProject(residence.codebase, covered).values()];
    return groups.flatMap(group => inOneProject(residence, group, choice));
  });
}

function inOneProject(residence: Residence, files: readonly string[], choice: RuleChoice): LocalFindings[] {
  const { codebase, workspace } = residence;
  const results = [...residence.resultsOf(files, choice)];
  const withRepairs = results.filter(([, { findings }]) => findings.some(isLocal)).map(([file]) => file);
  const problems = problemsByKey(residence, withRepairs, choice);
  const wanted = new Map<Finding, WantedRepair>();
  for (const finding of results.flatMap(([, { findings }]) => findings.filter(isLocal))) {
    const problem = problems.get(keyOf(finding));
    if (problem) wanted.set(finding, { problem, unsafe: !finding.safe });
  }
  const texts = localRepairs(codebase, [...wanted.values()], hazardsOf(workspace.config));
  const repairedBy = (repair: WantedRepair | undefined): string | undefined => repair && texts.get(repair.problem);
  return results.map(([file, { findings, notice }]) => ({
    file,
    text: codebase.textOf(file),
    notice,
    findings: findings.map(finding => ({ finding, repaired: repairedBy(wanted.get(finding)) })),
  }));
}

function isLocal({ repair }: Finding): boolean {
  return repair === 'fix';
}

/** A result that is kept holds no nodes, and a repair starts from them. */
function problemsByKey(
  { codebase, workspace }: Residence,
  files: readonly string[],
  choice: RuleChoice,
): Map<string, Problem> {
  const problems = analyseAll(codebase, files, resolveLevels(workspace.config, choice)).flatMap(each => each.problems);
  return new Map(problems.map(problem => [keyOf(toFinding(workspace, problem)), problem]));
}

function keyOf({ file, line, column, endLine, endColumn, rule, message }: Finding): string {
  return JSON.stringify([file, line, column, endLine, endColumn, rule, message]);
}

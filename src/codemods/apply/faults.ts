import { DiagnosticCategory } from 'typescript/sync';
import type { Codebase } from '../../analysis/codebase.js';
import { analyseAll, type AnalysedFile, groupByProject } from '../../rules/engine/analyse.js';
import type { Levels } from '../../rules/engine/levels.js';
import { startOf } from '../../rules/engine/run-rules.js';
import { isDeclarationPath } from '../../support/paths.js';

/** A compiler error or an error-level finding. */
export interface Fault {
  readonly file: string;
  readonly position: number;
  /** The error's code or the rule's id. */
  readonly kind: string;
  /** An old warning does not excuse a new error in its place. */
  readonly isWarning?: boolean;
  /** How a report says that a change would cause it. */
  readonly reason: string;
}

/** One way to look for faults. */
export interface Inspection {
  readonly inspect: (codebase: Codebase, files: readonly string[]) => Fault[];
  /** It finds nothing new where no type has changed. */
  readonly isAboutTypes?: true;
}

/** The cheapest first. `hazards` are the rules whose findings count as faults. */
export function inspectionsFor(hazards: Levels): Inspection[] {
  return [
    { inspect: (codebase, files) => compilerErrorsIn(codebase, files, 'getSyntacticDiagnostics') },
    { inspect: (codebase, files) => compilerErrorsIn(codebase, files, 'getSemanticDiagnostics'), isAboutTypes: true },
    { inspect: (codebase, files) => hazardsIn(codebase, files, hazards) },
  ];
}

function compilerErrorsIn(
  codebase: Codebase,
  files: readonly string[],
  method: 'getSyntacticDiagnostics' | 'getSemanticDiagnostics',
): Fault[] {
  return [...groupByProject(codebase, files)]
    .flatMap(([project, own]) => codebase.factsOf(project).program[method](own))
    .filter(({ category }) => category === DiagnosticCategory.Error)
    .map(({ fileName = '', pos, code, text }) => ({
      file: fileName,
      position: pos,
      kind: `TS${code}`,
      reason: `it would not compile (TS${code}: ${withoutFullStop(text)})`,
    }));
}

function hazardsIn(codebase: Codebase, files: readonly string[], levels: Levels): Fault[] {
  const withCode = files.filter(file => !isDeclarationPath(file));
  return analyseAll(codebase, withCode, levels).flatMap(faultsOf);
}

function faultsOf({ file, problems, notice }: AnalysedFile): Fault[] {
  const findings = problems.map(found => ({
    file,
    position: startOf(found),
    kind: found.rule,
    isWarning: found.severity !== 'error',
    reason: `it would cause a new ${found.rule} finding (${withoutFullStop(found.problem)})`,
  }));
  if (!notice) return findings;
  const reason = `the result could not be checked (${notice.message})`;
  return [...findings, { file, position: 0, kind: notice.kind, reason }];
}

function withoutFullStop(sentence: string): string {
  return sentence.replace(/\.$/, '');
}

import type * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import type { Facts } from '../../analysis/facts.js';
import { componentOf } from '../../analysis/syntax/components.js';
import { addTo } from '../../support/collections.js';
import { nestingOf } from '../../analysis/syntax/tree.js';
import { STRICT_MODE_ERRORS } from '../../knowledge/compiler-options.js';
import type { Notice } from '../../results.js';
import { detailOf } from '../../support/errors.js';
import { MAX_NESTING } from '../../workspace/files/limits.js';
import { mayBeSloppy } from '../../workspace/projects/module-text.js';
import type { Project } from '../../workspace/projects/projects.js';
import type { Levels } from './levels.js';
import { type FileOutcome, type Problem, runRules } from './run-rules.js';

export interface AnalysedFile {
  readonly file: string;
  readonly problems: readonly Problem[];
  /** Set if the file could not be analysed. */
  readonly notice?: Notice;
}

/** Enough code for its questions to fill batches, and little enough for progress to show. */
const BATCH_CHARACTERS = 400_000;
/** What a file costs however short it is. */
const CHARACTERS_PER_FILE = 100;

export function groupByProject(codebase: Codebase, files: readonly string[]): Map<Project, string[]> {
  const groups = new Map<Project, string[]>();
  for (const file of files) addTo(groups, codebase.projects.projectOf(file), file);
  return groups;
}

export function batchesOf(codebase: Codebase, files: readonly string[]): string[][] {
  const batches: string[][] = [];
  let room = 0;
  for (const file of files) {
    if (room <= 0) {
      batches.push([]);
      room = BATCH_CHARACTERS;
    }
    batches.at(-1)?.push(file);
    room -= codebase.textOf(file).length + CHARACTERS_PER_FILE;
  }
  return batches;
}

/** Runs the rules on some files of one program. */
export function analyseBatch(facts: Facts, files: readonly string[], levels: Levels): AnalysedFile[] {
  const refusals = refusalsIn(facts, files);
  const sources = files.filter(file => !refusals.has(file)).flatMap(file => facts.program.getSourceFile(file) ?? []);
  const analysed = runRules(facts, sources, levels).map(outcome => toAnalysedFile(facts, outcome));
  const refused = [...refusals].map(([file, notice]) => ({ file, problems: [], notice }));
  return [...analysed, ...refused];
}

function toAnalysedFile(facts: Facts, { file: source, problems, failure }: FileOutcome): AnalysedFile {
  const file = source.fileName;
  if (failure === undefined) return { file, problems };
  return { file, problems, notice: notAnalysed(facts, file, `the analysis failed: ${detailOf(failure)}`) };
}

export function analyseAll(codebase: Codebase, files: readonly string[], levels: Levels): AnalysedFile[] {
  return [...groupByProject(codebase, files)].flatMap(([project, own]) =>
    batchesOf(codebase, own).flatMap(batch => analyseBatch(codebase.factsOf(project), batch, levels)),
  );
}

/** Like `refusalsIn`, for files of any projects. */
export function allRefusals(codebase: Codebase, files: readonly string[]): Map<string, Notice> {
  return new Map(
    [...groupByProject(codebase, files)].flatMap(([project, own]) => [...refusalsIn(codebase.factsOf(project), own)]),
  );
}

/** The files that cannot be analysed, with the reason. */
export function refusalsIn(facts: Facts, files: readonly string[]): Map<string, Notice> {
  const { disk, projects } = facts.codebase;
  const refusals = new Map<string, Notice>();
  for (const file of files) {
    const source = facts.program.getSourceFile(file);
    const refusal = disk.source(file)?.refusal ?? projects.configFaultFor(file) ?? refusalOf(source);
    const failure = source && componentOf(source)?.failure;
    if (refusal) refusals.set(file, notAnalysed(facts, file, refusal));
    else if (failure) refusals.set(file, { ...notAnalysed(facts, file, failure.message), line: failure.line });
  }
  const readable = files.filter(file => !refusals.has(file));
  if (readable.length === 0) return refusals;
  for (const { fileName, code, text, pos } of facts.program.getSyntacticDiagnostics(readable)) {
    if (!fileName || refusals.has(fileName)) continue;
    if (STRICT_MODE_ERRORS.includes(code) && mayBeSloppy(fileName, facts.codebase.textOf(fileName))) continue;
    const line = (facts.program.getSourceFile(fileName)?.getLineAndCharacterOfPosition(pos).line ?? 0) + 1;
    const reason = `syntax error on line ${line}: ${text.replace(/\.$/, '')}`;
    refusals.set(fileName, { ...notAnalysed(facts, fileName, reason), line });
  }
  return refusals;
}

function refusalOf(file: ts.SourceFile | undefined): string | undefined {
  if (!file) return 'the compiler did not load it';
  const nesting = nestingOf(file);
  if (nesting <= MAX_NESTING) return undefined;
  return `its code is nested ${nesting} levels deep, over the limit of ${MAX_NESTING}`;
}

function notAnalysed({ codebase }: Facts, file: string, reason: string): Notice {
  return { kind: 'not-analysed', file: codebase.workspace.display(file), message: `Not analysed: ${reason}.` };
}

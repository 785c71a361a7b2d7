import { fact, type Facts } from '../../analysis/facts.js';
import { fileOf } from '../../analysis/syntax/tree.js';
import type { Finding } from '../../results.js';
import type { Problem } from '../../rules/engine/run-rules.js';
import type { Repair } from '../../rules/remedies.js';
import { closureOf } from '../../support/collections.js';
import { obstacleInText } from '../apply/file-obstacles.js';
import { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { planRemedy } from '../plan/remedies.js';
import { riskOf } from './repairs.js';

export type Safety = Pick<Finding, 'safe' | 'caveat'>;

/**
 * Whether `fix` and `migrate all` would make each repair, as far as its file and that file's imports show it. That is
 * all that a cached result may depend on, so what callers and tests have to say shows only in the rewrite itself.
 */
export function forecastSafety(facts: Facts, problems: readonly Problem[]): Map<Problem, Safety> {
  const repairs = problems.flatMap(problem => (problem.repair ? [{ problem, repair: problem.repair }] : []));
  const forecasts = facts.questions.map(repairs, ({ problem, repair }): [Problem, Safety] => {
    const caveat = reasonToSkip(facts, problem, repair);
    return [problem, caveat === undefined ? { safe: true } : { safe: false, caveat }];
  });
  return new Map(forecasts);
}

function reasonToSkip(facts: Facts, problem: Problem, repair: Repair): string | undefined {
  const obstacle = obstacleOf(facts, fileOf(problem.at));
  if (obstacle) return `the file ${obstacle.reason}`;
  return riskOf(facts, problem, repair.remedy)?.reason ?? localRefusalOf(facts, repair)?.reason;
}

const obstacleOf = fact(({ codebase }, file: string) => obstacleInText(codebase, file));

function localRefusalOf({ codebase }: Facts, { by, remedy }: Repair): Refusal | undefined {
  if (by !== 'fix' || remedy.kind === 'unblock') return undefined;
  const planner = new Planner(codebase, {
    allowPublicApi: false,
    unsafe: false,
    needsEvidence: true,
    widensSlots: false,
    namesFunction: false,
  });
  try {
    closureOf(planRemedy(planner, remedy).requires ?? [], change => change.plan().requires ?? []);
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

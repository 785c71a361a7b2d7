import type { Codemod } from '../../results.js';
import type { RemedyKind, Repair } from '../../rules/remedies.js';

/** One kind of rewrite. A command takes its stages in turn, until none has anything left to do. */
export type Stage = 'fix' | Exclude<Codemod, 'all'>;

export function stagesOf(command: 'fix' | Codemod): readonly Stage[] {
  return command === 'all' ? ['callbacks', 'unblock', 'propagate', 'signals', 'fix'] : [command];
}

/** A codemod also makes the repairs of its own kind that `fix` could have made. */
const REMEDIES_OF: Readonly<Record<Exclude<Stage, 'fix'>, readonly RemedyKind[]>> = {
  propagate: ['await', 'await-before-returns', 'join-array', 'loop'],
  callbacks: ['widen-slot', 'widen-contract'],
  unblock: ['unblock'],
  signals: ['forward-signal', 'offer-signal'],
  'then-to-await': [],
  'callback-to-await': [],
};

export function makesRepair(stage: Stage, repair: Repair): boolean {
  if (stage === 'fix') return repair.by === 'fix';
  return REMEDIES_OF[stage].includes(repair.remedy.kind);
}

/** The other stages look for a style of code, which no rule reports. */
export function startsFromFindings(stage: Stage): boolean {
  return stage === 'fix' || REMEDIES_OF[stage].length > 0;
}

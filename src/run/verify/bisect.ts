import { createHash } from 'node:crypto';
import type { ChainOrigin } from '../../codemods/apply/rounds.js';
import type { Chain, Skipped } from '../../results.js';
import { getOrCompute, groupBy } from '../../support/collections.js';
import type { Replacement } from '../../workspace/files/writer.js';
import type { Outcome } from './command.js';
import type { Judge } from './judge.js';

/** Some chains, and the files as they leave them. */
export interface Candidate {
  readonly chains: readonly Chain[];
  readonly replacements: readonly Replacement[];
}

/** Plans afresh, with some chains only. Chains share edits and build on each other, so no diff could be split. */
export type Replan = (admits: (chain: ChainOrigin) => boolean) => Promise<Candidate>;

export interface Bisected {
  /** The command has passed with exactly these files. */
  readonly kept: Candidate;
  readonly dropped: readonly Skipped[];
}

/** Chains with one origin, which stand or fall together. */
type Unit = readonly Chain[];

/** Finds the chains with which the command passes, given how it failed with all of them. */
export async function bisect(judge: Judge, all: Candidate, failed: Outcome, replan: Replan): Promise<Bisected> {
  const bisection = new Bisection(judge, replan, new Map([[hashOf(all), Promise.resolve(failed)]]));
  await bisection.split([...groupBy(all.chains, keyOf).values()], failed);
  return bisection;
}

class Bisection implements Bisected {
  kept: Candidate = { chains: [], replacements: [] };
  readonly dropped: Skipped[] = [];
  private readonly judge: Judge;
  private readonly replan: Replan;
  /** By the hash of the files, since the second half with a first that passed is the whole again. */
  private readonly outcomes: Map<string, Promise<Outcome>>;
  /** The keys of the chains that have passed. */
  private readonly accepted = new Set<string>();
  private hasPassedAgain = false;

  constructor(judge: Judge, replan: Replan, outcomes: Map<string, Promise<Outcome>>) {
    this.judge = judge;
    this.replan = replan;
    this.outcomes = outcomes;
  }

  /** Goes on with a group that has failed along with all that is accepted. */
  async split(group: readonly Unit[], failed: Outcome): Promise<void> {
    if (group.length === 1) return await this.drop(group.flat(), failed);
    const middle = Math.ceil(group.length / 2);
    await this.attempt(group.slice(0, middle));
    await this.attempt(group.slice(middle));
  }

  private async attempt(group: readonly Unit[]): Promise<void> {
    const keys = new Set(group.flat().map(keyOf));
    const candidate = await this.replan(chain => keys.has(keyOf(chain)) || this.accepted.has(keyOf(chain)));
    const outcome = await this.outcomeOf(candidate);
    if (outcome?.failure) return await this.split(group, outcome);
    for (const key of keys) this.accepted.add(key);
    this.kept = candidate;
  }

  /** Nothing if no file changes, as when the chains build on one that was dropped. */
  private async outcomeOf(candidate: Candidate): Promise<Outcome | undefined> {
    const { chains, replacements } = candidate;
    if (replacements.length === 0) return undefined;
    const run = (): Promise<Outcome> => this.judge.run(replacements, `with ${chains.length} of them`);
    const outcome = await getOrCompute(this.outcomes, hashOf(candidate), run);
    this.hasPassedAgain ||= !outcome.failure;
    return outcome;
  }

  private async drop(chains: Unit, { failure, output }: Outcome): Promise<void> {
    if (!this.hasPassedAgain) await this.judge.requirePassAgain();
    this.hasPassedAgain = true;
    const reason = `with this change, \`${this.judge.command}\` ${failure}`;
    const advice = 'Make the change by hand, with what the output asks for, or suppress the finding.';
    for (const { file, line, cause } of chains) {
      this.judge.report(`dropped ${file}:${line} ${cause}`);
      this.dropped.push({ file, line, cause, reason, advice, path: [], output });
    }
  }
}

function keyOf({ file, line, cause }: ChainOrigin): string {
  return `${cause} ${line} ${file}`;
}

function hashOf({ replacements }: Candidate): string {
  const hash = createHash('sha256');
  for (const { file, after } of replacements) hash.update(`${file}\0${after.length}\0`).update(after);
  return hash.digest('hex');
}

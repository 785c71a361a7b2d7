import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Codebase } from '../../analysis/codebase.js';
import type { CheckOptions } from '../../options.js';
import { AwaitfulError } from '../../support/errors.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { threadCount } from '../../support/threads.js';
import { type Analysed, analyseToResults, type AnalysisRequest } from '../analyse-files.js';

/** Some of a run's files, for a thread with a compiler of its own. */
export interface Share {
  readonly options: Pick<CheckOptions, 'cwd' | 'paths' | 'project' | 'preset' | 'rules'>;
  readonly overlay: ReadonlyMap<string, Uint8Array | undefined>;
  readonly files: readonly string[];
  readonly wantsExternals: boolean;
  /** The number of files done in each share, of which this is the one at `index`. */
  readonly progress: Int32Array;
  readonly index: number;
}

/** `consulted` is the configuration that the thread has read, on which a cached result depends too. */
export type ShareOutcome = (Analysed & { readonly consulted: ReadonlySet<string> }) | { readonly refusal: string };

/** The rules take one core, and their compiler another. */
const CORES_PER_SHARE = 2;
/** Each share loads the program again, which costs time and memory. */
const MOST_SHARES = 4;
const FEWEST_FILES_PER_SHARE = 150;

/** Spreads the files over the cores that there are. A file's result does not depend on its share. */
export async function analyseInShares(
  codebase: Codebase,
  files: readonly string[],
  request: Omit<AnalysisRequest, 'onFilesDone'>,
  { paths, project, preset, rules, onProgress }: CheckOptions,
): Promise<Analysed> {
  const [own = [], ...others] = sharesOf(codebase, files);
  const progress = new Int32Array(new SharedArrayBuffer((others.length + 1) * Int32Array.BYTES_PER_ELEMENT));
  const showProgress = (): void =>
    onProgress?.({ stage: 'check', done: progress.reduce((sum, done) => sum + done), total: files.length });
  const common = {
    options: { cwd: codebase.workspace.cwd, paths, project, preset, rules },
    overlay: codebase.disk.overlay,
    wantsExternals: request.wantsExternals,
    progress,
  };
  const workers = others.map((share, index) => startWorker({ ...common, files: share, index: index + 1 }));
  const outcomes = Promise.allSettled(workers.map(outcomeOf));
  try {
    const analysed = await analyseToResults(codebase, own, {
      ...request,
      onFilesDone(done) {
        progress[0] = done;
        showProgress();
      },
    });
    for (const outcome of await outcomes) takeIn(codebase, analysed, outcome);
    if (workers.length > 0) showProgress();
    return analysed;
  } finally {
    await Promise.all(workers.map(worker => worker.terminate()));
  }
}

/** Runs of neighbours, which import much the same, with about as much text in each. */
function sharesOf(codebase: Codebase, files: readonly string[]): (readonly string[])[] {
  const most = Math.min(threadCount() / CORES_PER_SHARE, files.length / FEWEST_FILES_PER_SHARE, MOST_SHARES);
  const count = Math.floor(most);
  // A compiler that stays up has its program loaded already.
  if (count < 2 || !TAKES_SHORT_CUTS || codebase.compiler.openSnapshot) return [files];
  const sizeOf = (file: string): number => codebase.textOf(file).length + 1;
  const total = files.reduce((sum, file) => sum + sizeOf(file), 0);
  const shares = Array.from({ length: count }, (): string[] => []);
  let before = 0;
  for (const file of files) {
    shares[Math.floor((before * count) / total)]?.push(file);
    before += sizeOf(file);
  }
  return shares.filter(share => share.length > 0);
}

function startWorker(share: Share): Worker {
  return new Worker(new URL('./share-thread.js', import.meta.url), { workerData: share, execArgv: [] });
}

async function outcomeOf(worker: Worker): Promise<ShareOutcome> {
  const [outcome] = await once(worker, 'message');
  return outcome as ShareOutcome;
}

function takeIn(codebase: Codebase, analysed: Analysed, settled: PromiseSettledResult<ShareOutcome>): void {
  if (settled.status === 'rejected') throw settled.reason;
  const outcome = settled.value;
  if ('refusal' in outcome) throw new AwaitfulError(outcome.refusal);
  for (const [file, result] of outcome.results) analysed.results.set(file, result);
  for (const file of outcome.externals) analysed.externals.add(file);
  for (const file of outcome.consulted) codebase.disk.consulted.add(file);
}

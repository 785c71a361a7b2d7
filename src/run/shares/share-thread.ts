// The entry point of a thread that checks one share of a run's files.
import { parentPort, workerData } from 'node:worker_threads';
import { importGraphOf } from '../../analysis/references/file-imports.js';
import { resolveLevels } from '../../rules/engine/levels.js';
import { AwaitfulError } from '../../support/errors.js';
import { Workspace } from '../../workspace/workspace.js';
import { analyseToResults } from '../analyse-files.js';
import { rootsIn } from '../few-roots.js';
import { withCodebase } from '../with-codebase.js';
import type { Share, ShareOutcome } from './shares.js';

try {
  parentPort?.postMessage(await analyse(workerData as Share));
} catch (error) {
  // An error loses its class on the way to another thread.
  if (!(error instanceof AwaitfulError)) throw error;
  parentPort?.postMessage({ refusal: error.message } satisfies ShareOutcome);
}

async function analyse({ options, overlay, files, wantsExternals, progress, index }: Share): Promise<ShareOutcome> {
  const buffers = [...overlay].map(([file, bytes]) => [file, bytes && Buffer.from(bytes)] as const);
  const workspace = new Workspace(options, new Map(buffers));
  const analysed = await withCodebase(workspace, codebase =>
    analyseToResults(codebase, files, {
      levels: resolveLevels(workspace.config, options),
      wantsExternals,
      rootsFor: rootsIn(codebase, () => codebase.onceByText(importGraphOf)),
      onFilesDone: done => Atomics.store(progress, index, done),
    }),
  );
  return { ...analysed, consulted: workspace.disk.consulted };
}

// The entry point of a thread that starts the judge's, and says when that has ended. ESLint's own thread cannot hear of
// it while it waits for a reply, and so would wait for ever.
import { Worker, workerData } from 'node:worker_threads';
import { messageOf } from '../../support/errors.js';
import { type GuardSetup, signal } from './thread-protocol.js';

const { obituaries, ...setup } = workerData as GuardSetup;

new Worker(new URL('./judge-thread.js', import.meta.url), {
  workerData: setup,
  transferList: [setup.port],
  execArgv: [],
})
  .on('error', error => announce(messageOf(error)))
  .on('exit', code => announce(`exit code ${code}`));

function announce(cause: string): void {
  obituaries.postMessage(cause);
  signal(setup.signals);
}

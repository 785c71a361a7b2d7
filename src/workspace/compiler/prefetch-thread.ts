// The entry point of the thread that `Prefetcher` starts.
import { parentPort, workerData } from 'node:worker_threads';
import { Channel } from './channel.js';
import { indexNodes } from './node-table.js';
import { CLAIM, type Prefetched, type PrefetchSetup, type PrefetchTask } from './prefetcher.js';

const { address, port } = workerData as PrefetchSetup;
const channel = new Channel(address);

parentPort?.on('message', ({ parameters, files, claims }: PrefetchTask) => {
  for (const [position, file] of files.entries()) {
    if (Atomics.compareExchange(claims, position, CLAIM.free, CLAIM.helper) !== CLAIM.free) continue;
    try {
      const bytes = channel.requestBinarySync('getSourceFile', Buffer.from(JSON.stringify({ ...parameters, file })));
      if (bytes.length === 0) continue;
      const index = indexNodes(new DataView(bytes.buffer));
      port.postMessage({ file, bytes, index } satisfies Prefetched, [bytes.buffer, index.rows.buffer] as ArrayBuffer[]);
    } finally {
      // If nothing was sent, the main thread asks for itself, and meets any error there.
      Atomics.store(claims, position, CLAIM.sent);
      Atomics.notify(claims, position);
    }
  }
});

// The entry point of the thread that `Prefetcher` starts.
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { Channel } from './channel.js';
import { indexNodes } from './node-table.js';
import {
  CLAIM,
  ERRAND,
  type ErrandRequest,
  type Prefetched,
  type PrefetchSetup,
  type PrefetchTask,
} from './prefetcher.js';

const { address, port, errands, errandState } = workerData as PrefetchSetup;
const channel = new Channel(address);

parentPort?.on('message', fetchAll);
errands.on('message', carry);
Atomics.store(errandState, 0, ERRAND.none);

function fetchAll({ parameters, files, claims }: PrefetchTask): void {
  for (const [position, file] of files.entries()) {
    // The main thread will soon wait for these answers, and has trees enough.
    const errand = receiveMessageOnPort(errands);
    if (errand) carry(errand.message as ErrandRequest);
    if (Atomics.compareExchange(claims, position, CLAIM.free, CLAIM.helper) !== CLAIM.free) continue;
    quietly(() => fetchTree(parameters, file));
    Atomics.store(claims, position, CLAIM.sent);
    Atomics.notify(claims, position);
  }
}

function fetchTree(parameters: object, file: string): void {
  const bytes = channel.requestBinarySync('getSourceFile', Buffer.from(JSON.stringify({ ...parameters, file })));
  if (bytes.length === 0) return;
  const index = indexNodes(new DataView(bytes.buffer));
  port.postMessage({ file, bytes, index } satisfies Prefetched, [bytes.buffer, index.rows.buffer] as ArrayBuffer[]);
}

function carry({ method, payload }: ErrandRequest): void {
  quietly(() => errands.postMessage(channel.requestSync(method, payload)));
  Atomics.store(errandState, 0, ERRAND.done);
  Atomics.notify(errandState, 0);
}

function quietly(send: () => void): void {
  try {
    send();
  } catch {
    // Nothing was sent, so the main thread asks for itself, and meets the error there.
  }
}

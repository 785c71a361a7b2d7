import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { Channel, ChannelAddress, Errand } from './channel.js';
import { type NodeIndex, readyIndexes } from './node-table.js';

/** Who fetches a file. Both threads go through the same list, and whichever gets to a file first claims it. */
export const CLAIM = { free: 0, main: 1, helper: 2, sent: 3 } as const;

export interface PrefetchSetup {
  readonly address: ChannelAddress;
  readonly port: MessagePort;
  readonly errands: MessagePort;
  /** One of `ERRAND`. */
  readonly errandState: Int32Array;
}

export const ERRAND = { threadNotUp: 0, none: 1, open: 2, done: 3 } as const;

export interface ErrandRequest {
  readonly method: string;
  readonly payload: string;
}

export interface PrefetchTask {
  /** The parameters of a request for any one file of the program. */
  readonly parameters: object;
  readonly files: readonly string[];
  readonly claims: Int32Array;
}

export interface Prefetched {
  readonly file: string;
  readonly bytes: Uint8Array;
  readonly index: NodeIndex;
}

/** After this the main thread stops waiting for a helper that has gone silent, and fetches for itself. */
const PATIENCE_MS = 5000;

/**
 * A second thread that keeps the compiler busy while the rules run: it carries batches of questions, and between them
 * fetches and indexes syntax trees ahead of the analysis. The answers are the same bytes either way.
 */
export class Prefetcher {
  private readonly channel: Channel;
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly errands: MessagePort;
  private readonly errandState = new Int32Array(new SharedArrayBuffer(4));

  constructor(channel: Channel) {
    const trees = new MessageChannel();
    const errands = new MessageChannel();
    const workerData: PrefetchSetup = {
      address: channel.address,
      port: trees.port2,
      errands: errands.port2,
      errandState: this.errandState,
    };
    this.channel = channel;
    this.port = trees.port1;
    this.errands = errands.port1;
    // Without the helper everything still works, only slower.
    this.worker = new Worker(new URL('./prefetch-thread.js', import.meta.url), {
      workerData,
      transferList: [trees.port2, errands.port2],
      execArgv: [],
    }).on('error', () => {});
    channel.courier = (method, payload) => this.send({ method, payload });
  }

  private send(request: ErrandRequest): Errand | undefined {
    const { errands, errandState: state } = this;
    if (Atomics.compareExchange(state, 0, ERRAND.none, ERRAND.open) !== ERRAND.none) return undefined;
    errands.postMessage(request);
    return {
      isDone: () => Atomics.load(state, 0) === ERRAND.done,
      answer() {
        // The wake-up call for the errand before this one may come late.
        while (Atomics.load(state, 0) === ERRAND.open) Atomics.wait(state, 0, ERRAND.open);
        Atomics.store(state, 0, ERRAND.none);
        return receiveMessageOnPort(errands)?.message as string | undefined;
      },
    };
  }

  /** Starts on these files when the first of them is asked for, and gives a function that ends it. */
  fetchAhead(files: readonly string[]): () => void {
    const claims = new Int32Array(new SharedArrayBuffer(files.length * 4));
    const positions = new Map(files.map((file, position) => [file, position]));
    const arrived = new Map<string, Uint8Array>();
    let program: string | undefined;

    this.channel.shortCut = request => {
      const { file, ...parameters } = JSON.parse(request) as { file: string };
      const position = positions.get(file);
      if (position === undefined) return undefined;
      if (program === undefined) this.worker.postMessage({ parameters, files, claims } satisfies PrefetchTask);
      program ??= JSON.stringify(parameters);
      if (program !== JSON.stringify(parameters)) return undefined;
      if (claimOrWait(claims, position) === CLAIM.free) return undefined;
      while (!arrived.has(file) && this.receiveInto(arrived));
      const bytes = arrived.get(file);
      arrived.delete(file);
      return bytes;
    };
    return () => {
      this.channel.shortCut = undefined;
      for (const position of files.keys()) claimOrWait(claims, position);
      while (this.receiveInto(arrived));
    };
  }

  private receiveInto(arrived: Map<string, Uint8Array>): boolean {
    const message = receiveMessageOnPort(this.port)?.message as Prefetched | undefined;
    if (!message) return false;
    arrived.set(message.file, message.bytes);
    readyIndexes.set(message.bytes.buffer, message.index);
    return true;
  }

  /** The thread must be gone before the pipes are closed, or it could write to a descriptor that has been reused. */
  async stop(): Promise<void> {
    this.channel.courier = undefined;
    this.port.close();
    this.errands.close();
    await this.worker.terminate();
  }
}

/** Claims a file for the main thread, or else waits while the helper is at work on it. Gives the claim it found. */
function claimOrWait(claims: Int32Array, position: number): number {
  const found = Atomics.compareExchange(claims, position, CLAIM.free, CLAIM.main);
  if (found === CLAIM.helper) Atomics.wait(claims, position, CLAIM.helper, PATIENCE_MS);
  return found;
}

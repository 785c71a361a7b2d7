import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { AwaitfulError } from '../../support/errors.js';
import type { Lifetime } from '../../workspace/compiler/compiler.js';
import type { Judge } from './judge.js';
import type { Call, GuardSetup, Reply } from './thread-protocol.js';

/** Waits for the result of a call, and throws what the call has thrown. */
export type Pending<Value> = () => Value;

/** A `Judge` in a thread of its own, which works while ESLint parses. It does not keep the process alive. */
export class RemoteJudge {
  private readonly port: MessagePort;
  private readonly obituaries: MessagePort;
  private readonly signals = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  /** A place for the reply to each open call, the oldest first. */
  private readonly open: { reply?: Reply }[] = [];
  private causeOfEnd: string | undefined;

  constructor(cwd: string, lifetime: Lifetime) {
    const calls = new MessageChannel();
    const obituaries = new MessageChannel();
    this.port = calls.port1;
    this.obituaries = obituaries.port1;
    const workerData: GuardSetup = {
      cwd,
      lifetime,
      port: calls.port2,
      obituaries: obituaries.port2,
      signals: this.signals,
    };
    new Worker(new URL('./guard-thread.js', import.meta.url), {
      workerData,
      transferList: [calls.port2, obituaries.port2],
      execArgv: [],
    }).unref();
  }

  get hasEnded(): boolean {
    this.causeOfEnd ??= receiveMessageOnPort(this.obituaries)?.message as string | undefined;
    return this.causeOfEnd !== undefined;
  }

  /** The number of calls that the judge has yet to finish. */
  get backlog(): number {
    while (this.takeReply());
    return this.open.length;
  }

  /** Calls are carried out in the order in which they are started. */
  start<Method extends keyof Judge>(
    method: Method,
    ...parameters: Parameters<Judge[Method]>
  ): Pending<ReturnType<Judge[Method]>> {
    const place: { reply?: Reply } = {};
    this.open.push(place);
    this.port.postMessage({ method, parameters } satisfies Call);
    return () => {
      while (!place.reply) this.waitForReply();
      return valueOf(place.reply) as ReturnType<Judge[Method]>;
    };
  }

  private waitForReply(): void {
    const signalsSoFar = Atomics.load(this.signals, 0);
    if (this.takeReply()) return;
    if (this.hasEnded) throw new AwaitfulError(`awaitful's thread has ended: ${this.causeOfEnd}`);
    Atomics.wait(this.signals, 0, signalsSoFar);
  }

  private takeReply(): boolean {
    const received = receiveMessageOnPort(this.port);
    const place = received && this.open.shift();
    if (place) place.reply = received.message as Reply;
    return place !== undefined;
  }
}

function valueOf(reply: Reply): unknown {
  if ('refusal' in reply) throw new AwaitfulError(reply.refusal);
  if ('error' in reply) throw reply.error;
  return reply.value;
}

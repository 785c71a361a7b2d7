import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { API } from 'typescript/sync';
import { AwaitfulError, messageOf } from '../../support/errors.js';
import { Channel, CONNECTION_LOST } from './channel.js';
import type { OpenSnapshot } from './snapshots.js';

export interface Connection {
  readonly api: API;
  readonly channel: Channel;
  /** Set if programs are kept between checks, and made from those before them. */
  readonly openSnapshot?: OpenSnapshot | undefined;
}

/** The client knows how to start the process on every platform. These private members hand over its pipes. */
interface SpawningClient {
  readonly client: {
    readonly channel: { readonly child: ChildProcess; readonly readFd: number; readonly writeFd: number };
  };
}

const EXIT_WAIT_MS = 2000;

/**
 * By how many percent the compiler's heap may grow before it is collected. Nearly all that one run allocates stays in
 * use, so collecting seldom saves time and costs little memory. But each edit leaves a program and a checker behind.
 */
const HEAP_GROWTH = { 'one-run': 150, 'many-edits': 40 } as const;

export type Lifetime = keyof typeof HEAP_GROWTH;

/**
 * The compiler's child process. It ends when `stop` is called, and also by itself when its input closes,
 * so it does not outlive a run that is interrupted or killed.
 */
export class Compiler {
  readonly connection: Connection;
  private readonly spawner: API;
  private readonly child: ChildProcess;

  constructor(cwd: string, lifetime: Lifetime = 'one-run') {
    this.spawner = startProcess(cwd, lifetime);
    const { child, readFd, writeFd } = (this.spawner as unknown as SpawningClient).client.channel;
    this.child = child;
    stopEventLoopReading(child);
    const channel = new Channel({ input: writeFd, output: readFd, lock: new Int32Array(new SharedArrayBuffer(4)) });
    this.connection = { api: new API({ transport: channel }), channel };
  }

  /** Its pipes are then closed, and must not be written to: their descriptors may have been reused. */
  get hasEnded(): boolean {
    return this.child.exitCode !== null || this.child.signalCode !== null;
  }

  /** Turns a broken connection into an error that says what became of the process. */
  async explain(error: unknown): Promise<unknown> {
    if (!isConnectionLost(error)) return error;
    const { child } = this;
    child.ref();
    if (!this.hasEnded) await Promise.allSettled([once(child, 'exit', { signal: AbortSignal.timeout(EXIT_WAIT_MS) })]);
    return new AwaitfulError(`The TypeScript compiler process ${fateOf(child)}.`);
  }

  /** Kills the process outright: it holds nothing to save, and releasing each snapshot first only costs time. */
  stop(): void {
    this.child.kill('SIGKILL');
    this.spawner.close();
  }
}

function startProcess(cwd: string, lifetime: Lifetime): API {
  if (process.versions.bun) {
    const cause = "Bun's runtime does not hand over the pipes to the TypeScript compiler.";
    throw new AwaitfulError(`${cause} Run awaitful with Node: "bunx awaitful" does, unless it is given --bun.`);
  }
  const inherited = process.env.GOGC;
  process.env.GOGC ??= String(HEAP_GROWTH[lifetime]);
  try {
    return new API({ cwd });
  } catch (error) {
    throw new AwaitfulError(`Cannot start the TypeScript compiler: ${messageOf(error)}`);
  } finally {
    if (inherited === undefined) delete process.env.GOGC;
  }
}

/** A paused stream still fills its buffer, and so would take an answer that another thread is waiting for. */
function stopEventLoopReading({ stdout }: ChildProcess): void {
  (stdout as { _handle?: { readStop(): void } } | null)?._handle?.readStop();
}

function fateOf({ exitCode, signalCode }: ChildProcess): string {
  if (!signalCode) return `exited with code ${exitCode}`;
  if (signalCode === 'SIGKILL') return 'was killed by SIGKILL, which often means that the machine ran out of memory';
  return `was killed by ${signalCode}`;
}

export function isConnectionLost(error: unknown): boolean {
  return messageOf(error) === CONNECTION_LOST;
}

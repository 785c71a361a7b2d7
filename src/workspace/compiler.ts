import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { API } from 'typescript/sync';
import { AwaitfulError, codeOf, messageOf } from './errors.js';

/** The part of the client's private state that tells how its process ended. */
interface SpawnedClient {
  readonly client: { readonly channel: { readonly child: ChildProcess } };
}

/**
 * The compiler's child process. It ends when `stop` is called, and also by itself when its input closes,
 * so it does not outlive a run that is interrupted or killed.
 */
export class Compiler {
  readonly api: API;
  private readonly child: ChildProcess;

  constructor(cwd: string) {
    try {
      this.api = new API({ cwd });
    } catch (error) {
      throw new AwaitfulError(`Cannot start the TypeScript compiler: ${messageOf(error)}`);
    }
    this.child = (this.api as unknown as SpawnedClient).client.channel.child;
  }

  /** Turns a broken connection into an error that says what became of the process. */
  async explain(error: unknown): Promise<unknown> {
    if (!isConnectionLost(error)) return error;
    const { child } = this;
    child.ref();
    if (child.exitCode === null && child.signalCode === null) await Promise.allSettled([once(child, 'exit', { signal: AbortSignal.timeout(2000) })]);
    const hint = child.signalCode === 'SIGKILL' ? ', which often means that the machine ran out of memory' : '';
    const cause = child.signalCode ? `was killed by ${child.signalCode}${hint}` : `exited with code ${child.exitCode}`;
    return new AwaitfulError(`The TypeScript compiler process ${cause}.`);
  }

  /** Kills the process outright: it holds nothing to save, and releasing each snapshot first only costs time. */
  stop(): void {
    this.child.kill('SIGKILL');
    this.child.stdin?.destroy();
    this.child.stdout?.destroy();
  }
}

export function isConnectionLost(error: unknown): boolean {
  return ['EPIPE', 'ECONNRESET'].includes(codeOf(error) ?? '') || messageOf(error).startsWith('Unexpected EOF while reading from child process');
}

import { type ChildProcess, spawn } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { AwaitfulError, messageOf } from '../../support/errors.js';
import { guardGroup, HAS_PROCESS_GROUPS, killTree } from './process-tree.js';

export interface CommandRequest {
  readonly command: string;
  readonly cwd: string;
  /** After this time the command counts as hung. */
  readonly limitMs: number | undefined;
  readonly interruption: AbortSignal;
}

export interface Outcome {
  /** How it went wrong, to follow the command's name: "exits with 1". Nothing if it passed. */
  readonly failure: string | undefined;
  /** The last lines of stdout and stderr together. */
  readonly output: readonly string[];
  readonly durationMs: number;
}

const KEPT_CHARACTERS = 16_000;
const KEPT_LINES = 30;
const LONGEST_LINE = 400;

/** How long the rest of the output may take. A daemon that the command left behind would hold the pipes for ever. */
const DRAIN_MS = 1000;

/** The longest delay that a timer takes. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Runs a command in the shell, without input. Nothing that it started is left running. */
export async function runCommand({ command, cwd, limitMs, interruption }: CommandRequest): Promise<Outcome> {
  const startedAt = performance.now();
  const child = spawn(command, { cwd, shell: true, detached: HAS_PROCESS_GROUPS, stdio: ['ignore', 'pipe', 'pipe'] });
  const lastLines = collectOutput(child);
  const closed = next(child, 'close');
  const { pid } = child;
  if (pid === undefined) {
    const error = await next(child, 'error');
    throw new AwaitfulError(`Cannot start \`${command}\`: ${messageOf(error)}.`);
  }

  const failure = await supervise(child, pid, limitMs, interruption);
  const durationMs = performance.now() - startedAt;
  const drain = setTimeout(() => {
    child.stdout.destroy();
    child.stderr.destroy();
  }, DRAIN_MS);
  await closed;
  clearTimeout(drain);
  return { failure, output: lastLines(), durationMs };
}

/** Waits for the command to end, or ends it. Gives its failure. */
async function supervise(
  child: ChildProcess,
  pid: number,
  limitMs: number | undefined,
  interruption: AbortSignal,
): Promise<string | undefined> {
  const guard = guardGroup(pid);
  const stop = (): void => killTree(pid);
  let hang: string | undefined;
  const stopHang = (afterMs: number): void => {
    hang = `hangs (stopped after ${Math.round(afterMs / 1000)} s)`;
    stop();
  };
  const timer = limitMs === undefined ? undefined : setTimeout(stopHang, Math.min(limitMs, LONGEST_TIMER_MS), limitMs);
  interruption.addEventListener('abort', stop);
  try {
    await next(child, 'exit');
    return hang ?? failureOf(child);
  } finally {
    clearTimeout(timer);
    interruption.removeEventListener('abort', stop);
    // A server that it left running would fail the next run. Without groups, its number may be another's by now.
    if (HAS_PROCESS_GROUPS) stop();
    guard?.kill('SIGKILL');
  }
}

function next(child: ChildProcess, event: 'exit' | 'close' | 'error'): Promise<unknown> {
  return new Promise(resolve => child.once(event, resolve));
}

function failureOf({ exitCode, signalCode }: ChildProcess): string | undefined {
  if (signalCode) return `is ended by ${signalCode}`;
  return exitCode === 0 ? undefined : `exits with ${exitCode}`;
}

function collectOutput({ stdout, stderr }: ChildProcess): () => string[] {
  let tail = '';
  for (const stream of [stdout, stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      tail = (tail + text).slice(-KEPT_CHARACTERS);
    });
  }
  return () => {
    const lines = stripVTControlCharacters(tail).split(/[\r\n]/);
    return lines
      .filter(line => line.trim() !== '')
      .slice(-KEPT_LINES)
      .map(shorten);
  };
}

function shorten(line: string): string {
  return line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line;
}

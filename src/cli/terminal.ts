import fs from 'node:fs';
import type { Progress } from '../options.js';
import { noticeLine, outputLine, printable } from '../report/text.js';
import type { Notice } from '../results.js';
import { AwaitfulError, codeOf, CommandError, detailOf } from '../support/errors.js';

export const EXIT = { ok: 0, findings: 1, failure: 2 } as const;

/** A reader that has had enough, as `head` has, is no failure. Any other is: the report would be lost. */
export function guardStreams(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', error => {
      if (codeOf(error) === 'EPIPE') process.exit();
      if (stream === process.stdout) reportFailure(new AwaitfulError(`Cannot write the output: ${error.message}`));
      process.exit(EXIT.failure);
    });
  }
}

export function printNotices(notices: readonly Notice[]): void {
  for (const notice of notices) process.stderr.write(`${noticeLine(notice)}\n`);
}

export function reportFailure(error: unknown): void {
  process.stderr.write(`awaitful: ${describeFailure(error)}\n`);
}

function describeFailure(error: unknown): string {
  if (error instanceof CommandError) return [printable(error.message), ...error.output.map(outputLine)].join('\n');
  if (error instanceof AwaitfulError) return printable(error.message);
  return `internal error: ${detailOf(error).split('\n').map(printable).join('\n')}`;
}

/** A short run shows nothing. */
const PROGRESS_AFTER_MS = 700;

/** Runs `work` with a line of progress on stderr, if that is a terminal. A message gets a line anywhere. */
export async function withProgress<Result>(
  work: (onProgress: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  let isShown = false;
  // Analysis holds the event loop, so the line cannot wait for a stream to drain.
  const draw = (text: string): void => {
    fs.writeSync(process.stderr.fd, `\r\u001b[K${text}`);
  };
  try {
    return await work(({ stage, done, total, message }) => {
      if (message !== undefined) {
        if (isShown) draw('');
        process.stderr.write(`${stage}: ${printable(message)}\n`);
        return;
      }
      if (!canRedraw() || performance.now() < PROGRESS_AFTER_MS) return;
      isShown = true;
      draw(total === undefined ? `${stage}: planning and verifying…` : `${stage}: ${done} of ${total} files`);
    });
  } finally {
    if (isShown) draw('');
  }
}

function canRedraw(): boolean {
  return process.stderr.isTTY && process.env.TERM !== 'dumb';
}

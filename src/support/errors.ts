/** A failure whose cause lies with the input or the machine. Its message is meant for the user. */
export class AwaitfulError extends Error {
  override readonly name: string = 'AwaitfulError';
}

/** The failure of a command that the user gave. */
export class CommandError extends AwaitfulError {
  /** The last lines that it printed. */
  readonly output: readonly string[];

  constructor(message: string, output: readonly string[]) {
    super(message);
    this.output = output;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** An unexpected error in one line or, for those who debug it, with its stack. */
export function detailOf(error: unknown): string {
  const stack = error instanceof Error ? error.stack : undefined;
  if (process.env.AWAITFUL_DEBUG && stack !== undefined) return stack;
  return firstLineOf(messageOf(error));
}

export function firstLineOf(text: string): string {
  return text.split('\n')[0] ?? '';
}

/** The result of an action whose failure is of no interest. */
export function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

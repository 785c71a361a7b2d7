/** A failure whose cause lies with the input or the machine. Its message is meant for the user. */
export class AwaitfulError extends Error {
  override readonly name: string = 'AwaitfulError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

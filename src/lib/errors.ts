/** Bad input or a failed job: one line on stderr, exit 1. The message reads "what is wrong; what to do". */
export class Failure extends Error {
  /** `where` is `FILE` or `FILE:LINE`. */
  constructor(
    message: string,
    public where?: string,
  ) {
    super(message);
  }
}

/** A mistake on the command line: exit 2. */
export class UsageError extends Failure {}

/** Adds a location to a Failure that has none. Any other error is returned unchanged. */
export function locate(error: unknown, where: string): unknown {
  if (error instanceof Failure && !(error instanceof UsageError)) error.where ??= where;
  return error;
}

export function messageOf(error: unknown): string {
  if (typeof error === 'object' && error !== null && 'message' in error) return String(error.message);
  return String(error);
}

/** The code of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** Text from a file, quoted and shortened for a message. */
export function quote(text: string): string {
  return `'${text.length > 48 ? `${text.slice(0, 45)}...` : text}'`;
}

/** A fault in what the user supplied. Its message names the file or setting, the place and the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

export type Warn = (message: string) => void;

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's code for a failed call, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

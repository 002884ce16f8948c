/** A file, flag or message is wrong. The message is one line: the cause, then what to do. Commands exit 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** Something outside the process is missing, busy or refusing. One line, as for `InputError`. Commands exit 1. */
export class UnavailableError extends Error {
  override readonly name = "UnavailableError";
}

/** An error loses its class on the way out of a worker thread, and keeps its name. */
export function errorFromThread(error: unknown): unknown {
  return error instanceof Error && error.name === "InputError" ? new InputError(error.message) : error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

import { UnavailableError } from "../../../support/errors.ts";
import { Subprocess } from "../../../support/subprocess.ts";

/** How long the standard error of a failed command may take to arrive. */
const STDERR_WAIT_MS = 100;

/** Runs the user's own line as it stands, with `input` on standard input. Rejects unless it exits 0 in time. */
export async function runShell(line: string, input: string, timeoutMs: number): Promise<void> {
  const child = Subprocess.shell(line, { stdout: "inherit" });
  // It may leave a radio's process running, which keeps the pipe open.
  child.unrefPipes();
  child.write(input);
  child.endInput();
  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    child.kill();
  }, timeoutMs);
  const { code, description } = await child.exited;
  clearTimeout(timer);
  if (code === 0) return;
  await child.closesWithin(STDERR_WAIT_MS);
  const end = timedOut ? `it was killed after ${timeoutMs} ms` : description;
  throw new UnavailableError(child.lastErrorLine === "" ? end : `${end}: ${child.lastErrorLine}`);
}

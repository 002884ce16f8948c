import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { UnavailableError } from "../../../support/errors.ts";

const MAX_COMPLAINT = 400;
/** How long a failed command's last words may take to arrive. */
const LAST_WORDS_MS = 100;

/** Runs the user's own line as it stands, with `input` on standard input. Rejects unless it exits 0 in time. */
export async function runShell(line: string, input: string, timeoutMs: number): Promise<void> {
  // In a group of its own, so that a timeout also ends what it has started.
  const child = spawn("/bin/sh", ["-c", line], { stdio: ["pipe", "inherit", "pipe"], detached: true });
  await once(child, "spawn");
  let [complaint, late] = ["", false];
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    complaint = (complaint + text).slice(-MAX_COMPLAINT);
  });
  // It may leave a radio's process running, which keeps the pipe open.
  (child.stderr as Socket).unref();
  const closed = new Promise((resolve) => child.once("close", resolve));
  // It need not read its input.
  child.stdin.on("error", () => {}).end(input);
  const timer = setTimeout(() => {
    late = true;
    killGroup(child.pid!);
  }, timeoutMs);
  const [code, signal] = await once(child, "exit").finally(() => clearTimeout(timer));
  if (code === 0) return;
  await Promise.race([closed, sleep(LAST_WORDS_MS)]);
  const end = late ? `it was killed after ${timeoutMs} ms` : `it ended with ${signal ?? `status ${code}`}`;
  throw new UnavailableError(complaint.trim() === "" ? end : `${end}: ${complaint.trim()}`);
}

function killGroup(leader: number): void {
  try {
    process.kill(-leader, "SIGKILL");
  } catch {
    // It has just ended, or has become another user's. Either way its exit is what the caller waits for.
  }
}

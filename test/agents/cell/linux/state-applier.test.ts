import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runShell } from "../../../../src/agents/cell/linux/shell.ts";
import { dutyToJson, StateApplier } from "../../../../src/agents/cell/linux/state-applier.ts";
import { VirtualClock } from "../../../../src/simulation/rig/virtual-clock.ts";
import { delay } from "../../../../src/support/clock.ts";
import { scratchFolder } from "../../../support/cli.ts";

/** Each run takes 10 ms, and one of "bad" fails. */
function handing() {
  const [clock, runs, warnings] = [new VirtualClock(), [], []];
  async function run(input) {
    runs.push(`${input} at ${clock.now()}`);
    await delay(clock, 10);
    if (input === "bad") throw new Error("no radio");
  }
  return {
    clock,
    runs,
    warnings,
    applier: new StateApplier(run, { clock, log: { warn: (text) => warnings.push(text) } }),
  };
}

test("one run at a time, of the newest state, and none for a state that is already in place", async () => {
  const { clock, runs, applier } = handing();
  for (const input of ["a", "b", "c"]) applier.set(input);
  await clock.advance(15);
  for (const input of ["d", "c"]) applier.set(input);
  await clock.advance(1000);
  expect([runs, applier.settled]).toEqual([["a at 0", "c at 10"], true]);
});

test("a failure is logged and retried ever more slowly, and a new state does not wait for that", async () => {
  const { clock, runs, warnings, applier } = handing();
  for (const input of ["a", "bad"]) applier.set(input);
  await clock.advance(500);
  expect([applier.settled, ...warnings]).toEqual([false, ...Array(3).fill("the --exec command failed: no radio")]);
  applier.set("a");
  await clock.advance(9000);
  expect(runs).toEqual(["a at 0", "bad at 10", "bad at 120", "bad at 330", "a at 500"]);
});

test("stopping lets the run finish, and then hands over the last state", async () => {
  const { clock, runs, applier } = handing();
  for (const input of ["bad", "b"]) applier.set(input);
  await Promise.all([applier.stop("idle"), clock.advance(9000)]);
  expect(runs).toEqual(["bad at 0", "idle at 10"]);
});

test("the command's input has the documented form", () => {
  const helpers = [{ cell: "b", rateBps: 5, precoder: [1, 2, 3, 4] }];
  const plan = { id: "p", patternId: "", band: { index: 0, count: 1 }, helpers };
  expect(dutyToJson("a", { onAir: true, plan, admittedBps: new Map([["c", 7]]) })).toBe(
    '{"version":1,"cell":"a","on_air":true,"plan":{"id":"p","band":{"index":0,"count":1},"helpers":[{"cell":"b","rate_bps":5,"precoder":[[1,2],[3,4]]}]},"admitted_bps":{"c":7}}\n',
  );
});

test("the input reaches the command as text, and need not be read", async () => {
  const [file, input] = [join(scratchFolder(), "out"), '\'; echo "$(echo no)" `echo no`\n'];
  await runShell(`cat >'${file}'`, input, 30_000);
  await runShell("true", "x".repeat(2 ** 20), 30_000);
  expect(readFileSync(file, "utf8")).toBe(input);
});

test("a failure carries the status and the command's last words", async () => {
  await expect(runShell("echo no radio >&2; exit 3", "", 30_000)).rejects.toThrow("it ended with status 3: no radio");
});

const lives = (pid) => /^[^Z]/.test(spawnSync("ps", ["-o", "stat=", "-p", pid], { encoding: "utf8" }).stdout.trim());

test("a timeout ends what the command has started, and a success leaves it running", async () => {
  const file = join(scratchFolder(), "pid");
  const [start, pid] = [`sleep 60 >/dev/null & echo $! >'${file}'`, () => readFileSync(file, "utf8").trim()];
  await runShell(start, "", 30_000);
  const kept = pid();
  onTestFinished(() => void process.kill(Number(kept)));
  await expect(runShell(`${start}; wait`, "", 500)).rejects.toThrow("it was killed after 500 ms");
  await expect.poll(() => [lives(kept), lives(pid())]).toEqual([true, false]);
});

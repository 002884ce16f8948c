import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ExecCommand } from "../../../../src/agents/cell/linux/exec-command.ts";
import { stateToJson } from "../../../../src/agents/cell/linux/host-state.ts";
import { runShell } from "../../../../src/agents/cell/linux/shell.ts";
import { StateApplier } from "../../../../src/agents/cell/linux/state-applier.ts";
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

function stateAt(rateBps) {
  const slots = [{ direction: "up", share: 1, streams: [{ cell: "b", rateBps, precoder: [1, 2, 3, 4] }] }];
  const plan = { id: "p", patternId: "", band: { index: 0, count: 1 }, slots };
  return {
    duty: { onAir: true, probing: false, plan },
    admissions: new Map([["c", { admittedBps: { up: 7, down: 8 } }]]),
  };
}

test("the command's input has the documented forms", () => {
  const [first, second] = [1, 2].map((version) => JSON.stringify(stateToJson(version, "a", stateAt(5))));
  expect(first).toBe(
    '{"version":1,"cell":"a","on_air":true,"plan":{"id":"p","band":{"index":0,"count":1},"helpers":[{"cell":"b","rate_bps":5,"precoder":[[1,2],[3,4]]}]},"admitted_bps":{"c":7}}',
  );
  expect(second).toBe(
    '{"version":2,"cell":"a","on_air":true,"probing":false,"schedule":{"id":"p","band":{"index":0,"count":1},"slots":[{"direction":"up","share":1,"helpers":[{"cell":"b","rate_bps":5,"precoder":[[1,2],[3,4]]}]}]},"admitted":[{"cell":"c","up_bps":7,"down_bps":8,"schedule":null}]}',
  );
});

function execOf(command) {
  const context = { clock: new VirtualClock(), log: { warn() {} } };
  return new ExecCommand({ cell: "a", command, version: 1, timeoutMs: 60_000 }, context, () => {});
}

test("a change of 1% runs nothing, until such changes have added up", async () => {
  const file = join(scratchFolder(), "lines");
  const exec = execOf(`cat >>'${file}'`);
  for (const rateBps of [1000, 1010, 990, 980]) {
    exec.follow(stateAt(rateBps));
    await expect.poll(() => exec.settled).toBe(true);
  }
  expect(readFileSync(file, "utf8").match(/"rate_bps":\d+/g)).toEqual(['"rate_bps":1000', '"rate_bps":980']);
  expect(exec.admits("c")).toBe(true);
});

test("a command that fails is a fault, and admits nobody", async () => {
  const exec = execOf("exit 1");
  exec.follow(stateAt(5));
  await expect.poll(() => exec.fault).toBe("the --exec command failed: it exited with code 1");
  expect(exec.admits("c")).toBe(false);
});

test("the input reaches the command as text, and need not be read", async () => {
  const [file, input] = [join(scratchFolder(), "out"), '\'; echo "$(echo no)" `echo no`\n'];
  await runShell(`cat >'${file}'`, input, 30_000);
  await runShell("true", "x".repeat(2 ** 20), 30_000);
  expect(readFileSync(file, "utf8")).toBe(input);
});

test("a failure carries the status and the command's last words", async () => {
  await expect(runShell("echo no radio >&2; exit 3", "", 30_000)).rejects.toThrow("it exited with code 3: no radio");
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

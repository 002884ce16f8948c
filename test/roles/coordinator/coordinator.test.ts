import { expect, test } from "vitest";
import { MAX_HISTORY } from "../../../src/model/incident.ts";
import { withCommonSplit } from "../../../src/roles/coordinator/allocation/frame-split.ts";
import { testConfig } from "../../support/rig.ts";
import { capable, NETWORK, Transcript } from "./transcript.ts";

const kinds = (actions) => new Set(actions.map(({ kind }) => kind));
const covariance = (powerW) => [powerW, 0, 0, 0, 0, 0, powerW, 0];

function recovered() {
  const it = new Transcript(capable);
  it.recover("a");
  return it;
}

test("a message that changes no input causes nothing at all", () => {
  expect(recovered().repeatAll()).toEqual([]);
});

test("events that come together are decided once", () => {
  const it = recovered();
  const moment = { nowMs: it.nowMs, wallMs: it.nowMs };
  for (const loadBps of [700e6, 720e6, 740e6]) {
    it.coordinator.step(
      { kind: "inputs", cell: "x", inputs: { loadBps, loadAgeMs: 0, interference: [] } },
      moment,
      it.epoch,
    );
  }
  const commands = it.coordinator.ready(moment, it.epoch).filter(({ kind }) => kind === "command-cell");
  expect(commands.map(({ command }) => command.grant.plan.slots[0].streams[0].rateBps < 260e6)).toEqual([true]);
});

test("a command that nobody confirms is retried less and less often", () => {
  const it = new Transcript(capable);
  it.link("a", "cut");
  const sent = (actions) => actions.filter(({ kind, cell }) => kind === "command-cell" && cell === "a").length;
  const repeatsEachSecond = 5;
  expect(sent(it.wait(1000))).toBeGreaterThan(repeatsEachSecond + 2);
  it.wait(6000);
  expect(sent(it.wait(1000))).toBe(repeatsEachSecond);
});

test("the answer to an older request does not replace that to a newer one", () => {
  const it = recovered();
  it.load("x", 700e6);
  const older = it.requests.get("a");
  it.wait(700);
  expect(it.requests.get("a").fence.sequence).toBeGreaterThan(older.fence.sequence);
  it.solved("a", undefined, "-newer");
  it.solved("a", older, "-older");
  expect(it.commands.get("a").grant.plan.id).toBe("steered-newer");
});

test("a cell answers interference that never settles only a few times", () => {
  const it = recovered();
  let solves = 0;
  for (let round = 1; round <= 40; round++) {
    const interference = [{ helper: "x", all: covariance(round % 2 ? 1e-9 : 1e-11), distant: [] }];
    it.interference.a = interference;
    const asked = it.wait(200).filter(({ kind, cell }) => kind === "solve" && cell === "a");
    solves += asked.length;
    if (asked.length > 0) it.solved("a");
  }
  expect(solves).toBe(6);
});

test("standby solves wait while a cut is being recovered", () => {
  const it = new Transcript(capable);
  const standby = (actions) => actions.filter(({ kind, request }) => kind === "solve" && !request.incident);
  it.link("a", "cut");
  expect(standby(it.wait(1000))).toEqual([]);
  it.confirm("a");
  it.switched();
  expect(standby(it.confirm("a")).map(({ cell }) => cell)).toEqual(["b"]);
});

test("a grant of nothing is no recovery, and its limit is the spare that another cell holds", () => {
  const it = new Transcript(capable);
  it.step({ kind: "policy", update: { priorities: [{ cell: "a", priority: 1 }], surfaces: [], inMaintenance: ["y"] } });
  it.load("x", 900e6);
  for (const cell of ["a", "b"]) it.link(cell, "cut");
  for (const cell of ["a", "b"]) it.confirm(cell);
  expect(it.incidents.get("a")).toMatchObject({ stage: "recovered", limit: "spare", verified: false });
  expect(it.incidents.get("b")).toMatchObject({ stage: "recovering", limit: "spare", helpers: [] });
});

test("an incident keeps its worst, its mean, its losses and their causes", () => {
  const it = new Transcript(capable);
  it.link("a", { link: "cut", detectedBy: "an alarm from bfd" });
  it.confirm("a");
  it.switched();
  it.confirm("a");
  it.wait(1000);
  for (const helper of ["x", "y"]) it.load(helper, 985e6);
  it.wait(3000);
  it.link("a", "up");
  it.confirm("a");
  it.switched();
  const incident = it.incidents.get("a");
  expect(incident).toMatchObject({ stage: "restored", detectedBy: "an alarm from bfd" });
  expect(incident.worstSurvivability).toBeCloseTo(0.05);
  expect(incident.meanSurvivability).toBeCloseTo((1 + 3 * 0.05) / 4);
  expect(incident.lostBits / 1e9).toBeCloseTo(3 * 0.57);
  expect(incident.history.map(({ cause }) => cause)).toContain("y's spare changed");
  expect(incident.history.map(({ ris }) => ris)).toContain("r");
});

test("a closed incident's worst is never above its mean", () => {
  const it = new Transcript(capable);
  it.link("a", "cut");
  it.wait(100);
  it.confirm("a");
  it.switched();
  it.confirm("a");
  it.wait(900);
  it.link("a", "up");
  it.confirm("a");
  it.switched();
  const { worstSurvivability, meanSurvivability } = it.incidents.get("a");
  expect(meanSurvivability).toBeLessThan(1);
  expect(worstSurvivability).toBe(meanSurvivability);
});

test("a long history keeps its deepest dip", () => {
  const it = recovered();
  for (let round = 0; round < 100; round++) {
    it.load("x", round === 30 ? 1e9 : 850e6 + (round % 2) * 30e6);
    it.wait(25);
  }
  const { history } = it.incidents.get("a");
  expect(history).toHaveLength(MAX_HISTORY);
  expect(history.slice(4).map(({ granted }) => granted.toFixed(2))).toContain("0.67");
});

test("durations stay true when the next leader's clock is ten minutes behind", () => {
  const it = new Transcript(capable);
  it.link("a", { link: "cut", cutAtMs: it.nowMs });
  it.wait(1000);
  it.wallOffsetMs -= 600_000;
  it.restartLeader(2000);
  it.link("a", "up");
  it.switched();
  const { stage, detectedAtMs, restoredAtMs } = it.incidents.get("a");
  expect([stage, restoredAtMs - detectedAtMs]).toEqual(["restored", 3500]);
});

test("a cut that no leader saw is dated by the detector", () => {
  const it = new Transcript(capable);
  it.links.a = { link: "cut", cutAtMs: it.nowMs };
  const cutAtMs = it.nowMs + it.wallOffsetMs;
  it.restartLeader(7000);
  expect(it.incidents.get("a").detectedAtMs).toBe(cutAtMs);
});

test("a new config keeps a running grant, and disarms a cell whose RIS has moved", () => {
  const it = recovered();
  const cells = [...NETWORK.cells, { id: "z", neighbours: [] }];
  const placed = (surface) => ({
    ...NETWORK,
    cells: cells.map((cell, index) => ({ ...cell, x_m: index, y_m: 0 })),
    surfaces: [{ ...NETWORK.surfaces[0], ...surface }],
  });
  const sameNetwork = testConfig({ ...NETWORK, timers: { wait_to_restore_ms: 5000 } });
  expect(kinds(it.step({ kind: "config", config: sameNetwork }))).toEqual(new Set());
  it.wait(300);
  expect(it.statuses.get("b").armed).toBe(true);

  it.step({ kind: "config", config: testConfig(placed({ x_m: 50, y_m: 50 })) });
  it.wait(300);
  expect(it.statuses.get("b").armed).toBe(false);
  expect(it.commands.get("a").grant.plan.id).toBe("steered");
});

test("a cell that cannot apply its state is not armed, and lends nothing", () => {
  const it = recovered();
  it.say("b", { fault: "the --exec command failed" });
  it.say("x", { fault: "no vxlan" });
  it.wait(300);
  expect(it.statuses.get("b")).toMatchObject({ armed: false, fault: "the --exec command failed" });
  expect(it.incidents.get("a").helpers).toEqual([{ helper: "y", rateBps: 400e6 }]);
});

test("a full sounding is asked for once, and only when the incident has lasted long enough for it to pay", () => {
  const it = recovered();
  it.measure("a", [310e6, 10e6]);
  const gains = Array(16).fill(0);
  const pilots = { version: "p", patternId: it.said.a.grant.plan.patternId, neighbours: ["x", "y"], gains, error: 0 };
  it.step({ kind: "pilots", cell: "a", pilots });
  it.solved("a", { ...it.requests.get("a"), csiMisfit: 0.31 });
  it.nowMs += 100;
  expect(kinds(it.step({ kind: "tick" }))).not.toContain("sound");
  expect(it.wait(2000).filter(({ kind }) => kind === "sound")).toHaveLength(1);
});

test("cells that hear each other turn from up to down at the same moment", () => {
  const streams = [{ cell: "x", rateBps: 1000 }];
  const short = (up) => ({
    demandBps: { up: 1000, down: 1000 },
    plan: {
      slots: [
        { direction: "up", share: up - 0.01, streams },
        { direction: "down", share: 0.99 - up, streams },
      ],
    },
  });
  const frame = { spareOf: () => ({ up: 1000, down: 1000 }), guardShare: 0.01 };
  const shares = withCommonSplit([short(0.2), short(0.6)], frame).map(({ slots }) =>
    slots.map(({ share }) => share.toFixed(2)),
  );
  expect(shares).toEqual([
    ["0.42", "0.56"],
    ["0.42", "0.56"],
  ]);
});

test("a grant that the cell cannot apply is no recovery", () => {
  const it = new Transcript(capable);
  it.say("a", { fault: "the --exec command failed" });
  it.recover("a");
  expect(it.incidents.get("a").stage).toBe("recovering");
  it.say("a", { fault: undefined });
  expect(it.incidents.get("a").stage).toBe("recovered");
});

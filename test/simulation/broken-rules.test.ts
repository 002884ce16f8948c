// The checker can fail: each test breaks one rule in the real code, and the run must say so.
import { readFileSync } from "node:fs";
import { pino } from "pino";
import { afterEach, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { admit } from "../../src/agents/cell/admission.ts";
import { LinkAdaptation } from "../../src/agents/cell/link-adaptation.ts";
import { RateLoop } from "../../src/agents/cell/rate-loop.ts";
import { topics } from "../../src/bus/topics.ts";
import { checkPlanFits } from "../../src/config/plan-fits.ts";
import { obeys } from "../../src/model/fence.ts";
import { Controller } from "../../src/ris/controller.ts";
import { stalenessOf } from "../../src/roles/coordinator/reconcile/basis.ts";
import { ClusterState } from "../../src/roles/coordinator/state/cluster-state.ts";
import { runOwn, runRandom } from "../../src/simulation/chaos/campaign.ts";
import { interpretScenario, readScenario } from "../../src/simulation/chaos/scenario.ts";
import { scratchFolder } from "../support/cli.ts";
import { armedRig } from "../support/rig.ts";

vi.mock("../../src/agents/cell/admission.ts", { spy: true });
vi.mock("../../src/roles/coordinator/reconcile/basis.ts", { spy: true });
vi.mock("../../src/model/fence.ts", { spy: true });
vi.mock("../../src/config/plan-fits.ts", { spy: true });

afterEach(() => {
  vi.resetAllMocks();
  vi.restoreAllMocks();
});

const log = pino({ level: "silent" });
const small = { grid: { cells: 4, surfaces: 1, elements: 256 } };

async function failureOf(...steps) {
  const timers = { heartbeat_ms: 50, wait_to_restore_ms: 50, repeat_ms: 100, lease_ms: 300 };
  const file = { network: small.grid, timers, steps: [{ at: "0s", cut: "cell-0" }, ...steps] };
  return (
    await runOwn(
      interpretScenario(file, () => 1, "test"),
      undefined,
      log,
    )
  ).failure;
}

const busyHelpers = [
  { at: "300ms", load: ["cell-1", "cell-2", "cell-3"], to_bps: 990e6 },
  { at: "2s", repair: "cell-0" },
];

test("with no rule broken, the same steps pass", async () => {
  expect(await failureOf(...busyHelpers)).toBeUndefined();
});

test("a helper that admits whatever it is offered", async () => {
  vi.mocked(admit).mockImplementation(
    (callers) => new Map([...callers].map(([cell, { floorBps }]) => [cell, floorBps])),
  );
  expect(await failureOf(...busyHelpers)).toEqual({
    kind: "invariant",
    message: expect.stringMatching(/admits .* over its spare/),
  });
});

test("a coordinator that ignores its helpers' loads", async () => {
  vi.spyOn(ClusterState.prototype, "spareBps").mockReturnValue({ up: 1e9, down: 1e9 });
  expect((await failureOf(...busyHelpers)).message).toMatch(/is promised for .* over its spare of 10.0 Mbit/);
});

test("a controller that never releases", async () => {
  vi.spyOn(Controller.prototype, "release").mockImplementation(async function () {
    return { reading: await this.read(), refused: false };
  });
  expect((await failureOf({ at: "300ms", repair: "cell-0" })).message).toMatch(/^not restored .*: ris-0$/);
});

test("a coordinator that solves again although nothing has changed", async () => {
  vi.mocked(stalenessOf).mockReturnValue("inputs");
  expect((await failureOf({ at: "3s", repair: "cell-0" })).message).toMatch(
    /again and again, 2.\d s after the last change/,
  );
});

test("a cell that reports more than arrives", async () => {
  const reported = { at: "500ms", expect: { cell: "cell-0", reported_within: 0.03 } };
  expect(await failureOf(reported)).toBeUndefined();
  vi.spyOn(RateLoop.prototype, "delivery").mockReturnValue({ plan: "p", upBps: 8e8, downBps: 0, supportedBps: [] });
  expect((await failureOf(reported)).message).toMatch(/and is reported as 1.000$/);
});

test("a cell that ignores its link reports", async () => {
  const rain = [
    { at: "400ms", fade: "cell-0", by_db: 3 },
    { at: "400ms", kill: ["coordinator-0", "coordinator-1"] },
    { at: "420ms", expect: { cell: "cell-0", share_of_best_at_least: 0.5, within: "80ms" } },
  ];
  expect(await failureOf(...rain)).toBeUndefined();
  vi.spyOn(LinkAdaptation.prototype, "measure").mockReturnValue();
  expect((await failureOf(...rain)).message).toMatch(/survivability is 0.000, below 0.5 of the best/);
});

test("a grant of nothing is no recovery", async () => {
  const full = { at: "0s", load: ["cell-1", "cell-2", "cell-3"], to_bps: 1e9 };
  const recovered = { at: "500ms", expect: { cell: "cell-0", delivers_grant: true } };
  expect((await failureOf(full, recovered)).message).toBe("cell-0 does not deliver a settled grant");
});

async function violationsAfter(tamper) {
  const { rig, simulator, fault, wait, logs } = await armedRig(small);
  fault("cut", "cell-0");
  await wait(100);
  rig.context.bus.publish(topics.plan, "cell-0", tamper(simulator.cells.get("cell-0").state));
  await wait(10);
  logs.length = 0;
  return simulator.violations.map(({ message }) => message);
}

test("a cell that obeys any fence", async () => {
  const stale = () => ({ fence: { epoch: { counter: 0, bootId: "deposed" }, sequence: 9 }, release: true });
  expect(await violationsAfter(stale)).toEqual([]);
  vi.mocked(obeys).mockReturnValue(true);
  expect(await violationsAfter(stale)).toEqual([expect.stringContaining("cell-0 obeyed a stale command (epoch 0")]);
});

test("a cell that runs any plan", async () => {
  const loud = ({ fence, grant }) => {
    const louder = (stream) => ({ ...stream, precoder: stream.precoder.map((part) => 2 * part) });
    const slots = grant.plan.slots.map((slot) => ({ ...slot, streams: slot.streams.map(louder) }));
    return {
      fence: { ...fence, sequence: fence.sequence + 1000 },
      grant: { ...grant, plan: { ...grant.plan, slots } },
    };
  };
  expect(await violationsAfter(loud)).toEqual([]);
  vi.mocked(checkPlanFits).mockReturnValue();
  expect(await violationsAfter(loud)).toEqual([expect.stringContaining("of a budget of 5 W")]);
});

test("a random schedule that fails is saved small, and the file fails the same way", async () => {
  vi.mocked(admit).mockImplementation((callers) => new Map([...callers.keys()].map((cell) => [cell, 2e9])));
  const home = process.cwd();
  process.chdir(scratchFolder());
  try {
    const { value: report } = await runRandom(4, 1, undefined, log).next();
    expect(report).toMatchObject({ file: "chaos-4.yaml", failure: { kind: "invariant" } });
    expect(parse(readFileSync(report.file, "utf8")).steps.length).toBeLessThanOrEqual(5);
    const { failure, timeline } = await runOwn(await readScenario(report.file), undefined, log);
    expect({ failure, timeline }).toEqual({ failure: report.failure, timeline: report.timeline });
  } finally {
    process.chdir(home);
  }
});

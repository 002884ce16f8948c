import { expect, onTestFinished, test, vi } from "vitest";
import { csiShapeOf, packCsi } from "../../src/bus/csi.ts";
import { evenStates } from "../../src/model/complex.ts";
import { patternId, withStuck } from "../../src/model/pattern.ts";
import { pairUp, planBps, streamsOf } from "../../src/model/plan.ts";
import { perturb } from "../../src/radio/channel-model.ts";
import { toPairs } from "../../src/radio/complex-array.ts";
import { withFixedSurface } from "../../src/radio/fixed-elements.ts";
import { reflectionOfPattern, slotRatesBps } from "../../src/radio/rates.ts";
import { Backlog } from "../../src/roles/optimizer/backlog.ts";
import { SolverThread } from "../../src/roles/optimizer/solver-thread.ts";
import { standbyPlans as answer } from "../../src/roles/optimizer/standby.ts";
import { TrueChannels } from "../../src/simulation/simulator/true-channels.ts";
import { Random } from "../../src/support/random.ts";
import { testConfig } from "../support/rig.ts";

const standbyPlans = (job) => answer(job).plans;
const halved = ({ re, im }) => ({ re: re.map((part) => part / 2), im: im.map((part) => part / 2) });
const states = evenStates(2);

function setUp({ preset = "blocked", seed = 1, error = 0, ...basisKeys } = {}) {
  const config = testConfig({ grid: { cells: 8, elements: 64 }, simulator: { preset, seed } });
  const cell = config.cells.get("cell-0");
  const truth = new TrueChannels(config).between(cell, cell.neighbours);
  const header = { ...csiShapeOf(config, "cell-0"), version: "v", ageMs: 0, error };
  const csi = packCsi("cell-0", header, perturb(truth, error, new Random(seed, "error")));
  const basis = {
    csiVersion: "v",
    csiAgeMs: 0,
    spareBps: Array(7).fill(5e8),
    interference: [],
    bandCount: 1,
    pattern: new Uint8Array(64),
    states: states.map(([re, im]) => ({ re, im })),
    stuck: [],
    ...basisKeys,
  };
  const trueRates = ({ slots, pattern = basis.pattern }, channels = truth) => {
    const numbered = ({ cell: helper, precoder }) => ({
      cell: cell.neighbours.indexOf(helper),
      precoder: pairUp(precoder),
    });
    const schedule = {
      slots: slots.map((slot) => ({ ...slot, helpers: slot.streams.map(numbered) })),
      ris: { states: pattern },
    };
    return slotRatesBps({ ...config.radio, channels, states }, schedule).flat();
  };
  return {
    config,
    truth,
    trueRates,
    job: { request: { incident: false, basis, incumbents: [] }, csi, radio: config.radio },
  };
}

test("with perfect, fresh CSI each rate is equation 3's, less the margin, under the plan's own pattern", () => {
  const { job, trueRates } = setUp();
  const [direct, ris] = standbyPlans(job);
  expect([direct.pattern, direct.patternId]).toEqual([undefined, patternId(job.request.basis.pattern)]);
  expect(ris.patternId).toBe(patternId(ris.pattern));
  for (const plan of [direct, ris]) {
    for (const [stream, bps] of trueRates(plan).entries())
      expect(streamsOf(plan)[stream].rateBps / bps).toBeCloseTo(0.98, 5);
  }
});

test.each(["blocked", "paper"])("in %s, no rate planned on noisy CSI is above the true one", (preset) => {
  for (let seed = 0; seed < 12; seed++) {
    const { job, trueRates } = setUp({ preset, seed, error: [0.03, 0.1, 0.25][seed % 3] });
    for (const plan of standbyPlans(job)) {
      expect(planBps(plan).up).toBeGreaterThan(0);
      for (const [stream, bps] of trueRates(plan).entries()) expect(streamsOf(plan)[stream].rateBps).toBeLessThan(bps);
    }
  }
});

test("margins grow with the CSI's age", () => {
  const totals = [0, 60_000, 3_600_000, 1e12].map((csiAgeMs) => planBps(standbyPlans(setUp({ csiAgeMs }).job)[0]).up);
  expect(totals).toEqual([...new Set(totals)].sort((a, b) => b - a));
  expect(totals.at(-1)).toBe(0);
});

test("the margin is not taken out of a spare that the radio could fill", () => {
  const [direct] = standbyPlans(setUp({ preset: "paper", error: 0.02, spareBps: Array(7).fill(1e8) }).job);
  expect(streamsOf(direct).map(({ rateBps }) => Math.min(rateBps, 1e8))).toEqual(Array(4).fill(1e8));
});

test("a RIS plan is true under what the surface will show, stuck elements included", () => {
  const stuck = Array.from({ length: 20 }, (_, element) => ({ element, state: 3 }));
  const { job, trueRates } = setUp({ stuck });
  const [, ris] = standbyPlans(job);
  const pattern = withStuck(ris.pattern, stuck);
  expect(ris.patternId).toBe(patternId(pattern));
  expect(streamsOf(ris)[0].rateBps / trueRates({ ...ris, pattern })[0]).toBeCloseTo(0.98, 5);
});

test("an incumbent stays until a fresh plan is clearly better", () => {
  const [old] = standbyPlans(setUp().job);
  const next = (keys) => {
    const { job } = setUp(keys);
    return standbyPlans({ ...job, request: { ...job.request, incident: true, incumbents: [old] } })[0];
  };
  expect(next({ error: 0.02 }).id).toBe(old.id);
  const gone = streamsOf(old).reduce((a, b) => (a.rateBps > b.rateBps ? a : b)).cell;
  const moved = next({ spareBps: setUp().job.csi.header.neighbours.map((cell) => (cell === gone ? 0 : 5e8)) });
  expect(streamsOf(moved).map(({ cell }) => cell)).not.toContain(gone);
});

test("an all-zero channel gives plans with no helpers", () => {
  const { job } = setUp();
  job.csi.values.fill(0);
  expect(standbyPlans(job).map(({ slots }) => slots)).toEqual([[], []]);
});

test("the backlog serves incidents first, and only once their CSI has come", () => {
  const { config, job } = setUp();
  const backlog = new Backlog({ config });
  for (const cell of ["cell-1", "cell-2", "cell-3"])
    backlog.add(cell, { ...job.request, incident: cell === "cell-3" }, 0);
  expect(backlog.take()).toBeUndefined();
  for (const cell of ["cell-1", "cell-3"]) backlog.supply({ ...job.csi, cell });
  expect([backlog.take(), backlog.take(), backlog.take()].map((next) => next?.csi.cell)).toEqual([
    "cell-3",
    "cell-1",
    undefined,
  ]);
  expect(() => backlog.add("cell-1", setUp({ spareBps: [1] }).job.request, 0)).toThrow(
    "Give every role the same config",
  );
});

test("the solver's thread gives the same plans, and outlives a job that throws", async () => {
  const thread = new SolverThread();
  onTestFinished(() => thread.close());
  await expect(thread.plan(setUp({ spareBps: [Number.NaN] }).job)).rejects.toThrow("spare");
  const { job } = setUp();
  expect(await thread.plan(job)).toEqual(answer(job));
});

test("a thread that hangs is given up, and the next job gets a new one", async () => {
  const script = `import { parentPort } from "node:worker_threads";
    parentPort.on("message", (job) => { while (job.hang); parentPort.postMessage("solved"); });`;
  const thread = new SolverThread(new URL(`data:text/javascript,${encodeURIComponent(script)}`), 200);
  onTestFinished(() => thread.close());
  await expect(thread.plan({ hang: true })).rejects.toThrow("no answer in 200 ms");
  const patient = vi.spyOn(globalThis, "setTimeout").mockReturnValueOnce({ unref() {} });
  onTestFinished(() => patient.mockRestore());
  expect(await thread.plan({})).toBe("solved");
});

test("down streams are planned on the transposed channel, and hold on the true one", () => {
  const goal = { upBps: 2e8, downBps: 8e8, downSpareBps: Array(7).fill(5e8), maxSlots: 4 };
  const { job, trueRates } = setUp({ goal });
  for (const plan of standbyPlans(job)) {
    expect(planBps(plan).down).toBeGreaterThan(2 * planBps(plan).up);
    for (const [index, bps] of trueRates(plan).entries())
      expect(streamsOf(plan)[index].rateBps / bps).toBeCloseTo(0.98, 4);
  }
});

test("pilots correct the CSI for a fade, under their own pattern and under a new one", () => {
  const { job, truth, trueRates } = setUp();
  const { basis } = job.request;
  const faded = { ...truth, direct: halved(truth.direct), risToCell: halved(truth.risToCell) };
  const { direct } = withFixedSurface(faded, reflectionOfPattern(basis.pattern, states));
  const pilots = {
    version: "p",
    patternId: "",
    neighbours: job.csi.header.neighbours,
    gains: toPairs(direct).flat(),
    error: 0,
  };
  const { plans, csiMisfit } = answer({
    ...job,
    request: { ...job.request, basis: { ...basis, pilots, pilotPattern: basis.pattern } },
  });
  expect(csiMisfit).toBeLessThan(0.001);
  for (const plan of plans) {
    for (const [index, bps] of trueRates(plan, faded).entries())
      expect(streamsOf(plan)[index].rateBps / bps).toBeCloseTo(0.98, 3);
  }
});

test("CSI is matched by its neighbours' names, and one that it lacks is not used", () => {
  const { job, trueRates } = setUp();
  const neighbours = ["cell-new", ...job.csi.header.neighbours.slice(1).reverse()];
  const [direct] = standbyPlans({ ...job, request: { ...job.request, basis: { ...job.request.basis, neighbours } } });
  expect(streamsOf(direct).map(({ cell }) => cell)).not.toContain("cell-new");
  expect(streamsOf(direct)[0].rateBps / trueRates(direct)[0]).toBeCloseTo(0.98, 4);
});

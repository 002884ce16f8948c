import { expect, test } from "vitest";
import { serveDashboard } from "../../../src/gateway/dashboard/service.ts";
import { MAX_SAMPLES } from "../../../src/gateway/dashboard/trends.ts";
import { headlineOf } from "../../../src/gateway/dashboard/words.ts";
import { gatewayBench } from "../../support/gateway.ts";
import { cut, START_MS, standIn, weak } from "./stand-in.ts";

function started() {
  const cluster = standIn();
  const get = async (path) => (await cluster.fetch(path)).json();
  return {
    ...cluster,
    view: () => get("/api/v1/status"),
    poll: (after?) => get(`/dashboard/events?after=${after?.cursor ?? ""}`),
  };
}

const measuring = (deliveredBps) => cut("cell-1", ["cell-2", "cell-3"], { deliveredBps, verified: true });

test("a healthy cell shows what would survive, a cut one what is granted, and a silent coordinator nothing", async () => {
  const { tell, view, wait, stopCoordinator } = started();
  await tell({ "cell-0": { ...weak(0.5), risBps: 6e8, loadAgeMs: undefined }, "cell-1": cut("cell-1", ["cell-2"]) });
  const during = await view();
  expect(during.cells.slice(0, 2)).toMatchObject([
    { link: "up", survivability: 0.75, survivability_no_ris: 0.5, limit: "radio", load_age_ms: null, csi_age_ms: 100 },
    { link: "cut", survivability: 0.25, last_heard_at: null },
  ]);
  expect(during.incidents).toMatchObject([{ granted_bps: 2e8, delivered_bps: null, verified: false, history: [] }]);
  expect(headlineOf(during)).toEqual({
    tone: "bad",
    title: "cell-1 is cut",
    detail: "It is granted 25% of its demand. Delivery is unverified.",
  });

  await tell({ "cell-1": cut("cell-1", ["cell-2"], { stage: "restored", restoredAtMs: START_MS + 90 }) });
  await tell({ "cell-1": {} });
  stopCoordinator();
  await wait(10_000);
  const after = await view();
  expect(after.cells[0]).toMatchObject({ link: "unknown", survivability: null });
  expect(after.incidents).toMatchObject([{ id: "of-cell-1", open: false, limit: "radio" }]);
  expect(headlineOf(after)).toMatchObject({ tone: "unknown", title: "No coordinator reports" });
});

test("survivability is that of the worse direction, under the better plan", async () => {
  const { tell, view } = started();
  await tell({ "cell-0": { downDemandBps: 4e8, directBps: 8e8, directDownBps: 1e8, risBps: 6e8, risDownBps: 2e8 } });
  expect((await view()).cells[0]).toMatchObject({ survivability: 0.5, survivability_no_ris: 0.25 });
});

test("an unarmed cell is a warning, unless the coordinator only observes", async () => {
  const { tell, view } = started();
  await tell({ "cell-0": { armed: false } });
  expect(headlineOf(await view())).toMatchObject({ tone: "warn", detail: expect.stringContaining("Unarmed: 1.") });
  await tell({ "cell-0": { armed: false, observing: true } });
  expect(headlineOf(await view()).tone).toBe("good");
});

test("a viewer gets everything once, and then only what visibly changes", async () => {
  const { tell, poll } = started();
  await tell({});
  const first = await poll();
  expect([first.whole, first.layout.cells.length, first.cells.changed.length]).toEqual([true, 8, 8]);
  await tell({ "cell-0": { csiAgeMs: 600 }, "cell-1": weak(0.5) });
  const second = await poll(first);
  expect([second.whole, second.layout, second.surfaces]).toEqual([false, undefined, { changed: [] }]);
  expect(second.cells).toMatchObject({ changed: [{ id: "cell-1", survivability: 0.5 }] });
  expect((await poll(second)).cells).toEqual({ changed: [] });
  expect((await poll(first)).cells.changed).toHaveLength(1);
});

test("a cursor that is not this gateway's gets everything", async () => {
  const { poll, restartGateway } = started();
  const { cursor: old } = await poll();
  await restartGateway();
  const { cursor } = await poll();
  for (const other of [old, `${cursor}99`, "nonsense", "."]) {
    expect(await poll({ cursor: other }), other).toMatchObject({ whole: true, cells: { ids: { length: 8 } } });
  }
});

test("a long incident's trend stays small, and keeps its start and its dip", async () => {
  const { tell, poll } = started();
  for (let step = 0; step < 3 * MAX_SAMPLES; step++) {
    await tell({ "cell-1": measuring(step === 40 ? 1e7 : 4e8 - 1e6 * (step % 3)) }, 100);
  }
  const [{ samples }] = (await poll()).trends.changed;
  expect([samples.length, samples[0].atMs]).toEqual([MAX_SAMPLES, START_MS]);
  const dip = samples.findIndex(({ rates }) => rates.up[2] === 1e7);
  expect([samples[dip].atMs, samples[dip + 1].atMs]).toEqual([START_MS + 4000, START_MS + 4100]);
});

test("a trend has a gap where no coordinator reported, and nothing for a cell that nobody hears", async () => {
  const { tell, poll, wait, stopCoordinator } = started();
  await tell({ "cell-1": measuring(3e8) });
  stopCoordinator();
  await wait(20_000);
  await tell({ "cell-1": measuring(3e8) });
  await tell({ "cell-1": { link: "unreachable", incident: { ...measuring(3e8).incident, stage: "unreachable" } } });
  const [{ samples }] = (await poll()).trends.changed;
  expect(samples.map(({ rates }) => rates?.up)).toEqual([[8e8, 4e8, 3e8], undefined, [8e8, 4e8, 3e8], [8e8, 0, null]]);
});

test("another site can neither cut a cable nor frame the page", async () => {
  const { post, gateway } = gatewayBench().start(serveDashboard);
  expect(await post("/api/v1/cells/cell-0/cut", "", { origin: "http://other.example" })).toMatchObject({ status: 403 });
  expect(await post("/api/v1/cells/nowhere/cut", "")).toMatchObject({
    status: 404,
    error: expect.stringContaining("cell-0"),
  });
  expect((await gateway.routes.request("/api/v1/cells/cell-0/cut")).status).toBe(404);
  expect((await gateway.routes.request("/")).headers.get("content-security-policy")).toContain(
    "frame-ancestors 'none'",
  );
});

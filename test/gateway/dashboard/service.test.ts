import { expect, test } from "vitest";
import { topics } from "../../../src/bus/topics.ts";
import { serveDashboard } from "../../../src/gateway/dashboard/service.ts";
import { headlineOf } from "../../../src/gateway/dashboard/words.ts";
import { gatewayBench } from "../../support/gateway.ts";

const UP = {
  link: "up",
  demandBps: 8e8,
  armed: true,
  directBps: 4e8,
  risBps: 6e8,
  limit: "radio",
  csiAgeMs: 100,
  inMaintenance: false,
  observing: false,
};
const INCIDENT = {
  id: "i",
  cell: "cell-1",
  stage: "recovered",
  detectedAtMs: 0,
  grantedAtMs: 1,
  demandBps: 8e8,
  helpers: [{ helper: "cell-2", rateBps: 2e8 }],
  ris: "",
  limit: "spare",
};

function started() {
  const bench = gatewayBench();
  const { gateway, post } = bench.start(serveDashboard);
  const request = (path, init?) => gateway.routes.request(path, init);
  return {
    ...bench,
    post,
    request,
    view: async () => (await request("/api/v1/status")).json(),
    async tell(cell, changes = {}, afterMs = 1) {
      bench.bus.publish(topics.status, cell, { ...UP, ...changes });
      await bench.clock.advance(afterMs);
    },
    async watch() {
      const reader = (await request("/dashboard/events")).body.getReader();
      const next = async () => {
        const { value } = await reader.read();
        return value && JSON.parse(Buffer.from(value).toString().split("data: ")[1]);
      };
      return { next, leave: () => reader.cancel() };
    },
  };
}

test("a healthy cell shows what would survive, a cut one what is granted, and a silent coordinator nothing", async () => {
  const { tell, view, clock } = started();
  await tell("cell-0");
  await tell("cell-1", { link: "cut", incident: INCIDENT });
  const during = await view();
  expect(during.cells.slice(0, 3)).toMatchObject([
    { link: "up", survivability: 0.75, survivability_no_ris: 0.5, limit: "radio", load_age_ms: null, csi_age_ms: 100 },
    { link: "cut", survivability: 0.25, limit: "spare" },
    { link: "unknown", survivability: null },
  ]);
  expect(headlineOf(during)).toEqual({
    tone: "bad",
    title: "cell-1 is cut",
    detail: "It is granted 25% of its demand.",
  });

  await tell("cell-1", { incident: { ...INCIDENT, stage: "restored", restoredAtMs: 9 } });
  await tell("cell-1");
  await clock.advance(10_000);
  const after = await view();
  expect(after.incidents).toMatchObject([{ id: "i", open: false, limit: "spare" }]);
  expect(headlineOf(after).title).toBe("No coordinator reports");
});

test("a viewer gets everything once, and then only what visibly changes", async () => {
  const { tell, watch } = started();
  await tell("cell-0");
  await tell("cell-1");
  const { next } = await watch();
  const first = await next();
  expect(first.layout.cells).toHaveLength(first.cells.length);
  await tell("cell-0", { csiAgeMs: 600, risBps: 6.001e8 });
  await tell("cell-1", { risBps: 8e8 }, 200);
  expect(await next()).toMatchObject({ cells: [{ id: "cell-1", survivability: 1 }], surfaces: [] });
});

test("viewers are limited, and one that leaves or stops reading makes room", async () => {
  const { watch, request, tell } = started();
  await request("/dashboard/events", { method: "HEAD" });
  const viewers = [];
  while (viewers.length < 32) viewers.push(await watch());
  expect((await request("/dashboard/events")).status).toBe(429);
  await viewers[0].leave();
  expect((await request("/dashboard/events")).status).toBe(200);
  for (let turn = 0; turn < 45; turn++) await tell("cell-0", { armed: turn % 2 === 0 }, 200);
  expect((await request("/dashboard/events")).status).toBe(200);
});

test("another site can neither cut a cable nor frame the page", async () => {
  const { post, request } = started();
  expect(await post("/api/v1/cells/cell-0/cut", "", { origin: "http://other.example" })).toMatchObject({ status: 403 });
  expect(await post("/api/v1/cells/nowhere/cut", "")).toMatchObject({
    status: 404,
    error: expect.stringContaining("cell-0"),
  });
  expect((await request("/api/v1/cells/cell-0/cut")).status).toBe(404);
  expect((await request("/")).headers.get("content-security-policy")).toContain("frame-ancestors 'none'");
});

import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { topics } from "../../src/bus/topics.ts";
import { serveOperations } from "../../src/gateway/operations.ts";
import { gatewayBench } from "../support/gateway.ts";

/** A gateway, and a leader that misses the first copy of each request and answers the others with `result`. */
function withLeader(result) {
  const bench = gatewayBench();
  const { gateway } = bench.start(serveOperations);
  const asked = bench.listen(topics.operation);
  const seen = new Set();
  bench.bus.subscribe(topics.operation, "*", ({ id }, cell) => {
    if (seen.has(id) && result) bench.bus.publish(topics.operationResult, cell, { id, failure: "", ...result });
    seen.add(id);
  });
  async function post(path, body?) {
    const answered = vi.fn();
    void Promise.resolve(gateway.routes.request(`/api/v1/cells/${path}`, { method: "POST", body })).then(answered);
    while (answered.mock.calls.length === 0) await bench.clock.advance(500).then(() => setImmediate());
    const [response] = answered.mock.calls[0];
    return { status: response.status, ...(await response.json()) };
  }
  return { post, asked };
}

test("a drain is repeated until the leader answers, and gives the figures", async () => {
  const { post, asked } = withLeader({ plannedBps: 8e8, deliveredBps: 7e8 });
  expect(await post("cell-1/drain", '{ "force": true, "for_ms": 60000 }')).toEqual({
    status: 200,
    id: "cell-1",
    planned_bps: 8e8,
    delivered_bps: 7e8,
  });
  expect(asked).toMatchObject(Array(2).fill({ kind: "drain", force: true, forMs: 60_000 }));
});

test("a refused drain is a conflict, and a failed drill is a result", async () => {
  const { post } = withLeader({ plannedBps: 8e8, failure: "too little" });
  expect(await post("cell-1/drain")).toEqual({ status: 409, error: "too little" });
  expect(await post("cell-1/drill")).toMatchObject({ status: 200, passed: false, delivered_bps: null });
});

test("an unknown cell, a misspelt key and a missing leader are each named", async () => {
  const { post, asked } = withLeader(undefined);
  expect(await post("cell-99/undrain")).toMatchObject({ status: 404, error: expect.stringContaining("cell-99") });
  expect(await post("cell-1/drain", '{ "for": 1 }')).toMatchObject({
    status: 400,
    error: expect.stringMatching('"for"'),
  });
  expect(asked).toEqual([]);
  expect(await post("cell-1/undrain")).toMatchObject({ status: 503, error: expect.stringMatching("no coordinator") });
});

test("without the token, nothing is asked of the leader", async () => {
  vi.stubEnv("RIS_BACKHAUL_TOKEN", "secret");
  onTestFinished(() => void vi.unstubAllEnvs());
  const { post, asked } = withLeader({ plannedBps: 1 });
  for (const kind of ["drain", "undrain", "drill"]) expect((await post(`cell-1/${kind}`)).status).toBe(401);
  expect(asked).toEqual([]);
});

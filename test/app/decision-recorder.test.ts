import { expect, test, vi } from "vitest";
import { DecisionRecorder } from "../../src/app/decision-recorder.ts";
import { chunksOf, csiShapeOf } from "../../src/bus/csi.ts";
import { topics } from "../../src/bus/topics.ts";
import { WHOLE_BAND } from "../../src/model/plan.ts";
import { afterGap, IncidentDecisions } from "../../src/store/decisions.ts";
import { MemoryBucket } from "../../src/store/store.ts";
import { gatewayBench } from "../support/gateway.ts";

/** A recorder, and an aggregator that has every version of cell-0's CSI but "gone". A set takes two chunks. */
function setUp() {
  const bench = gatewayBench({ grid: { cells: 2, elements: 4100 } });
  const { gateway } = bench.start();
  const bucket = new MemoryBucket();
  const recorder = new DecisionRecorder(gateway, bucket);
  const values = new Float32Array(2 * (16 + 8 * 4100)).fill(1e-6);
  const setOf = (version) => ({
    cell: "cell-0",
    header: { ...csiShapeOf(gateway.config, "cell-0"), version, ageMs: 0, error: 0 },
    values,
  });
  const requests = bench.listen(topics.csiRequest);
  bench.bus.subscribe(topics.csiRequest, "*", ({ version, optimizer }) => {
    if (version !== "gone")
      for (const chunk of chunksOf(setOf(version))) bench.bus.publish(topics.csiReply, optimizer, chunk);
  });
  const decide = (atMs, csiVersion = "v1") =>
    recorder.record({
      incident: { id: "i", cell: "cell-0", updatedAtMs: atMs, demandBps: 1 },
      basis: { csiVersion, csiAgeMs: 0, spareBps: [1], interference: [], bandCount: 1, states: [], stuck: [] },
      grant: { plan: { id: "p", slots: [], band: WHOLE_BAND, patternId: "" } },
    });
  const stored = new IncidentDecisions(bucket, "i");
  const times = async () => (await stored.list()).map(({ atMs }) => atMs);
  const csiOfFirst = async () => stored.readCsi(await stored.read((await stored.list())[0]));
  return { clock: bench.clock, bucket, requests, decide, times, csiOfFirst, values };
}

test("nothing is asked or written during a recovery, and a burst leaves its first three grants and its last", async () => {
  const { clock, bucket, requests, decide, times, csiOfFirst, values } = setUp();
  for (const atMs of [1, 1, 2, 3, 4, 5]) decide(atMs);
  await clock.advance(100);
  expect([requests, await times()]).toEqual([[], []]);
  await clock.advance(1000);
  expect([requests.length, await times()]).toEqual([1, [1, 1, 2, 5]]);
  expect(Buffer.from((await csiOfFirst()).values.buffer).equals(Buffer.from(values.buffer))).toBe(true);

  await bucket.delete((await bucket.keys("csi")).find((key) => key.endsWith("-1")));
  expect(await csiOfFirst()).toBeUndefined();
});

test("a long incident keeps its first and latest sixteen grants, and only their CSI", async () => {
  const { clock, bucket, decide, times } = setUp();
  const all = Array.from({ length: 40 }, (_, index) => index);
  for (const index of all) {
    decide(index, `v${Math.floor(index / 8)}`);
    await clock.advance(1300);
  }
  expect(await times()).toEqual([...all.slice(0, 16), ...all.slice(24)]);
  expect(await bucket.keys("csi")).toHaveLength(4 * 2);
  const keys = await new IncidentDecisions(bucket, "i").list();
  expect(keys.flatMap((key) => (afterGap(keys, key) ? [key.atMs, afterGap(keys, key).atMs] : []))).toEqual([15, 24]);
});

test("a grant waits for a store that is away, and is kept even if its CSI is gone", async () => {
  const { clock, bucket, decide, times, csiOfFirst } = setUp();
  vi.spyOn(bucket, "put").mockRejectedValueOnce(new Error("away"));
  decide(7, "gone");
  await clock.advance(10_000);
  expect([await times(), await csiOfFirst()]).toEqual([[7], undefined]);
});

import { expect, test, vi } from "vitest";
import { findIncident, listIncidents } from "../../src/store/incident-queries.ts";
import { readLease, swapLease, writeIncident } from "../../src/store/records.ts";
import { memoryStore } from "../../src/store/store.ts";
import { CLOSED_KEY, fillWithVersion1, NEWER, OPEN_KEY } from "./version-1.ts";

test("version 1 is read, and written back byte for byte", async () => {
  const old = await fillWithVersion1(memoryStore());
  const copy = memoryStore();
  const { lease } = await readLease(old);
  expect(lease).toMatchObject({ epoch: { counter: 7, bootId: "0123456789abcdef" }, resigned: true });
  await swapLease(copy, lease, 0);
  for (const incident of await listIncidents(old, expect.fail)) await writeIncident(copy, incident);
  const values = async ({ state, log }) =>
    (await Promise.all([state.get("lease"), state.get(OPEN_KEY), log.get(CLOSED_KEY)])).map(({ value }) => [...value]);
  expect(await values(copy)).toEqual(await values(old));
});

test("a record of a newer version is named, and neither overwritten nor deleted", async () => {
  const store = await fillWithVersion1(memoryStore());
  const [closed, open] = await listIncidents(store, expect.fail);
  await store.state.put(OPEN_KEY, NEWER);
  await store.log.put(CLOSED_KEY, NEWER);
  const skipped = [];
  expect(await listIncidents(store, (key, { message }) => skipped.push([key, message]))).toEqual([]);
  expect(skipped).toEqual([OPEN_KEY, CLOSED_KEY].map((key) => [key, expect.stringContaining("a newer release")]));

  for (const record of [open, { ...open, stage: "restored" }, closed]) await writeIncident(store, record);
  expect([(await store.state.get(OPEN_KEY)).value, (await store.log.get(CLOSED_KEY)).value]).toEqual([NEWER, NEWER]);
});

/** A log of one incident a minute, by turns of cell-0, cell-1 and cell-10, and one that is still open. */
async function longLog() {
  const store = await fillWithVersion1(memoryStore());
  const [closed] = await listIncidents(store, expect.fail);
  for (let minute = 1; minute <= 300; minute++) {
    const detectedAtMs = closed.detectedAtMs + minute * 60_000;
    const cell = `cell-${[0, 1, 10][minute % 3]}`;
    const id = `${new Date(detectedAtMs).toISOString().replace(/[-:.]/g, "")}-${cell}`;
    await writeIncident(store, { ...closed, id, cell, detectedAtMs });
  }
  return { store, all: await listIncidents(store, expect.fail), reads: vi.spyOn(store.log, "get") };
}

test("the last ten cost ten reads", async () => {
  const { store, all, reads } = await longLog();
  expect(all).toHaveLength(302);
  expect(await listIncidents(store, expect.fail, { limit: 10 })).toEqual(all.slice(-10));
  expect(reads).toHaveBeenCalledTimes(10);
});

test("a cell, a time and a limit narrow the list together", async () => {
  const { store, all, reads } = await longLog();
  const sinceMs = all[50].detectedAtMs;
  expect(await listIncidents(store, expect.fail, { sinceMs })).toEqual(all.slice(50));
  expect(reads).toHaveBeenCalledTimes(251);
  const ofCell = all.filter(({ cell }) => cell === "cell-1");
  expect(await listIncidents(store, expect.fail, { cell: "cell-1", sinceMs, limit: 4 })).toEqual(ofCell.slice(-4));
});

test("an incident is found by its id, whether open or closed", async () => {
  const store = await fillWithVersion1(memoryStore());
  const stageOf = async (key) => (await findIncident(store, key.split(".")[1], expect.fail))?.stage;
  const stages = await Promise.all([OPEN_KEY, CLOSED_KEY, "incident.none"].map(stageOf));
  expect(stages).toEqual(["unreachable", "restored", undefined]);
});

import { expect, test } from "vitest";
import { readAllIncidents, readLease, swapLease, writeIncident } from "../../src/store/records.ts";
import { memoryStore } from "../../src/store/store.ts";
import { CLOSED_KEY, fillWithVersion1, NEWER, OPEN_KEY } from "./version-1.ts";

test("version 1 is read, and written back byte for byte", async () => {
  const [old, copy] = [await fillWithVersion1(memoryStore()), memoryStore()];
  const { lease } = await readLease(old);
  expect(lease).toMatchObject({ epoch: { counter: 7, bootId: "0123456789abcdef" }, resigned: true });
  await swapLease(copy, lease, 0);
  for (const incident of await readAllIncidents(old, expect.fail)) await writeIncident(copy, incident);
  const values = async ({ state, log }) =>
    (await Promise.all([state.get("lease"), state.get(OPEN_KEY), log.get(CLOSED_KEY)])).map(({ value }) => [...value]);
  expect(await values(copy)).toEqual(await values(old));
});

test("a record of a newer version is named, and neither overwritten nor deleted", async () => {
  const store = await fillWithVersion1(memoryStore());
  const [closed, open] = await readAllIncidents(store, expect.fail);
  await store.state.put(OPEN_KEY, NEWER);
  await store.log.put(CLOSED_KEY, NEWER);
  const skipped = [];
  expect(await readAllIncidents(store, (key, { message }) => skipped.push([key, message]))).toEqual([]);
  expect(skipped).toEqual([OPEN_KEY, CLOSED_KEY].map((key) => [key, expect.stringContaining("a newer release")]));

  for (const record of [open, { ...open, stage: "restored" }, closed]) await writeIncident(store, record);
  expect([(await store.state.get(OPEN_KEY)).value, (await store.log.get(CLOSED_KEY)).value]).toEqual([NEWER, NEWER]);
});

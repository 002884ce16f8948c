import { expect, test } from "vitest";
import { Journal } from "../../src/roles/coordinator/journal.ts";

import { intercepted } from "../../src/simulation/rig/fault-injector.ts";
import { readIncidents } from "../../src/store/records.ts";
import { memoryStore } from "../../src/store/store.ts";

const incidentAt = (atMs) => ({
  id: `${atMs}-a`,
  cell: "a",
  stage: "recovering",
  detectedAtMs: atMs,
  demandBps: 0,
  helpers: [],
  ris: "",
});
const opened = incidentAt(1000);
const closed = { ...opened, stage: "restored", restoredAtMs: 2000 };

/** `around` stands between the journal and the store. */
function setUp(around = (call) => call()) {
  const store = memoryStore();
  const errors = [];
  const journal = new Journal(
    { state: intercepted(store.state, around), log: intercepted(store.log, around) },
    { debug() {}, error: (fields) => errors.push(fields) },
  );
  const stored = async () => ({
    state: await readIncidents(store.state, expect.fail),
    log: await readIncidents(store.log, expect.fail),
  });
  const write = (incident) => {
    journal.record(incident);
    return journal.flush();
  };
  return { journal, errors, stored, write };
}

test("an incident is in the state while it is open, and then in the log", async () => {
  const { write, stored } = setUp();
  await write(opened);
  expect(await stored()).toEqual({ state: [opened], log: [] });
  await write(closed);
  expect(await stored()).toEqual({ state: [], log: [closed] });
});

test.each([1, 2, 3].flatMap((nth) => [false, true].map((lands) => [nth, lands])))(
  "a record stays in memory until it is acknowledged: call %d fails, and takes effect: %s",
  async (nth, lands) => {
    let untilFailure = Number.POSITIVE_INFINITY;
    const { journal, write, stored } = setUp(async (call) => {
      if (--untilFailure !== 0) return call();
      if (lands) await call();
      throw new Error("timeout");
    });
    await write(opened);
    untilFailure = nth;
    await write(closed);
    expect(journal.backlog).toBe(1);
    expect(Object.values(await stored()).flat()).not.toEqual([]);
    await journal.flush();
    expect([journal.backlog, await stored()]).toEqual([0, { state: [], log: [closed] }]);
  },
);

test("a change during a write is not taken for written", async () => {
  const { journal, write, stored } = setUp();
  const writing = write(opened);
  journal.record(closed);
  await writing;
  expect(journal.backlog).toBe(1);
  await journal.flush();
  expect(await stored()).toEqual({ state: [], log: [closed] });
});

test("a late record, as from a leader that wakes, neither reopens nor rewrites a closed incident", async () => {
  const { write, stored } = setUp();
  for (const record of [closed, opened, { ...closed, restoredAtMs: 9000 }]) {
    await write(record);
    expect(await stored()).toEqual({ state: [], log: [closed] });
  }
});

test("a full journal gives its oldest incident to the process's log", () => {
  const { journal, errors } = setUp();
  for (let atMs = 0; atMs <= 20_000; atMs++) journal.record(incidentAt(atMs));
  expect([journal.backlog, errors]).toEqual([20_000, [{ incident: incidentAt(0) }]]);
});

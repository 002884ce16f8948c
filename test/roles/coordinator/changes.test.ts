// Reloads, mixed releases and operators' requests, in the orders in which they go wrong.
import { expect, test } from "vitest";
import { geometryOf } from "../../../src/config/config.ts";
import { isSingleSlot, offersOf } from "../../../src/model/plan.ts";
import { testConfig } from "../../support/rig.ts";
import { capable, NETWORK, Transcript } from "./transcript.ts";

const reload = (it, keys) => it.step({ kind: "config", config: testConfig({ ...NETWORK, ...keys }) });
const MOVED = { surfaces: [{ ...NETWORK.surfaces[0], x_m: 50, y_m: 50 }] };
const answers = (actions) => actions.filter(({ kind }) => kind === "result").map(({ result }) => result.failure);

function geometryUnder(keys) {
  const config = testConfig({ ...NETWORK, ...keys });
  return geometryOf(config, config.cells.get("a"));
}

function drained(options) {
  const it = new Transcript(capable);
  it.load("a", 300e6);
  it.operate("a", "drain", options);
  return it;
}

test("a cell of the first release keeps its whole slot beside one that shares the frame", () => {
  const it = new Transcript((each) => {
    capable(each);
    each.said.b = {};
    each.loads.a = [100e6, 300e6];
  });
  for (const cell of ["a", "b"]) it.link(cell, "cut");
  expect(["a", "b"].map((cell) => isSingleSlot(it.commands.get(cell).grant.plan))).toEqual([false, true]);
});

test("CSI that was sounded after a move survives the coordinator's own late reload", () => {
  const it = new Transcript(capable);
  it.geometry = geometryUnder(MOVED);
  it.wait(200);
  reload(it, MOVED);
  it.wait(300);
  expect(it.statuses.get("a").armed).toBe(true);
});

test("a move that is undone brings the CSI back", () => {
  const it = new Transcript(capable);
  it.geometry = geometryUnder({});
  it.wait(200);
  reload(it, MOVED);
  it.wait(300);
  expect(it.statuses.get("a").csiAgeMs).toBeUndefined();
  reload(it, {});
  it.wait(300);
  expect(it.statuses.get("a").csiAgeMs).toBeDefined();
});

test("a change of the radio's settings is solved for", () => {
  const it = new Transcript(capable);
  const solved = () => it.wait(300).flatMap(({ kind, cell }) => (kind === "solve" ? cell : []));
  expect(solved()).toEqual([]);
  reload(it, { radio: { antennas: 2, bandwidth_hz: 5e8 } });
  expect(solved().sort()).toEqual(["a", "b"]);
});

test("a cut cell that leaves the config and comes back has an incident again", () => {
  const it = new Transcript(capable);
  it.recover("a");
  reload(it, { cells: NETWORK.cells.slice(1) });
  expect(it.incidents.get("a").stage).toBe("restored");
  expect(it.incidents.get("a").history.at(-1).cause).toBe("the cell was removed from the config");
  reload(it, {});
  expect(it.incidents.get("a").stage).toBe("restored");
  it.link("a", "cut");
  expect(it.incidents.get("a").stage).not.toBe("restored");
});

test("a repaired neighbour helps again only once its own users are back on its cable", () => {
  const it = new Transcript(capable);
  const helpers = () => offersOf(it.commands.get("a").grant.plan).map(({ helper }) => helper);
  it.say("x", { onAir: true });
  it.link("x", "cut");
  it.recover("a");
  it.link("x", "up");
  expect(helpers()).toEqual(["y"]);
  it.say("x", { onAir: false });
  expect(helpers().sort()).toEqual(["x", "y"]);
});

test("a drain is not reported done while its receivers measure too little, and is then undone", () => {
  const it = drained();
  const { fence, grant } = it.commands.get("a");
  const delivery = { plan: grant.plan.id, upBps: 80e6, downBps: 0, supportedBps: [40e6, 40e6] };
  expect(answers(it.say("a", { fence, grant, onAir: true, delivery }))).toEqual([]);
  expect(answers(it.wait(5100))).toEqual([expect.stringContaining("stays on its cable: the air carried 80.0")]);
  expect(it.commands.get("a").release).toBe(true);
});

test.each([
  ["returns to its cable", {}, "up", false],
  ["stays drained if it was forced", { force: true }, "up", true],
  ["stays drained if its cable is out", {}, "cut", true],
])("a drained cell whose air fails %s", (_, options, link, stillDrained) => {
  const it = drained(options);
  it.confirm("a");
  it.link("a", link);
  for (const helper of ["x", "y"]) it.load(helper, 1e9);
  // Asking again must not end it either.
  if (stillDrained) it.operate("a", "drain");
  it.wait(5500);
  expect(it.statuses.get("a").drain !== undefined).toBe(stillDrained);
  expect(it.incidents.has("a")).toBe(false);
});

test("a drill of a cell that leaves the config leaves no result", () => {
  const it = new Transcript(capable);
  it.operate("a", "drill");
  expect(answers(reload(it, { cells: NETWORK.cells.slice(1) }))).toEqual([expect.stringContaining("left the config")]);
  expect(it.coordinator.statuses.has("a")).toBe(false);
});

test("a request that gets no answer is asked again less often", () => {
  const it = new Transcript(capable);
  it.recover("a");
  it.load("x", 800e6);
  const asked = it.wait(10_000).filter(({ kind, request }) => kind === "solve" && request.incident);
  expect(asked.length).toBeGreaterThan(2);
  expect(asked.length).toBeLessThan(8);
});

test("plans from an optimizer with another radio config are asked for again, but not at once", () => {
  const it = new Transcript(capable);
  const { basis, fence } = it.requests.get("a");
  it.solved("a", { basis: { ...basis, radioId: "another" }, fence });
  const asksFor = (forMs) => it.wait(forMs).some(({ kind }) => kind === "solve");
  expect([asksFor(1000), asksFor(30_000)]).toEqual([false, true]);
});

test("a drill takes nothing from a drain, and gives way to it", () => {
  const it = new Transcript(capable);
  it.operate("b", "drill");
  expect(answers(it.operate("a", "drain"))).toEqual([expect.stringContaining("gave way: a is being drained")]);
  expect(it.commands.get("a").grant.purpose).toBe("drain");
});

import { expect, test } from "vitest";
import { PilotWatch } from "../../../src/agents/cell/pilot-watch.ts";
import { RateLoop } from "../../../src/agents/cell/rate-loop.ts";
import { planBps, streamsOf } from "../../../src/model/plan.ts";

const stream = (cell, rateBps) => ({ cell, rateBps, radioBps: 900, precoder: [] });
const plan = {
  id: "p",
  band: { index: 0, count: 1 },
  slots: [
    { direction: "up", share: 0.5, streams: [stream("a", 400)] },
    { direction: "down", share: 0.25, streams: [stream("b", 200)] },
  ],
};
const LOAD = { up: 1e6, down: 1e6 };
const NO_EVIDENCE = { heardCut: () => false, receivesFrom: () => false };

function running(probing = false) {
  const loop = new RateLoop(0.1);
  loop.follow(plan, probing);
  const answer = (helper, more) =>
    loop.hear({ helper, plan: "p", streams: [], admittedBps: 1e6, admittedDownBps: 1e6, cableUp: true, ...more });
  const measureUp = (supportedBps, more) => answer("a", { streams: [{ slot: 0, supportedBps }], ...more });
  const measureDown = (supportedBps) => loop.measureDown({ streams: [{ slot: 1, helper: "b", supportedBps }] });
  const ticks = (count, evidence) => {
    for (let tick = 0; tick < count; tick++) loop.tick(10, 20, { ...NO_EVIDENCE, ...evidence });
  };
  const rates = () => streamsOf(loop.running).map(({ rateBps }) => rateBps);
  return { loop, answer, measureUp, measureDown, ticks, rates };
}

test("helpers that never answer are sent their floors, and nothing is claimed to arrive", () => {
  const { loop, ticks, rates } = running();
  ticks(100);
  expect([rates(), loop.delivery(LOAD)]).toEqual([[400, 200], undefined]);
  expect(loop.offers).toEqual([
    { helper: "a", rateBps: 200, maxBps: 450 },
    { helper: "b", rateBps: 0, maxBps: 0, downBps: 50, maxDownBps: 225 },
  ]);
});

test("a grant is a floor: each stream takes what its link supports and its helper admits", () => {
  const { loop, answer, measureUp, measureDown, rates } = running();
  measureUp(2000);
  measureDown(2000);
  answer("b", { admittedDownBps: 100 });
  expect(rates()).toEqual([1800, 400]);
  expect(loop.delivery({ up: 600, down: 1e6 })).toEqual({
    plan: "p",
    upBps: 600,
    downBps: 100,
    supportedBps: [1800, 1800],
  });
});

test("a rate falls with one report, and rises over several heartbeats", () => {
  const { measureUp, ticks, rates } = running();
  measureUp(1000);
  measureUp(100);
  expect(rates()[0]).toBe(97);
  measureUp(1000);
  ticks(1);
  expect(rates()[0]).toBeLessThan(600);
  ticks(15);
  expect(rates()[0]).toBe(900);
});

test.each([1, 2, 10])("the margin widens for changes every %d heartbeats, and not for a single step", (period) => {
  const { loop, measureUp, ticks } = running();
  const supported = () => loop.links.supportedBps(0, plan.slots[0].streams[0]);
  measureUp(20_000);
  ticks(1);
  measureUp(10_000);
  ticks(15);
  expect(supported()).toBe(9000);
  for (let tick = 0; tick < 15; tick++) {
    measureUp(tick % 2 ? 12_000 : 10_000);
    ticks(period);
  }
  expect(supported()).toBeLessThan(8000);
  for (let tick = 0; tick < 30; tick++) {
    measureUp(10_000);
    ticks(1);
  }
  expect(supported()).toBe(9000);
});

test("a report of another plan, or of another helper's slot, sets no rate", () => {
  const { measureUp, answer, rates } = running();
  measureUp(5, { plan: "earlier" });
  answer("b", {
    streams: [
      { slot: 0, supportedBps: 5 },
      { slot: 1, supportedBps: 5 },
      { slot: 9, supportedBps: 5 },
    ],
  });
  expect(rates()).toEqual([900, 900]);
});

test("a count of what arrives is believed over the radio", () => {
  const { loop, answer, measureUp, measureDown } = running();
  measureUp(1000, { arrivedBps: 7 });
  measureDown(1000);
  answer("b");
  expect(loop.delivery(LOAD).upBps).toBe(7);
});

test("probes go no faster than the grant", () => {
  const { loop, answer, measureUp } = running(true);
  measureUp(5000);
  answer("b");
  expect(planBps(loop.running)).toEqual(planBps(plan));
});

test.each([
  ["says that it is cut", ({ answer }) => answer("a", { cableUp: false })],
  ["is heard to be cut", ({ ticks }) => ticks(1, { heardCut: (helper) => helper === "a" })],
  ["stops answering", ({ answer, ticks }) => [answer("a"), ticks(21)]],
])("nothing is sent to a helper that %s, until it answers again", (_, lose) => {
  const rig = running();
  lose(rig);
  expect(rig.loop.running.slots[0].streams).toEqual([]);
  rig.measureUp(1000);
  expect(rig.rates()).toEqual([900, 200]);
});

test("a silent helper whose packets still arrive is kept", () => {
  const { measureUp, ticks, rates } = running();
  measureUp(1000);
  ticks(100, { receivesFrom: () => true });
  expect(rates()).toEqual([900, 200]);
});

test("pilots are news when the channel has moved, and from then on under each new pattern too", () => {
  const watch = new PilotWatch();
  const news = (gain, patternId, error = 0) =>
    watch.isNews({ neighbours: ["a", "b"], gains: [1, 0, gain, 0], patternId, error }, false);
  const seen = [news(1, "day"), news(2, "held"), news(2.05, "held"), news(2.4, "held", 0.1), news(1.8, "held")];
  expect([...seen, news(1.8, "held"), news(1.8, "day")]).toEqual([false, false, false, false, true, false, true]);
});

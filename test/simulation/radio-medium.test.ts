import { expect, test } from "vitest";
import { pairUp, WHOLE_BAND } from "../../src/model/plan.ts";
import { energy } from "../../src/radio/complex-array.ts";
import { slotRatesBps } from "../../src/radio/rates.ts";
import { layOut } from "../../src/simulation/simulator/frame.ts";
import { RadioMedium } from "../../src/simulation/simulator/radio-medium.ts";
import { TrueChannels } from "../../src/simulation/simulator/true-channels.ts";
import { Random } from "../../src/support/random.ts";
import { testConfig } from "../support/rig.ts";

function air(keys = {}) {
  const radio = { antennas: 3, rx_antennas: 2, guard_us: 0 };
  const config = testConfig({ grid: { cells: 5, elements: 16 }, radio, ...keys });
  const clock = { nowMs: 0, now: () => clock.nowMs };
  const channels = new TrueChannels(config, clock);
  const shown = Uint8Array.from({ length: 16 }, (_, element) => element % 4);
  const medium = new RadioMedium(config, channels, () => shown);
  const send = (cell, ...slots) => medium.transmit(cell, { id: "p", band: WHOLE_BAND, slots });
  const rates = (cell) => medium.judge(cell).map(({ trueBps }) => trueBps);
  return { config, clock, channels, medium, shown, send, rates };
}

function slot(direction, share, ...helpers) {
  const streams = helpers.map((cell) => {
    const random = new Random(direction, cell);
    return {
      cell,
      rateBps: 1,
      precoder: Array.from({ length: direction === "up" ? 6 : 4 }, () => random.normal() / 2),
    };
  });
  return { direction, share, streams };
}

test("a lone schedule is judged as the solver's equations have it, in both directions", () => {
  const { config, channels, shown, send, rates } = air();
  const cell = config.cells.get("cell-0");
  const slots = [slot("up", 0.3, "cell-1", "cell-2"), slot("down", 0.7, "cell-2", "cell-3", "cell-4")];
  send("cell-0", ...slots);
  const problem = {
    ...config.radio,
    channels: channels.between(cell, cell.neighbours),
    ...config.surfaces.get("ris-0"),
  };
  const numbered = slots.map(({ direction, share, streams }) => ({
    direction,
    share,
    helpers: streams.map((each) => ({ cell: cell.neighbours.indexOf(each.cell), precoder: pairUp(each.precoder) })),
  }));
  const expected = slotRatesBps(problem, { slots: numbered, ris: { states: [...shown] } }).flat();
  expect(rates("cell-0").map((bps, stream) => bps / expected[stream])).toEqual(
    expected.map(() => expect.closeTo(1, 9)),
  );
});

test("slots pay for their guards, and down slots end with the frame", () => {
  const spans = (...slots) => layOut(slots, 0.05).map(({ from, to }) => `${from.toFixed(2)} to ${to.toFixed(2)}`);
  expect(spans(slot("up", 1), slot("down", 0))[0]).toBe("0.00 to 1.00");
  expect(spans(slot("down", 0.2), slot("up", 0.3))).toEqual(["0.75 to 0.95", "0.00 to 0.30"]);
  expect(spans(slot("up", 0.5), slot("down", 0.5))).toEqual(["0.00 to 0.45", "0.50 to 0.95"]);
});

test("another cell is noise for just the time that it is on the air", () => {
  const { send, rates } = air({ simulator: { preset: "paper" } });
  send("cell-0", slot("up", 1, "cell-1"));
  const [alone] = rates("cell-0");
  send("cell-2", slot("up", 1, "cell-3"));
  const [always] = rates("cell-0");
  send("cell-2", slot("up", 0.25, "cell-3"));
  expect(always).toBeLessThan(0.99 * alone);
  expect(rates("cell-0")[0]).toBeCloseTo(0.25 * always + 0.75 * alone, 0);
});

test("a radio receives nothing while it sends, or is off", () => {
  const { medium, send, rates } = air();
  send("cell-0", slot("up", 1, "cell-1", "cell-3", "cell-4"));
  send("cell-2", slot("down", 1, "cell-1"));
  medium.setPower("cell-3", false);
  expect(rates("cell-0").map(Math.sign)).toEqual([0, 0, 1]);
});

test("a helper that sends to two cells at once splits its power", () => {
  // So weak that a rate is in proportion to its power, and interference counts for nothing.
  const { channels, send, rates } = air();
  channels.fade("cell-1", 60);
  send("cell-0", slot("down", 1, "cell-1"));
  const [alone] = rates("cell-0");
  send("cell-2", slot("down", 1, "cell-1"));
  expect(rates("cell-0")[0] / alone).toBeCloseTo(0.5, 4);
});

test("a fade weakens every path of a cell, a block both paths to one helper, and clearing ends them", () => {
  const { config, channels, medium } = air();
  const pairs = [
    ["cell-0", "cell-1"],
    ["cell-0", "cell-2"],
    ["cell-1", "cell-0"],
    ["cell-1", "cell-2"],
  ];
  const powers = () => pairs.map(([from, to]) => energy(medium.effective(config.cells.get(from), to)));
  const before = powers();
  const lossesDb = () => powers().map((power, pair) => Math.round(10 * Math.log10(before[pair] / power)));
  channels.fade("cell-0", 3);
  channels.block("cell-0", "cell-1", 20);
  expect(lossesDb()).toEqual([23, 3, 23, 0]);
  channels.clear("cell-0");
  expect(powers()).toEqual(before);
});

test("fading varies the given share of a link's power, and forgets it by 1/e in the coherence time", () => {
  const grid = { cells: 2, elements: 4096 };
  const { config, clock, channels } = air({ grid, simulator: { fading: { share: 0.2, coherence_ms: 100 } } });
  const linkOf = (source) => source.between(config.cells.get("cell-0"), ["cell-1"]).risToCell.re;
  const still = linkOf(air({ grid }).channels);
  const varying = () => linkOf(channels).map((value, at) => value - Math.sqrt(0.8) * still[at]);
  const dot = (a, b) => a.reduce((total, value, at) => total + value * b[at], 0);
  const first = varying();
  for (clock.nowMs = 25; clock.nowMs < 100; clock.nowMs += 25) varying();
  expect(dot(first, first) / dot(still, still)).toBeCloseTo(0.2, 1);
  expect(dot(first, varying()) / dot(first, first)).toBeCloseTo(Math.exp(-1), 1);
});

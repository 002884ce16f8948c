import { expect, it } from "vitest";
import { checkProblem } from "../../src/radio/check-problem.ts";
import { zeros } from "../../src/radio/complex-array.ts";
import type { Problem } from "../../src/radio/problem.ts";
import { refusal, smallProblem } from "../support/small-problem.ts";

const verdict = (change: Partial<Problem>) => refusal(() => checkProblem({ ...smallProblem(), ...change }));

function withEntry(key: "direct" | "risToCell" | "cellToRis", part: "re" | "im", index: number, value: number) {
  const { channels } = smallProblem();
  channels[key][part][index] = value;
  return { channels };
}

it.each<[string, Partial<Problem>]>([
  ["direct[2, 1, 3] is NaN", withEntry("direct", "re", 23, Number.NaN)],
  ["ris_to_cell[1, 0, 2] is -Infinity", withEntry("risToCell", "im", 12, Number.NEGATIVE_INFINITY)],
  ["cell_to_ris has entries that are far too large", withEntry("cellToRis", "re", 0, 1e200)],
  ["direct has 5 entries. Give 3 × 2 × 4", { channels: { ...smallProblem().channels, direct: zeros(5) } }],
  ["spare_bps[1] is -1", { spareBps: [0, -1, 0] }],
  ["spare_bps[2] is NaN", { spareBps: [0, 0, Number.NaN] }],
  ["demand_bps is Infinity", { demandBps: Number.POSITIVE_INFINITY }],
  ["bandwidth_hz is 0", { bandwidthHz: 0 }],
  ["power_w is -3", { powerW: -3 }],
  ["noise_w is -90. Give a positive power in watts, not dBm", { noiseW: -90 }],
  ["noise_w is 0", { noiseW: 0 }],
  [
    "states[1] has modulus 3.14",
    {
      states: [
        [0, 0],
        [3.14, 0],
      ],
    },
  ],
  ["states[0] has modulus NaN", { states: [[0, Number.NaN]] }],
  ["weights has 1 values, but direct has 3 neighbours", { weights: [1] }],
  ["weights[0] is -1", { weights: [-1, 1, 1] }],
  ["allow an SNR of 187 dB, and the limit is 150 dB", withEntry("direct", "re", 0, 1000)],
])("says that %s", (message, change) => {
  expect(verdict(change)).toContain(message);
});

it.each<[string, Partial<Problem>]>([
  ["no spare anywhere", { spareBps: [0, 0, 0] }],
  ["zero demand", { demandBps: 0 }],
  ["zero power", { powerW: 0 }],
  ["an all-zero channel", { channels: { ...smallProblem().channels, direct: zeros(24), cellToRis: zeros(20) } }],
  ["states typed with three digits", { states: [[0.383, 0.924]] }],
])("accepts %s", (_, change) => {
  expect(verdict(change)).toBe("accepted");
});

// A measurement for `ris-backhaul sound` that needs no radios. It works out what they would measure if a problem file
// were the real world. A real one would send pilots here, and would have no use for the pattern.
//
//   ris-backhaul sound --measure "node measure.js truth.npz" …
//   ris-backhaul sound --measure "node measure.js truth.npz --power-only" --power-only …
import { createInterface } from "node:readline";
import { readProblem } from "ris-backhaul";

const PILOT_S = 125e-6;
const READING_NOISE_DB = 0.5;
const powerOnly = process.argv[3] === "--power-only";

const { channels, states, noiseW, powerW, bandwidthHz } = await readProblem(process.argv[2]);
const { neighbours, rxAntennas, txAntennas, elements, direct, risToCell, cellToRis } = channels;
const deviation = Math.sqrt((noiseW * txAntennas) / (powerW * bandwidthHz * PILOT_S) / 2);

const normal = () => Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const at = ({ re, im }, index) => [re[index], im[index]];
const list = (length, entry) => Array.from({ length }, (_, index) => entry(index));

/** One entry of H + G·diag(pattern)·G̃. `row` counts the antennas of all neighbours. */
function gain(pattern, row, tx) {
  const sum = at(direct, row * txAntennas + tx);
  for (const [m, state] of pattern.entries()) {
    const path = times(times(at(risToCell, row * elements + m), states[state]), at(cellToRis, m * txAntennas + tx));
    sum[0] += path[0];
    sum[1] += path[1];
  }
  return sum;
}

/** What pilots would show of each pair of antennas. */
function channel(pattern, cell) {
  const noisy = (entry) => entry.map((part) => part + deviation * normal());
  return list(rxAntennas, (rx) => list(txAntennas, (tx) => noisy(gain(pattern, cell * rxAntennas + rx, tx))));
}

/** What a power meter would show, in whole dBm, between the first antennas. */
function reading(pattern, cell) {
  const receivedW = powerW * Math.hypot(...gain(pattern, cell * rxAntennas, 0)) ** 2;
  return Math.round(10 * Math.log10(receivedW) + 30 + READING_NOISE_DB * normal());
}

for await (const line of createInterface({ input: process.stdin })) {
  const { pattern } = JSON.parse(line);
  if (pattern.length !== elements || pattern.some((state) => !states?.[state])) {
    console.error(`generate ${process.argv[2]} with --elements ${pattern.length}, and the surface's --bits`);
    process.exit(1);
  }
  console.log(JSON.stringify(list(neighbours, (cell) => (powerOnly ? reading : channel)(pattern, cell))));
}

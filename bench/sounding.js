// What plans from a sounding carry on the true channels, as a share of what plans from true CSI carry.
// node bench/sounding.js [SEEDS] [gains|power]
import { table } from "../dist/cli/radio-text.js";
import { evenStates, polar } from "../dist/model/complex.js";
import { sum } from "../dist/model/plan.js";
import { PRESETS } from "../dist/radio/environment.js";
import { generateProblem } from "../dist/radio/generate.js";
import { hotspot } from "../dist/radio/traffic.js";
import { powerOnlyTrial, REALISTIC, soundingTrial } from "../dist/ris/sounding/trial.js";
import { percent } from "../dist/support/text.js";

const TARGET = { mean: 0.95, worst: 0.88 };
const READING_NOISE_DB = 0.5;
const seeds = Number(process.argv[2] ?? 10);
const only = process.argv[3];
const { blocked, paper } = PRESETS;
const oneBit = evenStates(1);
const twoBit = evenStates(2);
const lossy = [polar(0.55, 0), polar(0.58, (2 * Math.PI) / 3)];

const HELD_TO_TARGET = [
  ["blocked, one-bit", blocked, oneBit],
  ["blocked, two-bit", blocked, twoBit],
  ["paper, one-bit", paper, oneBit],
  ["paper, two-bit", paper, twoBit],
];
const FOR_COMPARISON = [
  ["blocked, two-bit, shared clock", blocked, twoBit, { sharedClock: true }],
  ["blocked, two-bit, pilots 10 dB weaker", blocked, twoBit, { pilotS: REALISTIC.pilotS / 10 }],
  ["blocked, lossy, RIS at 5 m", { ...blocked, risDistanceM: 5 }, lossy],
];

const lab = (environment, changes) => ({ ...environment, antennas: 1, elements: 256, ...changes });
const POWER_ONLY = [
  ["blocked, one-bit, RIS at 5 m", lab(blocked, { risDistanceM: 5 }), oneBit],
  ["blocked, one-bit, RIS at 20 m", lab(blocked, { risDistanceM: 20 }), oneBit],
  ["blocked, two-bit, RIS at 20 m", lab(blocked, { risDistanceM: 20 }), twoBit],
  ["blocked, lossy, RIS at 5 m", lab(blocked, { risDistanceM: 5 }), lossy],
  ["paper, one-bit", lab(paper), oneBit],
  ["one neighbour, no direct path", lab(blocked, { risDistanceM: 5, extraLossDb: 60, neighbours: 1 }), oneBit],
];
const POWER_ONLY_FOR_COMPARISON = [
  ["blocked, one-bit, 20 m, no line of sight", lab(blocked, { risDistanceM: 20, ricianDb: -30 }), oneBit],
];

const withPilots = (truth, seed, receiver) => soundingTrial(truth, { ...REALISTIC, ...receiver }, seed);

/** With unlimited spare, because a lone stream soon fills its helper's, and that would hide a poor estimate. */
function withReadings(truth, seed) {
  const spareBps = truth.spareBps.map(() => Number.POSITIVE_INFINITY);
  return powerOnlyTrial({ ...truth, spareBps }, READING_NOISE_DB, seed);
}

function measure(trial, [name, environment, states, receiver]) {
  const trials = Array.from({ length: seeds }, (_, seed) => {
    const truth = generateProblem({ environment, states, traffic: hotspot(0.8) }, seed);
    return trial(truth, seed, receiver);
  });
  const mean = (of) => sum(trials.map(of)) / seeds;
  const shareOf = ({ soundedBps, trueBps }) => soundedBps / trueBps;
  const gainKept = mean((trial) => trial.soundedBps - trial.noRisBps) / mean((trial) => trial.trueBps - trial.noRisBps);
  const noRis = mean(({ noRisBps, trueBps }) => noRisBps / trueBps);
  const errors = [mean(({ estimate }) => estimate.error), mean(({ estimate }) => estimate.risError)];
  const shares = { mean: mean(shareOf), worst: Math.min(...trials.map(shareOf)) };
  const overclaim = Math.max(...trials.map(({ claimedBps, soundedBps }) => claimedBps / soundedBps - 1));
  const misfits = trials.filter(({ estimate }) => estimate.misfit !== undefined).length;
  const figures = [shares.mean, shares.worst, noRis, gainKept, overclaim, ...errors];
  const met = shares.mean >= TARGET.mean && shares.worst >= TARGET.worst && misfits === 0;
  return { met, row: [name, ...figures.map(percent), `${misfits}`] };
}

function report(title, trial, heldToTarget, forComparison) {
  const held = heldToTarget.map((each) => measure(trial, each));
  const rows = [...held, ...forComparison.map((each) => measure(trial, each))].map(({ row }) => row);
  const columns = ["mean", "worst", "no RIS", "gain kept", "worst overclaim", "error", "RIS error", "false misfits"];
  console.log(`${table([`${title}, ${seeds} seeds`, ...columns], rows)}\n`);
  for (const { row } of held.filter(({ met }) => !met)) {
    console.error(
      `${row[0]} misses a mean of ${percent(TARGET.mean)} or a worst of ${percent(TARGET.worst)}, or warns.`,
    );
    process.exitCode = 1;
  }
}

if (only !== "power") report("Complex gains", withPilots, HELD_TO_TARGET, FOR_COMPARISON);
if (only !== "gains") report("Power only", withReadings, POWER_ONLY, POWER_ONLY_FOR_COMPARISON);

// What plans from a sounding carry on the true channels, as a share of what plans from true CSI carry.
// node bench/sounding.js [SEEDS]
import { percent, table } from "../dist/cli/radio-text.js";
import { evenStates, polar } from "../dist/model/complex.js";
import { sum } from "../dist/model/plan.js";
import { PRESETS } from "../dist/radio/environment.js";
import { generateProblem } from "../dist/radio/generate.js";
import { hotspot } from "../dist/radio/traffic.js";
import { REALISTIC, soundingTrial } from "../dist/ris/sounding/trial.js";

const TARGET = 0.95;
const seeds = Number(process.argv[2] ?? 10);
const { blocked, paper } = PRESETS;
const [oneBit, twoBit] = [evenStates(1), evenStates(2)];

const HELD_TO_TARGET = [
  ["blocked, one-bit", blocked, oneBit],
  ["blocked, two-bit", blocked, twoBit],
  ["paper, one-bit", paper, oneBit],
  ["paper, two-bit", paper, twoBit],
];
const FOR_COMPARISON = [
  ["blocked, two-bit, shared clock", blocked, twoBit, { sharedClock: true }],
  ["blocked, two-bit, pilots 10 dB weaker", blocked, twoBit, { pilotS: REALISTIC.pilotS / 10 }],
  ["blocked, lossy, RIS at 5 m", { ...blocked, risDistanceM: 5 }, [polar(0.55, 0), polar(0.58, (2 * Math.PI) / 3)]],
];

function measure([name, environment, states, receiver]) {
  const trials = Array.from({ length: seeds }, (_, seed) => {
    const truth = generateProblem({ environment, states, traffic: hotspot(0.8) }, seed);
    return soundingTrial(truth, { ...REALISTIC, ...receiver }, seed);
  });
  const mean = (of) => sum(trials.map(of)) / seeds;
  const shareOf = ({ soundedBps, trueBps }) => soundedBps / trueBps;
  const gainKept = mean((trial) => trial.soundedBps - trial.noRisBps) / mean((trial) => trial.trueBps - trial.noRisBps);
  const noRis = mean(({ noRisBps, trueBps }) => noRisBps / trueBps);
  const errors = [mean(({ estimate }) => estimate.error), mean(({ estimate }) => estimate.risError)];
  const figures = [mean(shareOf), Math.min(...trials.map(shareOf)), noRis, gainKept, ...errors];
  return { share: figures[0], row: [name, ...figures.map(percent)] };
}

const held = HELD_TO_TARGET.map(measure);
const rows = [...held, ...FOR_COMPARISON.map(measure)].map(({ row }) => row);
console.log(table([`${seeds} seeds`, "mean", "worst", "no RIS", "gain kept", "error", "RIS error"], rows));
if (!held.every(({ share }) => share >= TARGET)) {
  console.error(`A mean is below the target of ${percent(TARGET)}.`);
  process.exitCode = 1;
}

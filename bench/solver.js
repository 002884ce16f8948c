// The solver's figures in docs/performance.md. Times are CPU time, and each target is a ratio within this run.
import { evenStates, polar } from "../dist/model/complex.js";
import { block, energy } from "../dist/radio/complex-array.js";
import { PRESETS } from "../dist/radio/environment.js";
import { generateProblem } from "../dist/radio/generate.js";
import { hotspot, uniform } from "../dist/radio/traffic.js";
import { bestFirst } from "../dist/solver/candidate.js";
import { initialPointOn } from "../dist/solver/initial-points.js";
import { reserveKernel } from "../dist/solver/kernel.js";
import { roundToPattern } from "../dist/solver/patterns.js";
import { planOf } from "../dist/solver/plans.js";
import { refinePlan } from "../dist/solver/search.js";
import { solve } from "../dist/solver/solve.js";
import { improve, polish, successiveHalving } from "../dist/solver/successive-halving.js";
import { Workspace } from "../dist/solver/workspace.js";
import { Random } from "../dist/support/random.js";
import { mean } from "./support/measure.js";
import { check, FIRST_SEED, meanOf, printHead, printRow, printTitle, timed } from "./support/solver-report.js";

const DRAWS = 20;
const LARGE_DRAWS = 4;
const RESTARTS = 100;

function family(changes, rest = {}) {
  return { environment: { ...PRESETS.paper, ...changes }, traffic: hotspot(0.8), ...rest };
}

const FAMILIES = {
  paper: family({}),
  blocked: family(PRESETS.blocked),
  "ris-led": family({ extraLossDb: 20 }),
  tight: family({ extraLossDb: 22, risDistanceM: 15 }, { traffic: uniform(0.8), layout: "centre" }),
  "two-antenna": family({ antennas: 2, extraLossDb: 10 }, { traffic: hotspot(0.4) }),
  "fat-pipes": family({ capacityBps: 1e10 }),
  "one-bit": family({ extraLossDb: 20 }, { states: evenStates(1) }),
  "two-bit": family({ extraLossDb: 20 }, { states: evenStates(2) }),
  lossy: family({ extraLossDb: 20, risDistanceM: 5 }, { states: [polar(0.55, 0), polar(0.58, (2 * Math.PI) / 3)] }),
  large: family({ antennas: 8, elements: 2048, neighbours: 18, extraLossDb: 20, risDistanceM: 25 }),
};

function draws(scenario, count) {
  return Array.from({ length: count }, (_, index) => generateProblem(scenario, FIRST_SEED + index));
}

function timedSolve(problem, options) {
  return timed(() => solve(problem, options));
}

/** Climbs from random helpers and mixes of beams, none cut short, then swaps from the best five. */
function longSearchBps(problem, withRis) {
  const space = new Workspace(problem, withRis, () => false);
  const random = new Random("restarts");
  const peaks = Array.from({ length: RESTARTS }, () => {
    const left = [...space.links.keys()];
    const chosen = Array.from(
      { length: 1 + random.below(space.maxStreams) },
      () => left.splice(random.below(left.length), 1)[0],
    );
    const surface = space.aim(chosen.map((link) => ({ link, strength: random.uniform() })));
    const turnRad = random.normal();
    return successiveHalving(
      space,
      [
        initialPointOn(
          space,
          surface.map((angle) => angle + turnRad),
          chosen,
        ),
      ],
      [1, 1, 1],
    )[0];
  });
  const carried = bestFirst(peaks)
    .slice(0, 5)
    .map((peak) => polish(space, improve(space, peak)))
    .map((peak) => (space.states ? refinePlan(space, space.states, roundToPattern(space, space.states, peak)) : peak))
    .map((peak) => planOf(problem, space, peak).helpers.reduce((sum, { rateBps }) => sum + rateBps, 0));
  return Math.max(...carried);
}

/** Adds noise of 5% of the RMS amplitude to each of an array's `parts` matrices. */
function drift({ re, im }, parts, random) {
  const length = re.length / parts;
  const sizes = Array.from(
    { length: parts },
    (_, part) => 0.05 * Math.sqrt(energy(block({ re, im }, part, length)) / length / 2),
  );
  const shake = (value, index) => value + sizes[Math.floor(index / length)] * random.normal();
  return { re: re.map(shake), im: im.map(shake) };
}

function drifted({ channels, ...rest }) {
  const { neighbours, direct, risToCell, cellToRis } = channels;
  const random = new Random("drift");
  const moved = {
    direct: drift(direct, neighbours, random),
    risToCell: drift(risToCell, neighbours, random),
    cellToRis: drift(cellToRis, 1, random),
  };
  return { ...rest, channels: { ...channels, ...moved } };
}

function measure(problem) {
  const cold = timedSolve(problem);
  const direct = timedSolve(problem, { ris: false });
  const later = drifted(problem);
  const laterCold = timedSolve(later);
  const warm = timedSolve(later, { warmStart: cold });
  return {
    ms: cold.ms,
    share: cold.resolvableBps / Math.max(cold.resolvableBps, longSearchBps(problem, true)),
    ofBound: cold.resolvableBps / cold.upperBoundBps,
    directMs: direct.ms,
    directShare: direct.resolvableBps / Math.max(direct.resolvableBps, longSearchBps(problem, false)),
    laterMs: laterCold.ms,
    warmMs: warm.ms,
    warmShare: warm.resolvableBps / laterCold.resolvableBps,
  };
}

/** The kernel's memory only grows, so this runs before any larger problem. G is scaled to keep the RIS's full gain. */
function scaling() {
  return [512, 5120].map((elements) => {
    const problems = draws(family({ extraLossDb: 20, elements }), 10);
    for (const { re, im } of problems.map(({ channels }) => channels.risToCell)) {
      for (const part of [re, im]) part.set(part.map((value) => (value * 512) / elements));
    }
    const ms = mean(problems.map((problem) => timedSolve(problem).ms));
    return { elements, ms, mib: reserveKernel(1, 1, 1, 0, () => false).point.buffer.byteLength / 2 ** 20 };
  });
}

/** Takes turns between the sizes, so that other work on the machine slows both alike. */
function largeOverPaperSize() {
  const others = Object.values(FAMILIES).filter(({ environment }) => environment.antennas === PRESETS.paper.antennas);
  const rounds = draws(FAMILIES.large, 2 * LARGE_DRAWS).map((problem, index) => ({
    largeMs: timedSolve(problem).ms,
    otherMs: mean(others.map((other) => timedSolve(generateProblem(other, FIRST_SEED + index)).ms)),
  }));
  return meanOf(rounds, "largeMs") / meanOf(rounds, "otherMs");
}

printTitle("Solver");
// Lets the JIT compilers finish.
for (const problem of draws(FAMILIES["two-bit"], DRAWS)) timedSolve(problem);

const sizes = scaling();
printHead("Elements", "Time, ms", "Kernel memory, MiB");
for (const { elements, ms, mib } of sizes) printRow(elements, ms.toFixed(1), mib.toFixed(2));

printHead(
  "Family",
  "Share: mean",
  "Worst",
  "Of the bound",
  "Cold, ms",
  "Warm, ms",
  "Warm's share",
  "No RIS, ms",
  "No RIS: share",
);
const results = Object.entries(FAMILIES).map(([name, scenario]) => {
  const rows = draws(scenario, name === "large" ? LARGE_DRAWS : DRAWS).map(measure);
  const result = Object.fromEntries(Object.keys(rows[0]).map((key) => [key, meanOf(rows, key)]));
  const worst = Math.min(...rows.map(({ share }) => share));
  const { share, ofBound, ms, warmMs, warmShare, directMs, directShare } = result;
  printRow(
    `\`${name}\``,
    share.toFixed(4),
    worst.toFixed(3),
    ofBound.toFixed(2),
    ms.toFixed(1),
    warmMs.toFixed(1),
    warmShare.toFixed(4),
    directMs.toFixed(1),
    directShare.toFixed(4),
  );
  return { ...result, worst };
});

const paperSize = results.slice(0, -1);
const least = (key) => Math.min(...results.map((result) => result[key]));
const growth = (key) => sizes[1][key] / sizes[0][key];
console.log();
check(
  "the weakest family's mean share is at least 0.99",
  Math.min(least("share"), least("directShare")),
  (x) => x >= 0.99,
);
check("the worst share is at least 0.95", least("worst"), (x) => x >= 0.95);
check("ten times the elements take at most 12 times the time", growth("ms"), (x) => x <= 12);
check("ten times the elements take at most 12 times the memory", growth("mib"), (x) => x <= 12);
check("`large` takes under 25 times the mean at the paper's size", largeOverPaperSize(), (x) => x < 25);
check(
  "a warm start is at least 3 times as fast",
  meanOf(paperSize, "laterMs") / meanOf(paperSize, "warmMs"),
  (x) => x >= 3,
);
check("a warm start carries at least 0.995 of a cold one", least("warmShare"), (x) => x >= 0.995);

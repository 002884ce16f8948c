// The figures for schedules in docs/performance.md. Times are CPU time, and each target is a ratio within this run.
import { bothWays } from "../dist/model/direction.js";
import { demandOf, sparesOf } from "../dist/radio/problem.js";
import { slotRatesBps } from "../dist/radio/rates.js";
import { bestShares } from "../dist/solver/schedule/shares.js";
import { solveSchedule } from "../dist/solver/schedule/solve.js";
import { solve } from "../dist/solver/solve.js";
import { blocked, FAMILIES, longSearch } from "./support/schedule-families.js";
import { check, FIRST_SEED, meanOf, printHead, printRow, printTitle, timed } from "./support/solver-report.js";

const DRAWS = 10;
/** The live loop's defaults. */
const LIMITED = { maxSlots: 4, guardShare: 0.002 };
/** New shares are too quick to time singly. */
const SHARE_CALLS = 50;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function shareOfBest(problem, { survivability, upperBound }, options) {
  const isProvenBest = survivability >= upperBound * (1 - 1e-5);
  return isProvenBest ? 1 : survivability / Math.max(survivability, longSearch(problem, options));
}

/** The time of new shares for a schedule's slots, after each helper's spare has moved by a tenth. */
function newSharesMs(problem, schedule) {
  const ratesBps = slotRatesBps(problem, schedule);
  const changed = {
    guardShare: LIMITED.guardShare,
    slots: schedule.slots.map(({ direction, helpers }, index) => ({
      direction,
      streams: helpers.map(({ cell }, stream) => ({ helper: cell, rateBps: ratesBps[index][stream] })),
    })),
    demandBps: bothWays((direction) => demandOf(problem, direction)),
    spareBps: bothWays((direction) =>
      sparesOf(problem, direction).map((spare, cell) => spare * (cell % 2 ? 1.1 : 0.9)),
    ),
  };
  return timed(() => Array.from({ length: SHARE_CALLS }, () => bestShares(changed))).ms / SHARE_CALLS;
}

function measure(problem, seed) {
  const cold = timed(() => solveSchedule(problem));
  const reference = blocked(seed);
  return {
    survivability: cold.survivability,
    single: problem.downDemandBps ? Number.NaN : solve(problem).survivability,
    share: shareOfBest(problem, cold),
    directShare: shareOfBest(problem, solveSchedule(problem, { ris: false }), { ris: false }),
    limited: solveSchedule(problem, LIMITED).survivability,
    ms: cold.ms,
    sharesMs: newSharesMs(problem, cold),
    planMs: timed(() => solve(reference)).ms,
  };
}

printTitle("Schedules");
// Lets the JIT compilers finish.
for (const draw of Object.values(FAMILIES)) for (let seed = 0; seed < DRAWS; seed++) solveSchedule(draw(seed));

printHead(
  "Family",
  "One slot",
  "Schedule",
  "4 slots, with guards",
  "Share: mean",
  "Worst",
  "No RIS: share",
  "Cold, ms",
  "New shares, ms",
);
const families = Object.entries(FAMILIES).map(([name, draw]) => {
  const rows = Array.from({ length: DRAWS }, (_, index) => measure(draw(FIRST_SEED + index), FIRST_SEED + index));
  const shown = (key, digits) => meanOf(rows, key).toFixed(digits).replace("NaN", "–");
  const worst = Math.min(...rows.map(({ share }) => share)).toFixed(3);
  const levels = ["single", "survivability", "limited"].map((key) => shown(key, 3));
  printRow(
    `\`${name}\``,
    ...levels,
    shown("share", 4),
    worst,
    shown("directShare", 4),
    shown("ms", 1),
    shown("sharesMs", 3),
  );
  return rows;
});

const rows = families.flat();
const medianOf = (key) => median(rows.map((row) => row[key]));
const weakest = Math.min(...families.flatMap((own) => [meanOf(own, "share"), meanOf(own, "directShare")]));
const worst = Math.min(...rows.flatMap(({ share, directShare }) => [share, directShare]));
const leastGain = Math.min(...rows.filter(({ single }) => single > 0).map((row) => row.survivability / row.single));
const sharesCost = Math.max(...families.map((own) => meanOf(own, "sharesMs") / meanOf(own, "ms")));
console.log();
check("the weakest family's mean share is at least 0.98", weakest, (x) => x >= 0.98);
check("the worst share is at least 0.94", worst, (x) => x >= 0.94);
check("a schedule carries at least what the single plan does", leastGain, (x) => x >= 1);
check("the median time is at most 8 times a `blocked` plan's", medianOf("ms") / medianOf("planMs"), (x) => x <= 8);
check("new shares take at most 0.05 of a cold solve, in every family", sharesCost, (x) => x <= 0.05);

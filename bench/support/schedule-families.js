// The kinds of problem that schedules are measured on, and a long search to hold the solver's results against.
import { evenStates } from "../../dist/model/complex.js";
import { PRESETS } from "../../dist/radio/environment.js";
import { generateProblem } from "../../dist/radio/generate.js";
import { carriedBy } from "../../dist/radio/problem.js";
import { hotspot, uniform } from "../../dist/radio/traffic.js";
import { bestFirst, better } from "../../dist/solver/candidate.js";
import { roundToPattern } from "../../dist/solver/patterns.js";
import { goalOf } from "../../dist/solver/schedule/goal.js";
import { firstSlots, withNewSlots } from "../../dist/solver/schedule/new-slots.js";
import { scheduleOf } from "../../dist/solver/schedule/schedules.js";
import { refine } from "../../dist/solver/schedule/search.js";
import { ScheduleWorkspace } from "../../dist/solver/schedule/workspace.js";
import { Workspace } from "../../dist/solver/workspace.js";
import { Random } from "../../dist/support/random.js";

/** Draws by seed. With `upRatio`, the drawn loads go down, and that share of them goes up. */
function family(changes, traffic, { upRatio, states } = {}) {
  const environment = { ...PRESETS.paper, ...changes };
  return (seed) => {
    const problem = generateProblem({ environment, traffic, states }, seed);
    if (upRatio === undefined) return problem;
    const { capacityBps } = environment;
    return {
      ...problem,
      demandBps: upRatio * problem.demandBps,
      spareBps: problem.spareBps.map((spare) => capacityBps - upRatio * (capacityBps - spare)),
      downDemandBps: problem.demandBps,
      downSpareBps: problem.spareBps,
    };
  };
}

export const FAMILIES = {
  busy: family({}, uniform(0.9)),
  "two-chains": family({ antennas: 2, extraLossDb: 8, risDistanceM: 50 }, uniform(0.85)),
  "one-chain": family({ antennas: 1, extraLossDb: 4, risDistanceM: 30 }, uniform(0.8)),
  "both-ways": family({ extraLossDb: 20, risDistanceM: 50 }, hotspot(0.8), { upRatio: 0.25 }),
  symmetric: family({ extraLossDb: 22, risDistanceM: 15 }, hotspot(0.8), { upRatio: 1, states: evenStates(2) }),
  "busy-both-ways": family({ antennas: 2, extraLossDb: 12, risDistanceM: 40 }, uniform(0.85), { upRatio: 0.25 }),
};

export const blocked = family(PRESETS.blocked, hotspot(0.8));

const RESTARTS = 60;
const SOFTNESSES = [0.15, 0.1, 0.06, 0.04];

/** Climbs from random mixes of beams, none cut short, then refines the best five. Returns the best survivability. */
export function longSearch(problem, { ris = true, maxSlots = 16, guardShare = 0 } = {}) {
  const space = new Workspace(problem, ris, () => false);
  const goal = goalOf(problem, space, { maxSlots, guardShare });
  const work = new ScheduleWorkspace(space, goal);
  const random = new Random("restarts");
  const peaks = Array.from({ length: space.elements > 0 ? RESTARTS : RESTARTS / 4 }, () => {
    const beams = Array.from({ length: 1 + random.below(4) }, () => ({
      link: random.below(space.links.length),
      strength: random.uniform(),
    }));
    const turnRad = random.normal();
    const first = firstSlots(
      work,
      space.aim(beams).map((angle) => angle + turnRad),
    );
    return SOFTNESSES.reduce(
      (candidate, softness) =>
        work.climb(withNewSlots(work, candidate, random), { softness, maxSteps: 30, tolerance: 1e-4 }),
      work.climb(first, { softness: 0.2, maxSteps: 5, tolerance: 1e-3 }),
    );
  });
  const best = bestFirst(peaks)
    .slice(0, 5)
    .map((peak) => refine(work, space.states ? roundToPattern(space, space.states, peak) : peak, 3, random))
    .reduce(better);
  return carriedBy(problem, scheduleOf(problem, space, best, goal)).survivability;
}

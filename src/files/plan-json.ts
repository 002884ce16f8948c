import type { Helper, RisSetting, ScheduleSolution, Solution } from "../radio/problem.ts";

function risToJson(ris: RisSetting | null): object | null {
  if (ris === null) return null;
  return "states" in ris ? { states: ris.states } : { phases_rad: ris.phasesRad };
}

function helperToJson({ cell, rateBps, precoder }: Helper): object {
  return { cell, rate_bps: rateBps, precoder };
}

/** A solution in the form that `solve --json` prints and `evaluate` reads. */
export function planToJson(solution: Solution): object {
  return {
    helpers: solution.helpers.map(helperToJson),
    ris: risToJson(solution.ris),
    resolvable_bps: solution.resolvableBps,
    survivability: solution.survivability,
    upper_bound_bps: solution.upperBoundBps,
  };
}

/** The same for `solve --schedule`. A schedule that was not just solved has no bound. */
export function scheduleToJson(solution: Omit<ScheduleSolution, "upperBound"> & { upperBound?: number }): object {
  return {
    slots: solution.slots.map(({ direction, share, helpers }) => ({
      direction,
      share,
      helpers: helpers.map(helperToJson),
    })),
    ris: risToJson(solution.ris),
    up_bps: solution.upBps,
    down_bps: solution.downBps,
    survivability: solution.survivability,
    upper_bound: solution.upperBound,
  };
}

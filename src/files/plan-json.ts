import type { RisSetting, Solution } from "../radio/problem.ts";

function risToJson(ris: RisSetting | null): object | null {
  if (ris === null) return null;
  return "states" in ris ? { states: ris.states } : { phases_rad: ris.phasesRad };
}

/** A solution in the form that `solve --json` prints and `evaluate` reads. */
export function planToJson(solution: Solution): object {
  return {
    helpers: solution.helpers.map(({ cell, rateBps, precoder }) => ({ cell, rate_bps: rateBps, precoder })),
    ris: risToJson(solution.ris),
    resolvable_bps: solution.resolvableBps,
    survivability: solution.survivability,
    upper_bound_bps: solution.upperBoundBps,
  };
}

import type { Random } from "../support/random.ts";

/** The parameters of equation 19. */
export interface Traffic {
  /** η: the cut cell's load, as a share of capacity. */
  readonly eta: number;
  /** α: how much of a neighbour's load depends on its distance. Zero is uniform traffic. */
  readonly alpha: number;
  /** γ: how quickly that part falls with distance. */
  readonly gamma: number;
  /** σχ: the standard deviation of each load. */
  readonly sigma: number;
}

/** The hotspot of the paper's Figure 4. */
export function hotspot(eta: number): Traffic {
  return { eta, alpha: 0.7, gamma: 2, sigma: 0.05 };
}

export function uniform(eta: number): Traffic {
  return { ...hotspot(eta), alpha: 0 };
}

export const TRAFFIC_PATTERNS = { uniform, hotspot } as const;

export type TrafficName = keyof typeof TRAFFIC_PATTERNS;

/** Distances that differ by less than this share are equal: a ring of the grid differs by rounding alone. */
const SAME_DISTANCE = 1e-9;

/** Equation 19, clipped to [0, 1]: the loads, as shares of capacity, of cells at these distances from the cut cell. */
export function drawLoads(traffic: Traffic, distancesM: readonly number[], random: Random): number[] {
  const { eta, alpha, gamma, sigma } = traffic;
  const farthestM = Math.max(...distancesM);
  const spanM = farthestM - Math.min(...distancesM);
  return distancesM.map((awayM) => {
    const closeness = spanM > SAME_DISTANCE * farthestM ? (farthestM - awayM) / spanM : 1;
    const load = alpha * closeness ** gamma * eta + (1 - alpha) * eta + sigma * random.normal();
    return Math.min(1, Math.max(0, load));
  });
}

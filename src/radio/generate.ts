import type { Complex } from "../model/complex.ts";
import { Random } from "../support/random.ts";
import { drawChannels } from "./channel-model.ts";
import { checkSize } from "./check-problem.ts";
import type { Environment } from "./environment.ts";
import { distanceM, gridPoints, type Layout, type Point, placeRis, pointAt } from "./layout.ts";
import type { Problem } from "./problem.ts";
import { drawLoads, type Traffic } from "./traffic.ts";

/** Everything that a random problem is drawn from. */
export interface Scenario {
  readonly environment: Environment;
  readonly traffic: Traffic;
  /** η for the traffic down, whose loads follow the same pattern and draw as those up. Absent: none goes down. */
  readonly downEta?: number;
  /** The default is "edge". */
  readonly layout?: Layout;
  /** From the cut cell, anticlockwise from east. Absent: drawn at random. */
  readonly risBearingRad?: number;
  /** The reflection coefficients that an element can take. Absent: any phase. */
  readonly states?: readonly Complex[];
}

/** Where everything stands in one draw, and each neighbour's load as a share of capacity. */
export interface Site {
  readonly cell: Point;
  readonly ris: Point;
  readonly neighbours: readonly Point[];
  readonly loads: readonly number[];
}

export function drawSite({ environment, traffic, layout, risBearingRad }: Scenario, seed: number): Site {
  const { neighbours: count, spacingM, risDistanceM } = environment;
  const [cell, ...neighbours] = gridPoints(count + 1, spacingM, layout) as [Point, ...Point[]];
  const ris =
    risBearingRad === undefined
      ? placeRis(cell, risDistanceM, new Random(seed, "ris"))
      : pointAt(cell, risDistanceM, risBearingRad);
  const distancesM = neighbours.map((neighbour) => distanceM(cell, neighbour));
  return { cell, ris, neighbours, loads: drawLoads(traffic, distancesM, new Random(seed, "loads")) };
}

/** The RIS's bearing, the loads and the fading each have their own stream, so a sweep over one leaves the others alone. */
export function generateProblem(scenario: Scenario, seed: number): Problem {
  const { environment, traffic, downEta, states } = scenario;
  const { antennas, rxAntennas = antennas, capacityBps, bandwidthHz, powerW, noiseW } = environment;
  checkSize({ ...environment, rxAntennas, txAntennas: antennas });
  const { cell, ris, neighbours, loads } = drawSite(scenario, seed);
  const spareAt = (load: number): number => (1 - load) * capacityBps;
  return {
    channels: drawChannels(environment, cell, ris, neighbours, new Random(seed, "channels")),
    spareBps: loads.map(spareAt),
    demandBps: traffic.eta * capacityBps,
    bandwidthHz,
    powerW,
    noiseW,
    ...(downEta !== undefined && {
      downDemandBps: downEta * capacityBps,
      downSpareBps: drawSite({ ...scenario, traffic: { ...traffic, eta: downEta } }, seed).loads.map(spareAt),
    }),
    ...(states && { states }),
  };
}

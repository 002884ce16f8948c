// What would help a weak cell. Each change is made to the network, and the cut is solved again on the same draws.
import { SingularValueDecomposition } from "ml-matrix";
import { DIRECTIONS } from "../../model/direction.ts";
import { LIMITS } from "../../model/limits.ts";
import { embed } from "../../radio/complex-matrix.ts";
import { distanceM, pointAt } from "../../radio/layout.ts";
import { judgeCut, spareCeiling, type Verdict } from "./cut.ts";
import { assumedRis, type Cut, problemOf } from "./network.ts";

/** A change helps if it adds this much survivability, or half of what is missing where that is less. */
const WORTHWHILE_GAIN = 0.05;

/** Ethernet's rates, which a larger cable is chosen from. */
const CABLES_BPS = [1e8, 1e9, 2.5e9, 1e10, 2.5e10, 1e11, 4e11];

type Change =
  | { readonly kind: "cable"; readonly neighbour: string; readonly capacityBps: number }
  | { readonly kind: "antennas"; readonly antennas: number }
  | { readonly kind: "ris"; readonly distanceM: number };

/** Where no change helps. */
interface NearerNeighbour {
  readonly kind: "neighbour";
  /** Absent in a network of one cell. */
  readonly nearestM: number | undefined;
  /** Within this, one neighbour with enough spare would carry everything. Absent if no distance would do. */
  readonly neededM: number | undefined;
}

export type Remedy = (Change & { readonly survivability: number }) | NearerNeighbour;

interface Trial {
  readonly change: Change;
  readonly cut: Cut;
}

/** Gives a neighbour the smallest cable that could carry both cells' loads. */
function largerCable(cut: Cut, index: number): Trial {
  const neighbour = cut.neighbours[index]!;
  const neededBps = Math.max(...DIRECTIONS.map((way) => neighbour.loadBps[way] + cut.cell.loadBps[way]));
  const capacityBps = CABLES_BPS.find((bps) => bps >= neededBps) ?? neededBps;
  return {
    change: { kind: "cable", neighbour: neighbour.id, capacityBps },
    cut: { ...cut, neighbours: cut.neighbours.with(index, { ...neighbour, capacityBps }) },
  };
}

function moreAntennas(cut: Cut): Trial | undefined {
  const antennas = Math.min(2 * cut.cell.antennas, LIMITS.antennas);
  if (antennas === cut.cell.antennas) return undefined;
  return { change: { kind: "antennas", antennas }, cut: { ...cut, cell: { ...cut.cell, antennas } } };
}

/** For a cell that has no RIS, or only one that is much further away than a new one would be. */
function ownRis(cut: Cut): Trial | undefined {
  const { elements, risDistanceM } = cut.model.environment;
  if (elements === 0 || (cut.ris && distanceM(cut.cell, cut.ris) < 2 * risDistanceM)) return undefined;
  return { change: { kind: "ris", distanceM: risDistanceM }, cut: { ...cut, ris: assumedRis(cut.model, cut.cell) } };
}

/** The farthest that one neighbour could stand and carry both loads in every draw, over the direct link alone. */
function neededDistanceM({ model, cell, neighbours }: Cut): number | undefined {
  const { bandwidthHz, powerW, noiseW, directExponent } = model.environment;
  const atOneMetre = { ...(neighbours[0] ?? cell), ...pointAt(cell, 1, 0) };
  const gains = Array.from({ length: model.draws }, (_, draw) => {
    const { channels } = problemOf({ model, cell, neighbours: [atOneMetre], ris: undefined }, draw);
    // One stream gains the square of the largest singular value, in either direction.
    const link = embed(channels.direct, channels.rxAntennas, channels.txAntennas);
    return new SingularValueDecomposition(link, { autoTranspose: true }).norm2 ** 2;
  });
  const { up, down } = cell.loadBps;
  const airShare = up > 0 && down > 0 ? 1 - 2 * model.guardShare : 1;
  const neededSnr = 2 ** ((up + down) / airShare / bandwidthHz) - 1;
  const neededM = Math.floor(((powerW * Math.min(...gains)) / noiseW / neededSnr) ** (1 / directExponent));
  return neededM >= 1 && Number.isFinite(neededM) ? neededM : undefined;
}

/** The change that carries the most. Of two that carry the same, the nearer cable comes first, then antennas, then a RIS. */
export function remedyFor(cut: Cut, verdict: Verdict): Remedy | undefined {
  if (verdict.survivability === 1) return undefined;
  let toBeat = verdict.survivability + Math.min(WORTHWHILE_GAIN, (1 - verdict.survivability) / 2);
  let best: Remedy | undefined;
  const cables = verdict.exhausted.map((index) => largerCable(cut, index));
  for (const trial of [...cables, moreAntennas(cut), ownRis(cut)]) {
    if (trial === undefined || spareCeiling(trial.cut) <= toBeat) continue;
    const { survivability } = judgeCut(trial.cut);
    if (survivability <= toBeat) continue;
    best = { ...trial.change, survivability };
    toBeat = survivability;
  }
  if (best) return best;
  const [nearest] = cut.neighbours;
  const nearestM = nearest && Math.round(distanceM(cut.cell, nearest));
  return { kind: "neighbour", nearestM, neededM: neededDistanceM(cut) };
}

// The simulator's word on what is really happening, for a chaos runner in this process or in another.
import { z } from "zod";
import { MAX_PAYLOAD_BYTES } from "../../bus/bus.ts";
import { codec, wire } from "../../bus/codec.ts";
import { counter, fraction, listOf, ms, name, rateBps } from "../../bus/messages/fields.ts";
import { topic } from "../../bus/topics.ts";
import { carriedShare } from "../../model/direction.ts";
import { demandOf } from "../../model/incident.ts";
import { LIMITS } from "../../model/limits.ts";
import { MAX_DAMPING } from "../../roles/detector/detector.ts";
import type { Best } from "./best.ts";
import { SimulatedCell } from "./simulated-cell.ts";
import type { Simulator } from "./simulator.ts";

const names = listOf(name, 2 * LIMITS.cells);

const cellTruth = z.object({
  cell: name,
  demandBps: rateBps,
  deliveredBps: rateBps,
  helpers: names,
  recoveryMs: ms.optional(),
  deliversGrant: z.boolean(),
  risHeld: z.boolean(),
  restored: z.boolean(),
  downDemandBps: rateBps,
  deliveredDownBps: rateBps,
  bestSurvivability: fraction.optional(),
});
export type CellTruth = z.infer<typeof cellTruth>;

const truth = z.object({
  cells: listOf(cellTruth, LIMITS.cells),
  violations: listOf(z.object({ serial: counter, message: z.string() }), 100),
  anyCableCut: z.boolean(),
  unrestored: names,
  cellNames: names,
  risNames: names,
  restoreLimitMs: ms,
  restless: z.boolean(),
});
export type Truth = z.infer<typeof truth>;

const truthRequest = z.object({ cells: names, names: z.boolean(), bestOf: names });
export type TruthRequest = z.infer<typeof truthRequest>;

const RULES = { id: "process", lane: "bulk", maxBytes: MAX_PAYLOAD_BYTES, perSecond: 1000 } as const;

export const truthRequestTopic = topic("truth-request", codec(wire.TruthRequest, truthRequest), RULES);
export const truthTopic = topic("truth", codec(wire.Truth, truth), RULES);

function judge(simulator: Simulator, cell: string): CellTruth {
  const { streams, downStreams, survivability: _, ...rates } = simulator.delivery(cell);
  const carrying = [...streams, ...downStreams].filter(({ deliveredBps }) => deliveredBps > 0);
  const ris = simulator.surfaces.get(simulator.cells.get(cell)!.config.ris ?? "");
  return {
    cell,
    ...rates,
    helpers: [...new Set(carrying.map(({ helper }) => helper))],
    recoveryMs: simulator.recoveryMs(cell),
    deliversGrant: simulator.deliversGrant(cell),
    risHeld: ris !== undefined && !ris.showsDayPattern,
    restored: simulator.restored(cell),
  };
}

/** All of it is of the moment of the call, however long the solves for the best then take. */
export async function truthOf(simulator: Simulator, best: Best, request: TruthRequest): Promise<Truth> {
  const { timers, simulator: model } = simulator.config;
  const cells = [...simulator.cells];
  const onAir = cells.filter(([, cell]) => cell.onAir);
  const held = [...simulator.surfaces].filter(([, ris]) => !ris.showsDayPattern && !ris.board.faults.dead);
  const drained = cells.filter(([, cell]) => cell.state?.grant?.purpose === "drain");
  const onPurpose = new Set(drained.flatMap(([id, { config }]) => [id, config.ris]));
  const asked = request.cells.filter((cell) => simulator.cells.has(cell)).map((cell) => judge(simulator, cell));
  const withBest = async (truth: CellTruth): Promise<CellTruth> => {
    if (!request.bestOf.includes(truth.cell)) return truth;
    return { ...truth, bestSurvivability: survivabilityOf(truth) === 1 ? 1 : await best.of(truth.cell) };
  };
  return {
    violations: [...simulator.violations],
    anyCableCut: cells.some(([, cell]) => !cell.cableWhole),
    unrestored: [...onAir, ...held].map(([id]) => id).filter((id) => !onPurpose.has(id)),
    cellNames: request.names ? [...simulator.cells.keys()] : [],
    risNames: request.names ? [...simulator.surfaces.keys()] : [],
    restoreLimitMs:
      MAX_DAMPING * timers.waitToRestoreMs + timers.unreachableMs + 2 * timers.leaseMs + 10 * timers.repeatMs,
    restless: model.fading !== undefined || cells.some(([, cell]) => !(cell instanceof SimulatedCell)),
    cells: await Promise.all(asked.map(withBest)),
  };
}

export function survivabilityOf(truth: CellTruth): number {
  return carriedShare({ up: truth.deliveredBps, down: truth.deliveredDownBps }, demandOf(truth));
}

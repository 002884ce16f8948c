// The simulator's word on what is really happening, for a chaos runner in this process or in another.
import { z } from "zod";
import { MAX_PAYLOAD_BYTES } from "../../bus/bus.ts";
import { codec, wire } from "../../bus/codec.ts";
import { counter, listOf, ms, name, rateBps } from "../../bus/messages/fields.ts";
import { topic } from "../../bus/topics.ts";
import type { Config } from "../../config/config.ts";
import { LIMITS } from "../../model/limits.ts";
import { MAX_DAMPING } from "../../roles/detector/detector.ts";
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
});
export type Truth = z.infer<typeof truth>;

const truthRequest = z.object({ cells: names, names: z.boolean() });
export type TruthRequest = z.infer<typeof truthRequest>;

const RULES = { id: "process", lane: "bulk", maxBytes: MAX_PAYLOAD_BYTES, perSecond: 1000 } as const;

export const truthRequestTopic = topic("truth-request", codec(wire.TruthRequest, truthRequest), RULES);
export const truthTopic = topic("truth", codec(wire.Truth, truth), RULES);

function judge(simulator: Simulator, cell: string): CellTruth {
  const { demandBps, deliveredBps, streams } = simulator.delivery(cell);
  const ris = simulator.surfaces.get(simulator.cells.get(cell)!.config.ris ?? "");
  return {
    cell,
    demandBps,
    deliveredBps,
    helpers: streams.filter((stream) => stream.deliveredBps > 0).map(({ helper }) => helper),
    recoveryMs: simulator.recoveryMs(cell),
    deliversGrant: simulator.deliversGrant(cell),
    risHeld: ris !== undefined && !ris.showsDayPattern,
    restored: simulator.restored(cell),
  };
}

export function truthOf(simulator: Simulator, { timers }: Config, request: TruthRequest): Truth {
  const [cells, surfaces] = [[...simulator.cells], [...simulator.surfaces]];
  const onAir = cells.filter(([, cell]) => cell.onAir);
  const held = surfaces.filter(([, ris]) => !ris.showsDayPattern && !ris.board.faults.dead);
  return {
    cells: request.cells.filter((cell) => simulator.cells.has(cell)).map((cell) => judge(simulator, cell)),
    violations: simulator.violations,
    anyCableCut: cells.some(([, cell]) => !cell.cableWhole),
    unrestored: [...onAir, ...held].map(([id]) => id),
    cellNames: request.names ? [...simulator.cells.keys()] : [],
    risNames: request.names ? [...simulator.surfaces.keys()] : [],
    restoreLimitMs:
      MAX_DAMPING * timers.waitToRestoreMs + timers.unreachableMs + 2 * timers.leaseMs + 10 * timers.repeatMs,
  };
}

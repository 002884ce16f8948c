// One cut, from arming to restoration. Every figure is the simulator's.
import { topics } from "../../bus/topics.ts";
import { delay } from "../../support/clock.ts";
import { UnavailableError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import type { Delivery } from "../simulator/simulator.ts";
import type { DemoSystem } from "./system.ts";

export const CUT_CELL = "cell-0";

const PATIENCE_MS = 30_000;
const POLL_MS = 5;
/** A process that has just started is still busy compiling itself. */
const SETTLE_MS = 700;
/** How long the cable stays cut after the recovery. */
const OUTAGE_MS = 500;

export interface Story {
  /** Milliseconds after the cut. */
  readonly detectedMs: number;
  /** Absent where the direct plan was enough. */
  readonly risHeldMs: number | undefined;
  readonly recoveryMs: number;
  readonly repairedMs: number;
  /** Absent where the traffic did not return to the cable, or the RIS to its day pattern. */
  readonly restoredMs: number | undefined;
  /** Under the direct plan, while the RIS still showed its day pattern. */
  readonly withoutRisBps: number;
  /** Just before the repair. */
  readonly delivery: Delivery;
}

export async function playStory({ simulator, context }: DemoSystem, signal: AbortSignal): Promise<Story> {
  const { clock, config, bus } = context;
  const cell = simulator.cells.get(CUT_CELL)!;
  const ris = simulator.surfaces.get(cell.config.ris!)!;
  const patienceMs = PATIENCE_MS + 10 * config.timers.heartbeatMs;

  async function until(holds: () => boolean): Promise<boolean> {
    for (const endMs = clock.now() + patienceMs; !holds() && clock.now() < endMs; await delay(clock, POLL_MS)) {
      if (signal.aborted) throw new UnavailableError("the demo was stopped before its end.");
    }
    return holds();
  }
  async function expect(what: string, holds: () => boolean): Promise<void> {
    if (await until(holds)) return;
    throw new UnavailableError(`${what} in ${patienceMs / 1000} s. Run it again with --log-level debug to see why.`);
  }

  const ready = new Set<string>();
  let detectedAtMs: number | undefined;
  const stopCounting = bus.subscribe(topics.status, "*", ({ armed, risBps }, id) => {
    if (armed && risBps !== undefined) ready.add(id);
  });
  bus.subscribe(topics.links, "*", ({ cells }) => {
    if (cells.some((state) => state.cell === CUT_CELL && state.link === "cut")) detectedAtMs ??= clock.now();
  });
  await expect("the cells were not armed", () => ready.size === config.cells.size);
  stopCounting();

  let risHeldAtMs: number | undefined;
  let withoutRisBps = 0;
  const stopWatching = simulator.onChange(() => {
    if (!ris.showsDayPattern) risHeldAtMs ??= clock.now();
    else if (risHeldAtMs === undefined) withoutRisBps = simulator.delivery(CUT_CELL).deliveredBps;
  });

  // A cable is not cut in step with the heartbeats.
  await delay(clock, SETTLE_MS + config.timers.heartbeatMs * new Random(config.simulator.seed, "cut").uniform());
  const cutAtMs = clock.now();
  simulator.apply({ kind: "cut", target: CUT_CELL });
  await expect(
    "the cell did not recover",
    () => simulator.recoveryMs(CUT_CELL) !== undefined && detectedAtMs !== undefined,
  );
  await delay(clock, OUTAGE_MS);
  stopWatching();
  const delivery = simulator.delivery(CUT_CELL);

  const repairedMs = clock.now() - cutAtMs;
  simulator.apply({ kind: "repair", target: CUT_CELL });
  const restored = await until(() => simulator.restored(CUT_CELL));
  return {
    detectedMs: detectedAtMs! - cutAtMs,
    risHeldMs: risHeldAtMs && risHeldAtMs - cutAtMs,
    recoveryMs: simulator.recoveryMs(CUT_CELL)!,
    repairedMs,
    restoredMs: restored ? clock.now() - cutAtMs : undefined,
    withoutRisBps,
    delivery,
  };
}

// What a cell's plans depend on, and whether that has changed enough to be worth a solve.

import type { Basis, Goal } from "../../../bus/messages/recovery.ts";
import { type Config, radioIdOf } from "../../../config/config.ts";
import { samePattern } from "../../../model/pattern.ts";
import { interferenceMoved } from "../../../radio/interference.ts";
import { isEqual } from "../../../support/equal.ts";
import type { Grants } from "../allocation/grants.ts";
import { type CellView, trafficMixOf } from "../state/cell-view.ts";

/**
 * Why plans are out of date. The expected spare and the interference also follow from what other cells on the air do,
 * and so from our own decisions.
 */
export type Staleness = "inputs" | "spare" | "interference";

/** A change of spare or of demand is worth a solve from this share of the cable's capacity. Grants follow every change. */
const NOTABLE = 0.05;
/** Plans for the uplink alone aim this far above the demand, so that a little more load needs no solve. */
const HEADROOM = 1.1;
const OUT_OF_STEP_RETRY_MS = 30_000;

/** Nothing for a cell that cannot be planned for yet. */
export function basisOf(view: CellView, config: Config, grants: Grants, nowMs: number): Basis | undefined {
  const { cell, helpers, csi, ris, pilots } = view;
  if (csi === undefined || helpers.length === 0) return undefined;
  const spares = helpers.map((helper) => grants.expectedSpareBps(view, helper));
  return {
    csiVersion: csi.version,
    // The margins must last until the next sounding is overdue. After that, each solve doubles the age covered.
    csiAgeMs: 2 * Math.max(config.timers.csiIntervalMs, nowMs - csi.atMs),
    neighbours: helpers,
    spareBps: spares.map(({ up }) => up),
    goal: goalOf(
      view,
      config,
      spares.map(({ down }) => down),
    ),
    interference: view.interference,
    bandCount: grants.of(view)?.bandCount ?? 1,
    pattern: ris?.patternWithout(cell.id),
    states: ris?.states ?? [],
    stuck: ris?.stuck ?? [],
    pilots: pilots?.value,
    pilotPattern: pilots?.pattern,
    radioId: radioIdOf(config),
  };
}

function goalOf(view: CellView, { radio }: Config, downSpareBps: readonly number[]): Goal | undefined {
  const capabilities = view.state?.capabilities;
  if (capabilities === undefined) return undefined;
  const maxSlots = Math.min(radio.maxSlots, capabilities.maxSlots);
  const { up, down } = trafficMixOf(view);
  if (down === 0) return { upBps: HEADROOM * up, downBps: 0, downSpareBps: [], maxSlots };
  // A solve ends when its goal is met. A goal that fills the cable leaves the cell all that the radio can give.
  const scale = Math.max(1, view.cell.capacityBps / Math.max(up, down));
  return { upBps: scale * up, downBps: scale * down, downSpareBps, maxSlots };
}

export function stalenessOf(view: CellView, now: Basis, config: Config, nowMs: number): Staleness | undefined {
  if (view.standby === undefined) return "inputs";
  const { basis, fence, atMs, ourRadioId } = view.standby;
  // An optimizer may hold another radio config, or be of the first release and plan one up slot alone. Asking again at
  // once would not help, but after a while it may have been reloaded or replaced.
  const outOfStep = fence ? basis.radioId !== now.radioId : now.goal !== undefined;
  if (ourRadioId !== now.radioId || (outOfStep && nowMs - atMs > OUT_OF_STEP_RETRY_MS)) return "inputs";
  // One of the first release hands back only the fields that it knows.
  const then = fence ? basis : { ...basis, neighbours: now.neighbours, goal: now.goal, pilots: now.pilots };
  if (nowMs - view.csi!.atMs > then.csiAgeMs || inputsMoved(then, now, view.cell.capacityBps)) return "inputs";

  const spareMoved = (helper: string, index: number): boolean => {
    const notableBps = NOTABLE * (config.cells.get(helper)?.capacityBps ?? 0);
    const moved = (a: readonly number[] = [], b: readonly number[] = []): boolean =>
      Math.abs((a[index] ?? 0) - (b[index] ?? 0)) > notableBps;
    return moved(then.spareBps, now.spareBps) || moved(then.goal?.downSpareBps, now.goal?.downSpareBps);
  };
  if (view.helpers.some(spareMoved)) return "spare";
  return view.helpers.some((helper) => noiseMoved(then, now, helper, config.radio.noiseW)) ? "interference" : undefined;
}

function inputsMoved(then: Basis, now: Basis, capacityBps: number): boolean {
  return (
    then.csiVersion !== now.csiVersion ||
    then.pilots?.version !== now.pilots?.version ||
    (now.bandCount > 1 && now.bandCount !== then.bandCount) ||
    !samePattern(then.pattern, now.pattern) ||
    !isEqual([then.neighbours, then.states, then.stuck], [now.neighbours, now.states, now.stuck]) ||
    goalMoved(then.goal, now.goal, NOTABLE * capacityBps)
  );
}

function goalMoved(then: Goal | undefined, now: Goal | undefined, notableBps: number): boolean {
  if (then === undefined || now === undefined) return then !== now;
  if (then.maxSlots !== now.maxSlots) return true;
  if ((now.downBps > 0 && then.downBps === 0) || (now.upBps > 0 && then.upBps === 0 && then.downBps > 0)) return true;
  // Slots that were chosen for more uplink carry less of it just as well.
  if (now.downBps === 0 && then.downBps === 0) return now.upBps > HEADROOM * then.upBps + notableBps / 10;
  return Math.max(Math.abs(now.upBps - then.upBps), Math.abs(now.downBps - then.downBps)) > 2 * notableBps;
}

function noiseMoved(then: Basis, now: Basis, helper: string, noiseW: number): boolean {
  const planned = then.interference.find((at) => at.helper === helper);
  const measured = now.interference.find((at) => at.helper === helper);
  if (planned === measured) return false;
  const kinds = now.bandCount > 1 ? (["all", "distant"] as const) : (["all"] as const);
  return kinds.some((kind) => interferenceMoved(planned?.[kind] ?? [], measured?.[kind] ?? [], noiseW));
}

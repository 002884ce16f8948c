// All that a host should be doing, and the JSON line that tells a user's command. Each line is the whole state.
import { type LivePlan, pairUp, type Slot, streamsOf } from "../../../model/plan.ts";
import { type Admission, type Duty, ON_CABLE } from "../equipment.ts";

export interface HostState {
  readonly duty: Duty;
  readonly admissions: ReadonlyMap<string, Admission>;
}

export const IDLE: HostState = { duty: ON_CABLE, admissions: new Map() };

export type LineVersion = 1 | 2;

/** A rate or a share that has moved by less than this is not worth a run of a command. The radio's margin covers it. */
const TOLERANCE = 0.015;

function version1(cell: string, { duty: { onAir, plan }, admissions }: HostState): object {
  const helpers = streamsOf(plan).map(({ cell, rateBps, precoder }) => ({
    cell,
    rate_bps: rateBps,
    precoder: pairUp(precoder),
  }));
  return {
    version: 1,
    cell,
    on_air: onAir,
    plan: onAir && plan ? { id: plan.id, band: plan.band, helpers } : null,
    admitted_bps: Object.fromEntries([...admissions].map(([cutCell, { admittedBps }]) => [cutCell, admittedBps.up])),
  };
}

function slotToJson({ direction, share, streams }: Slot): object {
  const helpers = streams.map(({ cell, rateBps, precoder }) => ({
    cell,
    rate_bps: rateBps,
    precoder: pairUp(precoder),
  }));
  return { direction, share, helpers };
}

function scheduleToJson(plan: LivePlan | undefined): object | null {
  return plan ? { id: plan.id, band: plan.band, slots: plan.slots.map(slotToJson) } : null;
}

function version2(cell: string, { duty, admissions }: HostState): object {
  const admitted = [...admissions].map(([cutCell, { admittedBps, plan }]) => ({
    cell: cutCell,
    up_bps: admittedBps.up,
    down_bps: admittedBps.down,
    schedule: scheduleToJson(plan),
  }));
  return { version: 2, cell, on_air: duty.onAir, probing: duty.probing, schedule: scheduleToJson(duty.plan), admitted };
}

export function stateToJson(version: LineVersion, cell: string, state: HostState): object {
  return version === 1 ? version1(cell, state) : version2(cell, state);
}

/** Whether two states in JSON differ in nothing but small changes of their numbers. */
export function nearlyEqual(a: unknown, b: unknown): boolean {
  if (typeof a === "number" && typeof b === "number") return Math.abs(a - b) <= TOLERANCE * Math.abs(a);
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b;
  const entries = Object.entries(a);
  const others = new Map(Object.entries(b));
  return entries.length === others.size && entries.every(([key, value]) => nearlyEqual(value, others.get(key)));
}

import { LIMITS } from "../model/limits.ts";
import { patternFault } from "../model/pattern.ts";
import { type LivePlan, type Slot, sum } from "../model/plan.ts";
import { InputError } from "../support/errors.ts";
import { type CellConfig, type Config, type Radio, surfaceOf } from "./config.ts";

const TOLERANCE = 1 + 1e-6;

/** The most that one radio sends in a slot: the cut cell all of an up slot's streams, a helper its own down stream. */
function slotPowerW({ direction, streams }: Slot): number {
  const powersW = streams.map(({ precoder }) => sum(precoder.map((part) => part * part)));
  return direction === "up" ? sum(powersW) : Math.max(0, ...powersW);
}

/** The most that any one radio sends at any moment of the plan. */
export function powerW({ slots }: LivePlan): number {
  return Math.max(0, ...slots.map(slotPowerW));
}

function slotFault(radio: Radio, cell: CellConfig, slot: Slot): string | undefined {
  const names = slot.streams.map((stream) => stream.cell);
  const stranger = names.find((name) => !cell.neighbours.includes(name) && !cell.farNeighbours.includes(name));
  if (stranger !== undefined) return `${stranger} is no neighbour of ${cell.id}`;
  if (new Set(names).size < names.length) return "it has a helper twice";
  const entries = 2 * (slot.direction === "up" ? radio.antennas : radio.rxAntennas);
  if (names.length > radio.antennas || slot.streams.some(({ precoder }) => precoder.length !== entries)) {
    return `it is not for ${radio.antennas} antennas`;
  }
  const usedW = slotPowerW(slot);
  return usedW > radio.powerW * TOLERANCE ? `it takes ${usedW} W of a budget of ${radio.powerW} W` : undefined;
}

/** Why this cell, or its RIS with so many states, must not run the plan, if there is a reason. */
export function planFault(config: Config, cell: CellConfig, plan: LivePlan, stateCount = 0): string | undefined {
  if (plan.slots.length > LIMITS.slots) return `it has more than ${LIMITS.slots} slots`;
  if (sum(plan.slots.map(({ share }) => share)) > TOLERANCE) return "its slots take more than the whole frame";
  for (const slot of plan.slots) {
    const fault = slotFault(config.radio, cell, slot);
    if (fault !== undefined) return fault;
  }
  return plan.pattern && patternFault(plan.pattern, surfaceOf(config, cell)?.elements ?? 0, stateCount);
}

/** Throws an `InputError` for a plan that has such a fault. */
export function checkPlanFits(config: Config, cell: CellConfig, plan: LivePlan, stateCount = 0): void {
  const fault = planFault(config, cell, plan, stateCount);
  if (fault !== undefined) throw new InputError(`plan ${plan.id} does not fit: ${fault}`);
}

import { patternFault } from "../model/pattern.ts";
import { type LivePlan, sum } from "../model/plan.ts";
import { InputError } from "../support/errors.ts";
import { type CellConfig, type Config, surfaceOf } from "./config.ts";

const POWER_TOLERANCE = 1e-6;

export function powerW({ helpers }: LivePlan): number {
  return sum(helpers.flatMap(({ precoder }) => precoder.map((part) => part * part)));
}

function planFault(config: Config, cell: CellConfig, plan: LivePlan, stateCount: number): string | undefined {
  const { antennas, powerW: budgetW } = config.radio;
  const names = plan.helpers.map((helper) => helper.cell);
  const stranger = names.find((name) => !cell.neighbours.includes(name));
  if (stranger !== undefined) return `${stranger} is no neighbour of ${cell.id}`;
  if (new Set(names).size < names.length) return "it has a helper twice";
  if (names.length > antennas || plan.helpers.some(({ precoder }) => precoder.length !== 2 * antennas)) {
    return `it is not for ${antennas} antennas`;
  }
  if (powerW(plan) > budgetW * (1 + POWER_TOLERANCE)) return `it takes ${powerW(plan)} W of a budget of ${budgetW} W`;
  return plan.pattern && patternFault(plan.pattern, surfaceOf(config, cell)?.elements ?? 0, stateCount);
}

/** Throws an `InputError` for a plan that this cell, or its RIS with so many states, must not run. */
export function checkPlanFits(config: Config, cell: CellConfig, plan: LivePlan, stateCount = 0): void {
  const fault = planFault(config, cell, plan, stateCount);
  if (fault !== undefined) throw new InputError(`plan ${plan.id} does not fit: ${fault}`);
}

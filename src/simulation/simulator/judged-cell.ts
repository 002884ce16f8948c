import type { Duty } from "../../agents/cell/equipment.ts";
import type { Bus } from "../../bus/bus.ts";
import type { CellFaultKind } from "../../bus/faults.ts";
import type { CellState } from "../../bus/messages/recovery.ts";
import type { CellConfig, Config } from "../../config/config.ts";
import { type BothWays, bothWays } from "../../model/direction.ts";
import type { Air, SimulatedRadio } from "./simulated-radio.ts";

/** A cell as the simulator knows it, whether its cable and agent are simulated too or real. The fields are ground truth. */
export interface JudgedCell extends Duty {
  readonly config: CellConfig;
  readonly radio: SimulatedRadio;
  readonly alive: boolean;
  /** Counts its starts. */
  readonly boots: number;
  readonly cableWhole: boolean;
  readonly loadBps: BothWays;
  /** Its load is a count of real packets, which is too late and too noisy to hold grants and admissions to. */
  readonly loadIsMeasured?: boolean;
  /** As a helper, for each cut cell. */
  readonly admittedBps: ReadonlyMap<string, BothWays>;
  /** What its agent holds; nothing while it has crashed. */
  readonly state: Pick<CellState, "fence" | "grant"> | undefined;
  apply(kind: CellFaultKind, amount: number): void;
  reconfigure(cell: CellConfig, config: Config): void;
  stop(): void;
}

export interface Surroundings extends Air {
  readonly bus: Bus;
  readonly controlLink: Bus;
  /** A cell calls this when its duty or its admissions have changed. */
  changed(cell: JudgedCell): void;
}

export function spareOf({ config, loadBps }: JudgedCell): BothWays {
  return bothWays((direction) => Math.max(0, config.capacityBps - loadBps[direction]));
}

/** Whether it can carry anything for another cell. */
export function canHelp(cell: JudgedCell | undefined): cell is JudgedCell {
  return cell?.alive === true && cell.cableWhole && !cell.onAir;
}

import type { Messenger } from "../../bus/messenger.ts";
import type { CellConfig, Config, Timers } from "../../config/config.ts";
import type { Clock } from "../../support/clock.ts";
import type { Equipment } from "./equipment.ts";

export interface CellParts {
  readonly config: Config;
  readonly cell: CellConfig;
  readonly clock: Clock;
  /** The bus, which the cell reaches over its cable if it has a control link. */
  readonly cable: Messenger;
  /**
   * The low-rate control link to the neighbours. It carries the same messages as the bus. A cell has none where a cut
   * leaves it on the bus: its beacons then go there, and nothing needs relaying.
   */
  readonly air: Messenger | undefined;
  readonly equipment: Equipment;
}

const REFRESH_MS = 50;

/** A link report, or the schedule in a beacon, is sent when it changes, and again after this many heartbeats. */
export function refreshTicks({ heartbeatMs }: Pick<Timers, "heartbeatMs">): number {
  return Math.ceil(REFRESH_MS / heartbeatMs);
}

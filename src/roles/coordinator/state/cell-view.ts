import type { CellState, Solved } from "../../../bus/messages/recovery.ts";
import type { Interference, LinkState, Pilots } from "../../../bus/messages/telemetry.ts";
import type { CellConfig } from "../../../config/config.ts";
import { type BothWays, bothWays, NOTHING } from "../../../model/direction.ts";
import type { Pattern } from "../../../model/pattern.ts";
import type { RisView } from "./ris-state.ts";

/** All that has been heard about one cell. Absent means unknown. Only `ClusterState` writes it. */
export interface CellRecord {
  cell: CellConfig;
  ris: RisView | undefined;
  /** The cells that may help it: its neighbours, and those further off that its pilots have reached. */
  helpers: readonly string[];
  link?: LinkState;
  /** When the detector confirmed the present cut. */
  cutAtMs?: number;
  /** `atMs` is absent for a load from the config. */
  load?: { readonly bps: BothWays; readonly atMs: number | undefined; readonly heardAtMs: number };
  csi?: {
    readonly version: string;
    readonly geometry: string | undefined;
    readonly atMs: number;
    readonly heardAtMs: number;
  };
  /**
   * The CSI that was sounded before the cell or its RIS moved, which aggregators with an older config still offer. It is
   * known by its geometry, or by its version where it states none.
   */
  voidCsi?: string;
  interference: readonly Interference[];
  state?: CellState;
  stateHeardAtMs?: number;
  /** With when it came, and under which of our own radio settings. */
  standby?: Solved & { readonly atMs: number; readonly ourRadioId: string };
  /** The latest pilots of a cell on the air, with the pattern that the RIS showed for them. */
  pilots?: { readonly value: Pilots; readonly pattern: Pattern | undefined; readonly atMs: number };
  /** Pilots that were dropped, and must not come back with the cell's next repeat. */
  voidPilots?: string;
}

export type CellView = Readonly<CellRecord>;

/** Real traffic needs some air time against its main direction too, if only for acknowledgements. */
const LEAST_RETURN_SHARE = 0.1;

/** Silence is only suspicion, so a suspect cable counts as working. */
export function mayWork(link: LinkState | undefined): boolean {
  return link?.link === "up" || link?.link === "suspect";
}

export function demandOf({ load }: CellView): BothWays {
  return load?.bps ?? NOTHING;
}

/** The proportion in which the cell's schedules should carry up and down traffic, in bit/s. */
export function trafficMixOf(view: CellView): BothWays {
  const demandBps = demandOf(view);
  const capabilities = view.state?.capabilities;
  if (!capabilities?.down) return { up: demandBps.up, down: 0 };
  if (!capabilities.forwards) return demandBps;
  // A cell that is all but idle gives no hint of what its users will want.
  const leastBps =
    LEAST_RETURN_SHARE * Math.max(demandBps.up, demandBps.down, LEAST_RETURN_SHARE * view.cell.capacityBps);
  return bothWays((direction) => Math.max(demandBps[direction], leastBps));
}

/** What receivers have measured of the cell's traffic on the air; nothing where they measure nothing. */
export function deliveredOf({ state }: CellView): BothWays | undefined {
  return state?.delivery && { up: state.delivery.upBps, down: state.delivery.downBps };
}

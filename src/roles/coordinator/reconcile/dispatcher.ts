import type { CellCommand, RisCommand } from "../../../bus/messages/recovery.ts";
import type { Epoch } from "../../../model/fence.ts";
import type { Grants } from "../allocation/grants.ts";
import type { CellView } from "../state/cell-view.ts";
import type { ClusterState } from "../state/cluster-state.ts";
import type { RisView } from "../state/ris-state.ts";
import type { Action } from "./actions.ts";
import { Commands } from "./commands.ts";

type Sending = "ifNew" | "repeat";

/** Turns what has been granted into fenced commands for cells and surfaces. */
export class Dispatcher {
  readonly #cluster: ClusterState;
  readonly #grants: Grants;
  readonly #toCells: Commands<Omit<CellCommand, "fence">>;
  readonly #toSurfaces: Commands<Omit<RisCommand, "fence">>;

  constructor(epoch: Epoch, cluster: ClusterState, grants: Grants) {
    this.#cluster = cluster;
    this.#grants = grants;
    this.#toCells = new Commands(epoch);
    this.#toSurfaces = new Commands(epoch);
  }

  /** `needsAir`: the cell is cut, drained or drilled, and so is not told to use its cable. */
  commandCell(view: CellView, needsAir: boolean, how: Sending, nowMs: number): Action[] {
    if (view.link === undefined) return [];
    const { direct } = this.#grants.standbyOf(view);
    const { policy } = this.#cluster;
    const keepBack = policy.inMaintenance(view.cell.id) ? 1 : policy.keepBack;
    const order = { direct, keepBack, ...(needsAir ? { grant: this.#grants.of(view)?.grant } : { release: true }) };
    const command = this.#toCells[how](view.cell.id, order, nowMs);
    return command ? [{ kind: "command-cell", cell: view.cell.id, command }] : [];
  }

  commandRis({ id, reading }: RisView, how: Sending, nowMs: number): Action[] {
    // Neither a RIS that was never read, nor one held for a cell that no detector has judged, is ours to change.
    if (reading === undefined) return [];
    const holder = this.#cluster.cells.get(reading.holder);
    if (holder !== undefined && holder.link === undefined) return [];
    const hold = this.#grants.holdOn(id);
    const command = this.#toSurfaces[how](id, hold ? { hold } : { release: true }, nowMs);
    return command ? [{ kind: "command-ris", ris: id, command }] : [];
  }

  /** Sends again what a cell that is off its cable, or its RIS, has not confirmed. It cannot wait for the next repeat. */
  retry({ cell, state, ris }: CellView, nowMs: number): Action[] {
    const actions: Action[] = [];
    const risCommand = ris && this.#toSurfaces.retry(ris.id, ris.reading?.fence, nowMs);
    if (risCommand) actions.push({ kind: "command-ris", ris: ris.id, command: risCommand });
    const command = this.#toCells.retry(cell.id, state?.fence, nowMs);
    if (command) actions.push({ kind: "command-cell", cell: cell.id, command });
    return actions;
  }
}

import type { Operation } from "../../bus/messages/operations.ts";
import type { CellStatus } from "../../bus/messages/status.ts";
import type { Config } from "../../config/config.ts";
import { type Epoch, sameEpoch } from "../../model/fence.ts";
import type { Incident } from "../../model/incident.ts";
import type { Action } from "./reconcile/actions.ts";
import { Leader } from "./reconcile/leader.ts";
import { ClusterState, type Observation } from "./state/cluster-state.ts";
import { withChange } from "./state/history.ts";
import { estimatedTime, Incidents, type Moment } from "./state/incidents.ts";

export type CoordinatorEvent =
  | Observation
  | { readonly kind: "operation"; readonly cell: string; readonly operation: Operation }
  /** The leader's word, from which a follower learns of incidents and drains. */
  | { readonly kind: "status"; readonly cell: string; readonly status: CellStatus }
  /** The incidents that the store has as open. */
  | { readonly kind: "stored"; readonly incidents: readonly Incident[] };

const REMOVED = "the cell was removed from the config";

/**
 * The coordinator's core, with no bus and no clock of its own. `step` takes in one event and only notes what it puts in
 * doubt. `ready` then decides once for all the events since the last call. It always observes, and it decides while it
 * is given an epoch.
 */
export class Coordinator {
  readonly #cluster: ClusterState;
  readonly #incidents = new Incidents();
  /** The latest status of each cell: our own while we lead, and the leader's while we follow. */
  readonly #statuses = new Map<string, CellStatus>();
  #leader: Leader | undefined;
  #records: Action[] = [];

  constructor(config: Config) {
    this.#cluster = new ClusterState(config);
  }

  get commanding(): boolean {
    return this.#leader !== undefined;
  }

  get incidents(): Incident[] {
    return this.#incidents.all;
  }

  get statuses(): ReadonlyMap<string, CellStatus> {
    return this.#statuses;
  }

  /** Throws an `InputError` for an event that does not fit the config. */
  step(event: CoordinatorEvent, moment: Moment, epoch: Epoch | undefined): void {
    this.#checkEpoch(epoch);
    switch (event.kind) {
      case "operation":
        this.#leader?.operate(this.#cluster.cells.get(event.cell)!, event.operation, moment);
        break;
      case "status":
        if (epoch === undefined) this.#follow(event.cell, event.status, moment.nowMs);
        break;
      case "stored":
        for (const incident of event.incidents) this.#adopt(incident, moment);
        break;
      default:
        for (const change of this.#cluster.observe(event, moment.nowMs)) this.#leader?.notice(change);
    }
    if (event.kind === "config") this.#forgetRemovedCells(moment);
    if (event.kind === "tick") this.#tick(epoch, moment);
  }

  ready(moment: Moment, epoch: Epoch | undefined): Action[] {
    this.#checkEpoch(epoch);
    const actions = [...(this.#leader?.ready(moment) ?? []), ...this.#records];
    this.#records = [];
    for (const action of actions) if (action.kind === "status") this.#statuses.set(action.cell, action.status);
    return actions;
  }

  #checkEpoch(epoch: Epoch | undefined): void {
    if (this.#leader && !(epoch && sameEpoch(epoch, this.#leader.epoch))) this.#leader = undefined;
  }

  #tick(epoch: Epoch | undefined, moment: Moment): void {
    if (epoch === undefined || !this.#cluster.complete(moment.nowMs)) return;
    this.#leader ??= new Leader(epoch, this.#cluster, this.#incidents, this.#statuses, moment);
    this.#leader.tick();
  }

  /** Followers log a closed incident too, in case the leader dies before the store has it. It is written once. */
  #follow(cell: string, status: CellStatus, nowMs: number): void {
    const { incident } = status;
    this.#statuses.set(cell, status);
    this.#incidents.follow(cell, incident, nowMs);
    if (incident?.stage === "restored") this.#records.push({ kind: "record", incident, before: incident });
  }

  /** A stored incident that cannot go on, because its cell has a newer one or is gone from the config, is closed. */
  #adopt(stored: Incident, moment: Moment): void {
    const view = this.#cluster.cells.get(stored.cell);
    if (view && this.#incidents.adopt(stored)) this.#leader?.track(view, "a new leader took over");
    else this.#close(stored, view ? "a newer incident replaced it" : REMOVED, moment);
  }

  #forgetRemovedCells(moment: Moment): void {
    const { cells } = this.#cluster;
    for (const cell of this.#statuses.keys()) if (!cells.has(cell)) this.#statuses.delete(cell);
    for (const incident of this.#incidents.all.filter(({ cell }) => !cells.has(cell))) {
      this.#incidents.update({ ...incident, stage: "restored" });
      if (this.#leader) this.#close(incident, REMOVED, moment);
    }
  }

  #close(open: Incident, cause: string, moment: Moment): void {
    const restoredAtMs = estimatedTime(open, undefined, moment);
    const incident = withChange({ ...open, stage: "restored", restoredAtMs }, cause, restoredAtMs);
    this.#records.push({ kind: "record", incident, before: incident });
  }
}

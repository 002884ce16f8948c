import type { CellStatus } from "../../bus/messages/status.ts";
import type { Config } from "../../config/config.ts";
import { type Epoch, sameEpoch } from "../../model/fence.ts";
import type { Incident } from "../../model/incident.ts";
import { type Action, Leader, type Moment } from "./reconcile/leader.ts";
import { type CellView, ClusterState, type Observation } from "./state/cluster-state.ts";

export type CoordinatorEvent =
  | Observation
  | { readonly kind: "tick" }
  /** The leader's word, from which a follower learns of incidents. */
  | { readonly kind: "status"; readonly cell: string; readonly status: CellStatus }
  /** The incidents that the store has as open. */
  | { readonly kind: "stored"; readonly incidents: readonly Incident[] };

/** Observes always, and decides while it is given an epoch. */
export class Coordinator {
  readonly cluster: ClusterState;
  readonly #incidents = new Map<CellView, Incident>();
  #term: Leader | undefined;

  constructor(config: Config) {
    this.cluster = new ClusterState(config);
  }

  get commanding(): boolean {
    return this.#term !== undefined;
  }

  get incidents(): Incident[] {
    return [...this.#incidents.values()];
  }

  step(event: CoordinatorEvent, moment: Moment, epoch: Epoch | undefined): Action[] {
    if (!(epoch && this.#term && sameEpoch(epoch, this.#term.epoch))) this.#term = undefined;
    switch (event.kind) {
      case "tick":
        this.cluster.tick(moment.nowMs);
        return this.#term?.tick(moment) ?? this.#begin(epoch, moment);
      case "status":
        return epoch === undefined ? this.#follow(event.cell, event.status.incident) : [];
      case "stored":
        return event.incidents.flatMap((incident) => this.#adopt(incident, moment));
      default:
        return this.#observe(event, moment);
    }
  }

  #begin(epoch: Epoch | undefined, moment: Moment): Action[] {
    if (epoch === undefined || !this.cluster.complete(moment.nowMs)) return [];
    this.#term = new Leader(epoch, this.cluster, this.#incidents);
    return this.#term.linksChanged([...this.cluster.cells.values()], moment);
  }

  #observe(event: Observation, moment: Moment): Action[] {
    const changed = this.cluster.observe(event, moment.nowMs);
    const term = this.#term;
    if (term === undefined) return [];
    switch (event.kind) {
      case "links":
        return term.linksChanged(changed, moment);
      case "policy":
        return [];
      case "solved":
        return term.solved(this.cluster.cells.get(event.cell)!, moment);
      case "ris-state":
        return term.reconcile(({ cell }) => cell.ris === event.ris, moment);
      default:
        // A helper's new load waits for the next tick: the helper itself admits no more than its spare.
        return term.reconcile(({ cell }) => cell.id === event.cell, moment);
    }
  }

  /** Followers log a closed incident too, in case the leader dies before the store has it. It is written once. */
  #follow(cell: string, incident: Incident | undefined): Action[] {
    const view = this.cluster.cells.get(cell)!;
    if (incident?.cell === cell && incident.stage !== "restored") this.#incidents.set(view, incident);
    else this.#incidents.delete(view);
    return incident?.stage === "restored" ? [{ kind: "record", incident, before: incident }] : [];
  }

  /** A stored incident that cannot go on, because its cell has a newer one or is gone from the config, is closed. */
  #adopt(stored: Incident, { wallMs }: Moment): Action[] {
    const view = this.cluster.cells.get(stored.cell);
    if (view && !this.#incidents.has(view)) this.#incidents.set(view, stored);
    if (view && this.#incidents.get(view)!.id === stored.id) return [];
    const incident: Incident = { ...stored, stage: "restored", restoredAtMs: wallMs };
    return [{ kind: "record", incident, before: incident }];
  }
}

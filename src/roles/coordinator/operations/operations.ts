import type { Operation } from "../../../bus/messages/operations.ts";
import type { CellStatus } from "../../../bus/messages/status.ts";
import { conflictGroups } from "../allocation/conflict-groups.ts";
import type { Claimant, Grants } from "../allocation/grants.ts";
import type { Action } from "../reconcile/actions.ts";
import { type CellView, demandOf } from "../state/cell-view.ts";
import type { ClusterState } from "../state/cluster-state.ts";
import type { Moment } from "../state/incidents.ts";
import { Drains } from "./drains.ts";
import { Drills } from "./drills.ts";
import { Requests } from "./requests.ts";

export interface OperationParts {
  readonly cluster: ClusterState;
  readonly grants: Grants;
  /** The cells that are off their cables, or on their way back. */
  readonly offCable: ReadonlySet<CellView>;
  readonly onChange: (view: CellView, cause: string) => void;
}

/** What operators ask of the leader: drains and drills. */
export class Operations {
  readonly #parts: OperationParts;
  readonly #requests = new Requests();
  readonly #drains: Drains;
  readonly #drills: Drills;

  constructor(parts: OperationParts) {
    const requests = this.#requests;
    this.#parts = parts;
    const onDrain = (view: CellView, cause: string): void => {
      if (this.isDrained(view.cell.id)) this.#drills.giveWay(`${view.cell.id} is being drained`);
      parts.onChange(view, cause);
    };
    this.#drains = new Drains({ ...parts, requests, onChange: onDrain });
    this.#drills = new Drills({ ...parts, requests, busyAround: (view) => this.#busyAround(view) });
  }

  /** Takes the drain from the last leader's status. Where no status was heard, the grant that the cell runs has it. */
  adopt(view: CellView, lastStatus: CellStatus | undefined, moment: Moment): void {
    const drain = lastStatus ? lastStatus.drain : view.state?.grant?.drain;
    if (drain) this.#drains.adopt(view, drain, lastStatus?.drainLeftMs, moment);
    if (lastStatus?.drill) this.#drills.adopt(view.cell.id, lastStatus.drill);
  }

  isDrained(cell: string): boolean {
    return this.#drains.of(cell) !== undefined;
  }

  /** What the cell needs the air for, if it is drained or drilled. */
  claimOf(view: CellView): Claimant | undefined {
    const drain = this.#drains.of(view.cell.id);
    if (drain) return { view, demandBps: demandOf(view), purpose: "drain", drain };
    const demandBps = this.#drills.demandOf(view);
    return demandBps && { view, demandBps, purpose: "drill" };
  }

  statusOf({ cell: { id } }: CellView, nowMs: number): Pick<CellStatus, "drain" | "drainLeftMs" | "drill"> {
    return { drain: this.#drains.of(id), drainLeftMs: this.#drains.leftMs(id, nowMs), drill: this.#drills.latest(id) };
  }

  request(view: CellView, operation: Operation, moment: Moment): void {
    if (!this.#requests.accept(view.cell.id, operation.id)) return;
    if (operation.kind === "drill") this.#drills.request(view, operation.id);
    else if (operation.kind === "undrain") this.#drains.undrain(view, operation, moment.nowMs);
    else this.#drains.drain(view, operation, moment);
  }

  giveWayTo({ cell }: CellView): void {
    this.#drills.giveWay(`${cell.id} is cut`);
  }

  /** Call at each of the cell's turns, for what the policy asks of it. */
  followPolicy(view: CellView, armed: boolean, wallMs: number): void {
    if (this.#parts.cluster.config.observe) return;
    this.#drains.followPolicy(view, wallMs);
    if (armed) this.#drills.followTimer(view, wallMs);
  }

  /** Moves every drain and drill on as far as the state allows, and returns the answers that are ready. */
  settle(moment: Moment): Action[] {
    this.#drains.settle(moment);
    this.#drills.settle(moment);
    return this.#requests.takeAnswers();
  }

  #busyAround(view: CellView): string | undefined {
    if (this.isDrained(view.cell.id)) return `${view.cell.id} is drained`;
    const needsAir = (other: CellView): boolean => other.link?.link === "cut" || this.isDrained(other.cell.id);
    const users = [...this.#parts.offCable].filter(needsAir);
    const group = conflictGroups([view, ...users])[0]!;
    const user = group.find(needsAir);
    return user && `${user.cell.id} is on the air, and a drill would take from it`;
  }
}

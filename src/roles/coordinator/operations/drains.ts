import type { Operation } from "../../../bus/messages/operations.ts";
import { carriedShare } from "../../../model/direction.ts";
import { type Drain, planBps } from "../../../model/plan.ts";
import { someOf } from "../../../support/text.ts";
import type { Grants } from "../allocation/grants.ts";
import { type CellView, deliveredOf, demandOf, mayWork } from "../state/cell-view.ts";
import type { ClusterState } from "../state/cluster-state.ts";
import type { Moment } from "../state/incidents.ts";
import { type Outcome, type Requests, rateText, refusal } from "./requests.ts";

/** A cell that has not moved its traffic by then is taken not to be able to. */
const MOVE_MS = 5000;
/** A maintenance window's drain that the air has failed is tried again after this long. */
const RETRY_MS = 60_000;
/** What counts as the whole demand, as loads and measurements never agree to the bit. */
const ALL = 0.99;

export interface DrainParts {
  readonly cluster: ClusterState;
  readonly grants: Grants;
  readonly requests: Requests;
  /** A drain has begun or is to end. */
  readonly onChange: (view: CellView, cause: string) => void;
}

interface Waiting {
  readonly operation: Operation;
  readonly view: CellView;
  /** The request began the drain, and did not just change one that ran. */
  readonly began: boolean;
  dueAtMs: number;
}

/** The cells whose traffic is kept on the air on purpose, and the operators who wait for one to move. */
export class Drains {
  readonly #parts: DrainParts;
  readonly #drains = new Map<string, Drain>();
  /** Drains that are over, but whose cable has been pulled and plugged in again, and still waits to be restored. */
  readonly #ending = new Set<string>();
  /** Since when the air has not carried a drained cell whose cable still works. */
  readonly #shortSinceMs = new Map<string, number>();
  readonly #retryAtMs = new WeakMap<CellView, number>();
  readonly #waiting = new Set<Waiting>();

  constructor(parts: DrainParts) {
    this.#parts = parts;
  }

  of(cell: string): Drain | undefined {
    return this.#drains.get(cell);
  }

  /** Takes over a drain from the last leader. */
  adopt(view: CellView, drain: Drain): void {
    this.#begin(view, drain);
  }

  drain(view: CellView, operation: Operation, { nowMs, wallMs }: Moment): void {
    const known = this.of(view.cell.id);
    const obstacle = known ? undefined : this.#obstacleTo(view, operation.force);
    if (obstacle) {
      this.#parts.requests.answer(view.cell.id, operation.id, obstacle);
      return;
    }
    const untilMs = operation.forMs === undefined ? undefined : wallMs + operation.forMs;
    this.#begin(view, {
      sinceMs: known?.sinceMs ?? wallMs,
      untilMs,
      byPolicy: false,
      forced: operation.force || known?.forced || undefined,
    });
    this.#waiting.add({ operation, view, began: known === undefined, dueAtMs: nowMs + MOVE_MS });
  }

  undrain(view: CellView, operation: Operation, nowMs: number): void {
    const { cluster, requests } = this.#parts;
    const { id } = view.cell;
    const pulled = view.link?.link === "cut" && !view.link.repaired;
    if (pulled && (!operation.force || !this.of(id))) {
      requests.answer(
        id,
        operation.id,
        refusal(`${id}'s cable is cut, so its traffic stays on the air. Repair it first`),
      );
    } else if (cluster.policy.drained.has(id)) {
      requests.answer(id, operation.id, refusal(`a maintenance window keeps ${id} drained. End it in the A1 policy`));
    } else {
      this.#end(view);
      this.#waiting.add({ operation, view, began: false, dueAtMs: nowMs + MOVE_MS });
    }
  }

  /** Begins the drain that a maintenance window asks for, as soon as the demand fits, and ends it with the window. */
  followPolicy(view: CellView, wallMs: number): void {
    const wanted = this.#parts.cluster.policy.drained.has(view.cell.id);
    const drain = this.of(view.cell.id);
    const failedLately = wallMs < (this.#retryAtMs.get(view) ?? 0);
    if (wanted && !drain && !failedLately && !this.#obstacleTo(view, false))
      this.#begin(view, { sinceMs: wallMs, byPolicy: true });
    else if (!wanted && drain?.byPolicy) this.#end(view);
  }

  /** Ends the drains whose time is up, and answers those who wait. */
  settle({ nowMs, wallMs }: Moment): void {
    for (const [id, { untilMs = Number.POSITIVE_INFINITY }] of this.#drains) {
      const view = this.#parts.cluster.cells.get(id);
      if (view === undefined) this.#drains.delete(id);
      else if (wallMs >= untilMs || this.#ending.has(id)) this.#end(view);
      else if (this.#strands(view, nowMs)) {
        this.#retryAtMs.set(view, wallMs + RETRY_MS);
        this.#end(view);
      }
    }
    for (const waiting of this.#waiting) {
      const outcome =
        waiting.operation.kind === "drain" ? this.#drained(waiting, nowMs) : this.#undrained(waiting, nowMs);
      if (outcome === undefined) continue;
      this.#waiting.delete(waiting);
      this.#parts.requests.answer(waiting.view.cell.id, waiting.operation.id, outcome);
    }
  }

  /** Users must not be kept on air that fails them beside a cable that works, unless the operator has asked for that. */
  #strands(view: CellView, nowMs: number): boolean {
    const { id } = view.cell;
    const failing = view.link?.link === "up" && !this.of(id)!.forced && !this.#isCarried(view);
    if (!failing) this.#shortSinceMs.delete(id);
    else if (!this.#shortSinceMs.has(id)) this.#shortSinceMs.set(id, nowMs);
    return nowMs - (this.#shortSinceMs.get(id) ?? nowMs) > MOVE_MS;
  }

  /** Our latest grant follows what the receivers measure, so it shows what the air really carries. */
  #isCarried(view: CellView): boolean {
    return carriedShare(planBps(this.#parts.grants.of(view)?.grant?.plan), demandOf(view)) >= ALL;
  }

  #begin(view: CellView, drain: Drain): void {
    this.#shortSinceMs.delete(view.cell.id);
    this.#drains.set(view.cell.id, drain);
    this.#ending.delete(view.cell.id);
    this.#parts.onChange(view, "it is drained");
  }

  #end(view: CellView): void {
    const { id } = view.cell;
    // To end it now would open an incident for a cable that is already repaired.
    if (view.link?.repaired && this.#drains.has(id)) {
      this.#ending.add(id);
      return;
    }
    this.#ending.delete(id);
    if (this.#drains.delete(id)) this.#parts.onChange(view, "its drain ended");
  }

  #obstacleTo(view: CellView, force: boolean): Outcome | undefined {
    const { cluster, grants } = this.#parts;
    const { cell, link, state, ris } = view;
    if (!mayWork(link)) return refusal(`${cell.id} is ${link?.link ?? "not heard of yet"}`);
    if (state?.fault) return refusal(`${cell.id} cannot apply its state: ${state.fault}`.slice(0, 1024));
    const standby = grants.standbyOn(view, (helper) => grants.unclaimedSpareBps(view, helper));
    if (standby.direct === undefined) return refusal(`${cell.id} has no standby schedule. doctor says why`);

    const risFree = ris?.reachable && cluster.policy.mayBorrow(cell.ris) && grants.isFree(ris.id);
    const demandBps = demandOf(view);
    const [bestBps] = [planBps(standby.direct), planBps(risFree ? standby.ris : undefined)].sort(
      (a, b) => carriedShare(b, demandBps) - carriedShare(a, demandBps),
    );
    const plannedBps = bestBps!.up + bestBps!.down;
    const borrowers = grants.borrowersOf(cell.id);
    if (force) return undefined;
    if (borrowers.length > 0)
      return { failure: `${cell.id}'s cable carries traffic of ${someOf(borrowers)}`, plannedBps };
    if (carriedShare(bestBps!, demandBps) >= ALL) return undefined;
    return { failure: `the air would carry ${rateText(bestBps!)} of ${cell.id}'s ${rateText(demandBps)}`, plannedBps };
  }

  #drained({ view, began, dueAtMs }: Waiting, nowMs: number): Outcome | undefined {
    const { cell, state } = view;
    const grantedBps = planBps(state?.grant?.plan);
    const deliveredBps = deliveredOf(view);
    const figures = {
      plannedBps: grantedBps.up + grantedBps.down,
      deliveredBps: deliveredBps && deliveredBps.up + deliveredBps.down,
    };
    if (!this.of(cell.id)) return { failure: `${cell.id}'s drain was ended before it took effect`, ...figures };
    const moved = Boolean(state?.onAir && state.grant?.settled);
    if (moved && (this.of(cell.id)!.forced || this.#isCarried(view)) && isConfirmed(view)) {
      return { failure: "", ...figures };
    }
    if (nowMs < dueAtMs) return undefined;
    const undone = began && view.link?.link !== "cut";
    if (undone) this.#end(view);
    const what =
      moved || deliveredBps
        ? `the air carried ${rateText(deliveredBps ?? grantedBps)} of its ${rateText(demandOf(view))}`
        : "it did not move";
    return { failure: `${cell.id} ${undone ? "stays on its cable" : "stays drained"}: ${what}`, ...figures };
  }

  #undrained(waiting: Waiting, nowMs: number): Outcome | undefined {
    const { cell, link, state } = waiting.view;
    const stillPulled = waiting.operation.force && link?.link === "cut" && !link.repaired;
    if (stillPulled || (!state?.onAir && !this.of(cell.id))) return { failure: "", plannedBps: 0 };
    // A cable that was pulled is used again only after the wait to restore, however long that is.
    if (link?.repaired) waiting.dueAtMs = nowMs + MOVE_MS;
    return nowMs < waiting.dueAtMs ? undefined : refusal(`${cell.id} has not returned to its cable`);
  }
}

/** Where the cell's receivers measure, they have measured the plan that it runs now, and its traffic arrives. */
function isConfirmed(view: CellView): boolean {
  const { delivery, grant } = view.state ?? {};
  if (delivery === undefined) return true;
  const { up, down } = demandOf(view);
  return (
    delivery.plan === grant?.plan.id &&
    (delivery.upBps + delivery.downBps > 0 || up + down === 0 || delivery.supportedBps.some((bps) => bps > 0))
  );
}

import type { Operation } from "../../../bus/messages/operations.ts";
import type { BothWays } from "../../../model/direction.ts";
import { type Drain, planBps } from "../../../model/plan.ts";
import type { Grants } from "../allocation/grants.ts";
import { type CellView, deliveredOf, demandOf } from "../state/cell-view.ts";
import type { ClusterState } from "../state/cluster-state.ts";
import type { Moment } from "../state/incidents.ts";
import { carriesDemand, obstacleToDrain } from "./obstacles.ts";
import { type Outcome, type Requests, rateText, refusal } from "./requests.ts";

/** A cell that has not moved its traffic by then is taken not to be able to. */
const MOVE_MS = 5000;
/** An unforced drain ends when the air has not carried the demand for this long, and the cable still works. */
const SHORTFALL_MS = 5000;
/** A maintenance window's drain that the air has failed is tried again after this long. */
const RETRY_MS = 60_000;
/** While a maintenance window's drain is refused, the warning is repeated this often. */
const WARN_MS = 60_000;
/**
 * A window also lapses while its gateway restarts. So a window's drain whose cable is out stays for this long, and only
 * then does the cable count as cut. The traffic is on the air either way.
 */
const WINDOW_GRACE_MS = 30_000;

export interface DrainParts {
  readonly cluster: ClusterState;
  readonly grants: Grants;
  readonly requests: Requests;
  /** A drain has begun or is to end. */
  readonly onChange: (view: CellView, cause: string) => void;
}

/** A drain in force. The times are on the monotonic clock. */
interface Running {
  readonly drain: Drain;
  /** Absent for a drain with no set time. */
  readonly endsAtMs?: number;
  /** It is over, but its cable has been pulled and plugged in again, and still waits to be restored. */
  ending?: boolean;
  /** Since when the air has not carried the demand, while the cable works. */
  shortSinceMs?: number;
  /** Since when no maintenance window has asked for it. */
  unwantedSinceMs?: number;
}

/** An operator's request that has not been answered yet. */
interface Waiting {
  readonly operation: Operation;
  readonly view: CellView;
  /** The request has begun or ended the drain. One that only changes a running drain has not. */
  acted: boolean;
  dueAtMs: number;
}

/** The cells whose traffic is kept on the air on purpose, and the operators who wait for one to move. */
export class Drains {
  readonly #parts: DrainParts;
  readonly #running = new Map<string, Running>();
  readonly #retryAtMs = new WeakMap<CellView, number>();
  readonly #warnAtMs = new WeakMap<CellView, number>();
  readonly #waiting = new Set<Waiting>();

  constructor(parts: DrainParts) {
    this.#parts = parts;
  }

  of(cell: string): Drain | undefined {
    return this.#running.get(cell)?.drain;
  }

  /** Nothing unless the cell is drained for a set time. */
  leftMs(cell: string, nowMs: number): number | undefined {
    const endsAtMs = this.#running.get(cell)?.endsAtMs;
    return endsAtMs === undefined ? undefined : Math.max(0, endsAtMs - nowMs);
  }

  /** Takes over a drain from the last leader, which may have said how much of its time was left. */
  adopt(view: CellView, drain: Drain, statedLeftMs: number | undefined, { nowMs, wallMs }: Moment): void {
    const leftMs = statedLeftMs ?? timeLeftMs(drain, wallMs);
    this.#begin(view, { drain, endsAtMs: leftMs === undefined ? undefined : nowMs + leftMs });
  }

  drain(view: CellView, operation: Operation, { nowMs, wallMs }: Moment): void {
    const { force, forMs } = operation;
    const known = this.of(view.cell.id);
    const obstacle = known ? undefined : obstacleToDrain(view, force, this.#parts);
    if (obstacle) {
      this.#parts.requests.answer(view.cell.id, operation.id, obstacle);
      return;
    }
    const drain = {
      sinceMs: known?.sinceMs ?? wallMs,
      untilMs: forMs === undefined ? undefined : wallMs + forMs,
      byPolicy: false,
      forced: force || known?.forced || undefined,
    };
    this.#begin(view, { drain, endsAtMs: forMs === undefined ? undefined : nowMs + forMs });
    this.#waiting.add({ operation, view, acted: known === undefined, dueAtMs: nowMs + MOVE_MS });
  }

  undrain(view: CellView, operation: Operation, nowMs: number): void {
    const { cluster, requests } = this.#parts;
    const { id } = view.cell;
    if (cluster.policy.drained.has(id)) {
      requests.answer(id, operation.id, refusal(`a maintenance window keeps ${id} drained. End it in the A1 policy`));
    } else {
      this.#waiting.add({ operation, view, acted: false, dueAtMs: nowMs + MOVE_MS });
    }
  }

  /** Begins the drain that a maintenance window asks for, as soon as the demand fits. */
  followPolicy(view: CellView, wallMs: number): void {
    const { cluster, requests } = this.#parts;
    const { id } = view.cell;
    if (!cluster.policy.drained.has(id) || this.of(id)) {
      this.#warnAtMs.delete(view);
      return;
    }
    if (wallMs < (this.#retryAtMs.get(view) ?? 0)) return;
    const obstacle = obstacleToDrain(view, false, this.#parts);
    if (obstacle === undefined) {
      this.#begin(view, { drain: { sinceMs: wallMs, byPolicy: true } });
    } else if (wallMs >= (this.#warnAtMs.get(view) ?? 0)) {
      this.#warnAtMs.set(view, wallMs + WARN_MS);
      requests.warn(id, `${id} is not drained for its maintenance window: ${obstacle.failure}`);
    }
  }

  /** Ends the drains that are over, and answers those who wait. */
  settle(moment: Moment): void {
    const { nowMs } = moment;
    for (const [id, running] of this.#running) {
      const view = this.#parts.cluster.cells.get(id);
      if (view === undefined) this.#running.delete(id);
      else this.#review(view, running, moment);
    }
    for (const waiting of this.#waiting) {
      const outcome =
        waiting.operation.kind === "drain" ? this.#drained(waiting, nowMs) : this.#undrained(waiting, nowMs);
      if (outcome === undefined) continue;
      this.#waiting.delete(waiting);
      this.#parts.requests.answer(waiting.view.cell.id, waiting.operation.id, outcome);
    }
  }

  #review(view: CellView, running: Running, { nowMs, wallMs }: Moment): void {
    const { id } = view.cell;
    const { drain } = running;
    const wanted = this.#parts.cluster.policy.drained.has(id);
    const failing = view.link?.link === "up" && !drain.forced && !carriesDemand(view, this.#grantedBps(view));
    running.shortSinceMs = failing ? (running.shortSinceMs ?? nowMs) : undefined;
    running.unwantedSinceMs = drain.byPolicy && !wanted ? (running.unwantedSinceMs ?? nowMs) : undefined;

    const never = Number.POSITIVE_INFINITY;
    const { endsAtMs = never, shortSinceMs = never, unwantedSinceMs = never } = running;
    const windowClosed = nowMs >= unwantedSinceMs + (isPulled(view) ? WINDOW_GRACE_MS : 0);
    const over = running.ending || windowClosed || nowMs >= endsAtMs;
    if (over && wanted) this.#begin(view, { drain: { sinceMs: drain.sinceMs, byPolicy: true } });
    else if (over) this.#end(view);
    else if (nowMs - shortSinceMs > SHORTFALL_MS) this.#fallBack(view, wallMs);
  }

  /** Users must not be kept on air that fails them beside a cable that works. */
  #fallBack(view: CellView, wallMs: number): void {
    const { id } = view.cell;
    const carried = `the air carried ${rateText(this.#grantedBps(view))} of its ${rateText(demandOf(view))}`;
    this.#parts.requests.warn(id, `${id}'s drain has ended early, so do not pull its cable: ${carried}`);
    this.#retryAtMs.set(view, wallMs + RETRY_MS);
    this.#end(view);
  }

  /** Our latest grant follows what the receivers measure, so it shows what the air really carries. */
  #grantedBps(view: CellView): BothWays {
    return planBps(this.#parts.grants.of(view)?.grant?.plan);
  }

  #begin(view: CellView, running: Running): void {
    this.#running.set(view.cell.id, running);
    this.#parts.onChange(view, "it is drained");
  }

  #end(view: CellView): void {
    const running = this.#running.get(view.cell.id);
    if (running === undefined) return;
    // To end it now would open an incident for a cable that is already repaired.
    running.ending = view.link?.repaired;
    if (running.ending) return;
    this.#running.delete(view.cell.id);
    this.#parts.onChange(view, "its drain ended");
  }

  #drained({ view, acted, dueAtMs }: Waiting, nowMs: number): Outcome | undefined {
    const { cell, state } = view;
    const grantedBps = planBps(state?.grant?.plan);
    const deliveredBps = deliveredOf(view);
    const figures = {
      plannedBps: grantedBps.up + grantedBps.down,
      deliveredBps: deliveredBps && deliveredBps.up + deliveredBps.down,
    };
    if (!this.of(cell.id)) return { failure: `${cell.id}'s drain was ended before it took effect`, ...figures };
    const moved = Boolean(state?.onAir && state.grant?.settled);
    const enough = this.of(cell.id)!.forced || carriesDemand(view, this.#grantedBps(view));
    if (moved && enough && isConfirmed(view)) return { failure: "", ...figures };
    if (nowMs < dueAtMs) return undefined;
    const undone = acted && view.link?.link !== "cut";
    if (undone) this.#end(view);
    const what =
      moved || deliveredBps
        ? `the air carried ${rateText(deliveredBps ?? grantedBps)} of its ${rateText(demandOf(view))}`
        : "it did not move";
    return { failure: `${cell.id} ${undone ? "stays on its cable" : "stays drained"}: ${what}`, ...figures };
  }

  #undrained(waiting: Waiting, nowMs: number): Outcome | undefined {
    const { view } = waiting;
    const { cell, link, state } = view;
    // An operator undrains right after plugging the cable in, so the detector gets time to see the repair.
    if (isPulled(view)) {
      const failure = `${cell.id}'s cable is cut, so its traffic stays on the air. Repair it first`;
      return nowMs < waiting.dueAtMs ? undefined : refusal(failure);
    }
    // A cable that was pulled is used again only after the wait to restore, however long that is.
    if (!waiting.acted || link?.repaired) waiting.dueAtMs = nowMs + MOVE_MS;
    if (!waiting.acted) this.#end(view);
    waiting.acted = true;
    if (!state?.onAir && !this.of(cell.id)) return { failure: "", plannedBps: 0 };
    return nowMs < waiting.dueAtMs ? undefined : refusal(`${cell.id} has not returned to its cable`);
  }
}

function isPulled({ link }: CellView): boolean {
  return link?.link === "cut" && !link.repaired;
}

/**
 * For a drain that is known only from its cell's grant. Its times are on the clock of the leader that began it, so if
 * ours is behind, at most its whole length is left.
 */
function timeLeftMs({ sinceMs, untilMs }: Drain, wallMs: number): number | undefined {
  return untilMs === undefined ? undefined : untilMs - Math.max(sinceMs, wallMs);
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

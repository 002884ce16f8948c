import type { Drill } from "../../../bus/messages/status.ts";
import { type BothWays, bothWays, carriedShare } from "../../../model/direction.ts";
import { planBps } from "../../../model/plan.ts";
import { Random } from "../../../support/random.ts";
import type { Grants } from "../allocation/grants.ts";
import { type CellView, deliveredOf, trafficMixOf } from "../state/cell-view.ts";
import type { ClusterState } from "../state/cluster-state.ts";
import type { Moment } from "../state/incidents.ts";
import { cellFault, noStandby } from "./obstacles.ts";
import { type Outcome, type Requests, rateText, refusal } from "./requests.ts";

/** A drill passes when this share of what was planned arrives, in each direction. */
const PASS_SHARE = 0.9;
/** Long enough for a RIS to switch, and for a real host to count its probes. */
const DRILL_MS = 3000;
/** Between two drills, so that the first one's cell has left the air and its RIS shows the day pattern again. */
const REST_MS = 100;
/** An idle cell is drilled with this share of its capacity, so that there is something to measure. */
const LEAST_LOAD = 0.05;

export interface DrillParts {
  readonly cluster: ClusterState;
  readonly grants: Grants;
  readonly requests: Requests;
  /** Why the air around a cell is not free for a drill, if it is not. */
  readonly busyAround: (view: CellView) => string | undefined;
  /** A drill has begun or ended. */
  readonly onChange: (view: CellView, cause: string) => void;
}

interface Running {
  readonly view: CellView;
  /** The requests that it answers. A drill on the timer has none. */
  readonly ids: readonly string[];
  readonly demandBps: BothWays;
  readonly dueAtMs: number;
}

/** Tries standby schedules with probe traffic, one cell at a time, so that no drill disturbs another. */
export class Drills {
  readonly #parts: DrillParts;
  readonly #queue = new Map<CellView, string[]>();
  readonly #results = new Map<string, Drill>();
  /** When each cell's turn on the timer last came, on the wall clock. */
  readonly #turnAtMs = new Map<string, number>();
  #running: Running | undefined;
  #restUntilMs = Number.NEGATIVE_INFINITY;

  constructor(parts: DrillParts) {
    this.#parts = parts;
  }

  /** The probe traffic of a cell that is being drilled. */
  demandOf(view: CellView): BothWays | undefined {
    return this.#running?.view === view ? this.#running.demandBps : undefined;
  }

  latest(cell: string): Drill | undefined {
    return this.#results.get(cell);
  }

  /** Takes over a result from the last leader. */
  adopt(cell: string, drill: Drill): void {
    this.#results.set(cell, drill);
  }

  request(view: CellView, id?: string): void {
    this.#queue.set(view, [...(this.#queue.get(view) ?? []), ...(id === undefined ? [] : [id])]);
  }

  /** Call now and then for each armed cell. The first turns are spread over one period. */
  followTimer(view: CellView, wallMs: number): void {
    const everyMs = this.#parts.cluster.config.policy.drillEveryMs;
    if (everyMs === undefined || !view.state?.capabilities) return;
    const { id } = view.cell;
    const lastMs =
      this.#turnAtMs.get(id) ?? this.latest(id)?.atMs ?? wallMs - everyMs * new Random(id, "drill").uniform();
    const due = wallMs - lastMs >= everyMs && this.#parts.busyAround(view) === undefined;
    this.#turnAtMs.set(id, due ? wallMs : lastMs);
    if (due) this.request(view);
  }

  /** A drill that is broken off says nothing about the schedule, so it leaves no result behind. */
  giveWay(reason: string): void {
    if (this.#running) this.#end(refusal(`the drill gave way: ${reason}`));
  }

  settle(moment: Moment): void {
    if (this.#running && !this.#isListed(this.#running.view)) this.giveWay("its cell has left the config");
    if (this.#running) this.#judge(this.#running, moment);
    for (const [view, ids] of this.#queue) {
      if (this.#running || moment.nowMs < this.#restUntilMs) return;
      this.#queue.delete(view);
      this.#begin(view, ids, moment.nowMs);
    }
  }

  #begin(view: CellView, ids: readonly string[], nowMs: number): void {
    const obstacle = this.#obstacleTo(view);
    if (obstacle !== undefined) {
      for (const id of ids) this.#parts.requests.answer(view.cell.id, id, refusal(obstacle));
      return;
    }
    const mixBps = trafficMixOf(view);
    const scale = Math.max(1, (LEAST_LOAD * view.cell.capacityBps) / Math.max(mixBps.up, mixBps.down));
    const demandBps = Number.isFinite(scale)
      ? bothWays((direction) => scale * mixBps[direction])
      : { up: LEAST_LOAD * view.cell.capacityBps, down: 0 };
    this.#running = { view, ids, demandBps, dueAtMs: nowMs + DRILL_MS };
    this.#parts.onChange(view, "it is drilled");
  }

  #obstacleTo(view: CellView): string | undefined {
    const { cell, state, standby } = view;
    if (!this.#isListed(view)) return `${cell.id} has left the config`;
    const fault = cellFault(view);
    if (fault !== undefined) return fault;
    if (!state?.capabilities) return `${cell.id}'s agent is too old to send probes. Upgrade it`;
    if (standby === undefined) return noStandby(view);
    return this.#parts.busyAround(view);
  }

  #isListed(view: CellView): boolean {
    return this.#parts.cluster.cells.get(view.cell.id) === view;
  }

  #judge(running: Running, { nowMs, wallMs }: Moment): void {
    const outcome = this.#verdict(running, nowMs);
    if (outcome === undefined) return;
    const { id } = running.view.cell;
    this.#results.set(id, { atMs: wallMs, ...outcome });
    if (outcome.failure !== "" && running.ids.length === 0) {
      this.#parts.requests.warn(id, `${id} failed its drill on the timer: ${outcome.failure}`);
    }
    this.#end(outcome);
    this.#restUntilMs = nowMs + REST_MS;
  }

  #verdict({ view, dueAtMs }: Running, nowMs: number): Outcome | undefined {
    const granted = this.#parts.grants.of(view)?.grant;
    const { grant, delivery } = view.state ?? {};
    const runs = granted?.settled && grant?.settled && grant.purpose === "drill" && grant.plan.id === granted.plan.id;
    const planned = planBps(granted?.plan);
    const delivered = runs && delivery?.plan === grant.plan.id ? deliveredOf(view) : undefined;
    const figures = { plannedBps: planned.up + planned.down, deliveredBps: delivered && delivered.up + delivered.down };
    if (granted?.settled && figures.plannedBps === 0) return { failure: "its schedule carries nothing", ...figures };
    if (delivered && carriedShare(delivered, planned) >= PASS_SHARE) return { failure: "", ...figures };
    if (nowMs < dueAtMs) return undefined;
    if (delivered) return { failure: `${rateText(delivered)} arrived of ${rateText(planned)}`, ...figures };
    return { failure: runs ? "no receiver measured the probes" : "it did not start its schedule", ...figures };
  }

  #end(outcome: Outcome): void {
    const { view, ids } = this.#running!;
    this.#running = undefined;
    for (const id of ids) this.#parts.requests.answer(view.cell.id, id, outcome);
    this.#parts.onChange(view, "its drill ended");
  }
}

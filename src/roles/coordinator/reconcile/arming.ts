import { isDeepStrictEqual } from "node:util";
import type { Basis, SolveRequest } from "../../../bus/messages/recovery.ts";
import { samePattern } from "../../../model/pattern.ts";
import { interferenceMoved } from "../../../radio/interference.ts";
import type { Grants } from "../allocation/grants.ts";
import type { CellView, ClusterState } from "../state/cluster-state.ts";

/** Standby solves under way at once: enough to keep many optimizers busy, and few enough to be timely. */
const WINDOW = 32;
/** After this, a request counts as lost with its optimizer. */
const TIMEOUT_MS = { incident: 500, standby: 3000 };
const GIVE_WAY_MS = 50;
/** A change in a helper's spare is worth a solve from this share of its capacity. Grants follow every change. */
const NOTABLE_SPARE = 0.05;

export interface Solve {
  readonly cell: string;
  readonly request: SolveRequest;
}

/** Keeps every cell's plans in step with its inputs, by asking the optimizers for those that are out of date. */
export class Arming {
  readonly #cluster: ClusterState;
  readonly #grants: Grants;
  readonly #pending = new Map<CellView, { readonly dueAtMs: number; readonly incident: boolean }>();
  readonly #toCheck = new Set<CellView>();
  #givingWayUntilMs = Number.NEGATIVE_INFINITY;

  constructor(cluster: ClusterState, grants: Grants) {
    this.#cluster = cluster;
    this.#grants = grants;
  }

  answered(view: CellView): void {
    this.#pending.delete(view);
  }

  /** Puts a healthy cell in line for `standby`. */
  check(view: CellView): void {
    this.#toCheck.add(view);
  }

  /** A cut outdates its neighbours' plans. On a small machine, solving those would slow the recovery itself. */
  giveWay(nowMs: number): void {
    // Cuts that follow each other closely must not keep the others waiting for ever.
    if (nowMs > this.#givingWayUntilMs + GIVE_WAY_MS) this.#givingWayUntilMs = nowMs + GIVE_WAY_MS;
  }

  standby(nowMs: number): Solve[] {
    if (nowMs < this.#givingWayUntilMs) return [];
    for (const [view, { dueAtMs }] of this.#pending) if (nowMs > dueAtMs) this.#pending.delete(view);
    const solves: Solve[] = [];
    for (const view of this.#toCheck) {
      if (this.#pending.size >= WINDOW) break;
      this.#toCheck.delete(view);
      if (!this.#pending.has(view)) solves.push(...this.#ask(view, false, nowMs));
    }
    return solves;
  }

  /** An incident waits in no line. */
  incident(view: CellView, nowMs: number): Solve[] {
    return this.#pending.get(view)?.incident ? [] : this.#ask(view, true, nowMs);
  }

  #ask(view: CellView, incident: boolean, nowMs: number): Solve[] {
    const basis = this.#basisOf(view, nowMs);
    if (basis === undefined || !this.#outdated(view, basis, nowMs)) return [];
    this.#pending.set(view, { dueAtMs: nowMs + TIMEOUT_MS[incident ? "incident" : "standby"], incident });
    const sameSurface = (view.standby?.basis.states.length ?? basis.states.length) === basis.states.length;
    return [
      { cell: view.cell.id, request: { incident, basis, incumbents: sameSurface ? this.#grants.plansOf(view) : [] } },
    ];
  }

  #basisOf(view: CellView, nowMs: number): Basis | undefined {
    const { cell, csi, ris } = view;
    if (csi === undefined || cell.neighbours.length === 0) return undefined;
    return {
      csiVersion: csi.version,
      // The margins must last until the next sounding is overdue. After that, each solve doubles the age covered.
      csiAgeMs: 2 * Math.max(this.#cluster.config.timers.csiIntervalMs, nowMs - csi.atMs),
      spareBps: cell.neighbours.map((helper) => this.#grants.spareFor(cell, helper)),
      interference: view.interference,
      bandCount: this.#grants.of(cell.id)?.bandCount ?? 1,
      pattern: ris?.patternWithout(cell.id, nowMs),
      states: ris?.states ?? [],
      stuck: ris?.stuck ?? [],
    };
  }

  #outdated({ cell, csi, standby }: CellView, now: Basis, nowMs: number): boolean {
    const then = standby?.basis;
    if (then === undefined) return true;
    const { cells, radio } = this.#cluster.config;
    const helperChanged = (helper: string, index: number): boolean => {
      const [thenBps = 0, nowBps = 0] = [then.spareBps[index], now.spareBps[index]];
      if (Math.abs(nowBps - thenBps) > NOTABLE_SPARE * cells.get(helper)!.capacityBps) return true;
      const [planned, measured] = [then, now].map(({ interference }) =>
        interference.find((at) => at.helper === helper),
      );
      if (planned === measured) return false;
      const kinds = now.bandCount > 1 ? (["all", "distant"] as const) : (["all"] as const);
      return kinds.some((kind) => interferenceMoved(planned?.[kind] ?? [], measured?.[kind] ?? [], radio.noiseW));
    };
    return (
      then.csiVersion !== now.csiVersion ||
      nowMs - csi!.atMs > then.csiAgeMs ||
      (now.bandCount > 1 && now.bandCount !== then.bandCount) ||
      !samePattern(then.pattern, now.pattern) ||
      !isDeepStrictEqual([then.states, then.stuck], [now.states, now.stuck]) ||
      cell.neighbours.some(helperChanged)
    );
  }
}

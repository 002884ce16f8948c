import type { Basis, SolveRequest } from "../../../bus/messages/recovery.ts";
import { type Epoch, sameFence } from "../../../model/fence.ts";
import { offersOf } from "../../../model/plan.ts";
import type { Grants } from "../allocation/grants.ts";
import type { CellView } from "../state/cell-view.ts";
import type { ClusterState } from "../state/cluster-state.ts";
import type { Action } from "./actions.ts";
import { basisOf, type Staleness, stalenessOf } from "./basis.ts";

/** A standby solve and a search for a pattern may change everything. The other two are the request's `scope`. */
type Kind = "standby" | "pattern" | "beams" | "rates";

/**
 * Solves under way at once. The others wait here and not at an optimizer, so that each is asked on the inputs of the
 * moment at which its turn comes, and the cell that needs one most goes first.
 */
const WINDOW = { standby: 32, beams: 3, pattern: 2 };
/** After this, a request counts as lost with its optimizer. */
const TIMEOUT_MS: Readonly<Record<Kind, number>> = { standby: 3000, pattern: 1000, beams: 500, rates: 500 };
const MAX_BACK_OFF_MS = 2000;
/** Standby solves wait for a new cut to be recovered, for at least and at most this long. */
const GIVE_WAY_MS = { least: 50, most: 2000 };
/** A cell keeps its beams this long before it answers another cell's change, and twice as long each next time. */
const HOLD_MS = 100;
/** A RIS is steered anew at most this often on average. Two searches may come together, as for a cut and then a fade. */
const PATTERN_PERIOD_MS = 500;
/**
 * How often a cell may answer the other cells on the air, after each change from outside. Each answer changes what
 * those hear, so with no limit two cells could chase each other for ever. The rate loop absorbs what is left.
 */
const BUDGET = { beams: 3, rates: 6, pattern: 2 };

/** Where one cell on the air stands with its solves. */
interface Progress {
  answers: number;
  patternSearches: number;
  /** The beams have changed since the pattern was last searched for. */
  patternStale: boolean;
  solvedAtMs: number;
  /** Requests in a row that got no answer, and when the next may go. */
  timeouts: number;
  retryAtMs: number;
  patternDueAtMs: number;
}

interface Pending {
  readonly kind: Kind;
  readonly request: SolveRequest;
  readonly dueAtMs: number;
}

/** Keeps every cell's plans in step with its inputs, by asking the optimizers for those that are out of date. */
export class SolveScheduler {
  readonly #epoch: Epoch;
  readonly #cluster: ClusterState;
  readonly #grants: Grants;
  readonly #pending = new Map<CellView, Pending>();
  readonly #toCheck = new Set<CellView>();
  readonly #urgent = new Set<CellView>();
  readonly #progress = new Map<CellView, Progress>();
  /** When to look again at a cell on the air that has a solve put off. */
  readonly #wakeAtMs = new Map<CellView, number>();
  #gaveWayAtMs = Number.NEGATIVE_INFINITY;
  #sequence = 0;

  constructor(epoch: Epoch, cluster: ClusterState, grants: Grants) {
    this.#epoch = epoch;
    this.#cluster = cluster;
    this.#grants = grants;
  }

  answered(view: CellView): void {
    const asked = this.#pending.get(view)?.request.fence;
    const fence = view.standby?.fence;
    if (fence === undefined || sameFence(asked, fence)) this.#pending.delete(view);
    const progress = this.#progress.get(view);
    if (progress) progress.timeouts = 0;
  }

  /** Something outside our own decisions has changed for a cell on the air, so it may be solved for afresh. */
  disturbed(view: CellView): void {
    const progress = this.#progressOf(view);
    progress.answers = 0;
    progress.patternSearches = 0;
  }

  /** The cell is back on its cable. */
  forget(view: CellView): void {
    this.#progress.delete(view);
    this.#urgent.delete(view);
    this.#wakeAtMs.delete(view);
  }

  /** Puts a cell on the air in line, ahead of all healthy ones. */
  checkUrgently(view: CellView): void {
    this.#urgent.add(view);
  }

  /** Puts a healthy cell in line. */
  check(view: CellView): void {
    this.#toCheck.add(view);
  }

  /** A cut outdates its neighbours' plans. On a small machine, solving those would slow the recovery itself. */
  giveWay(nowMs: number): void {
    // Cuts that follow each other closely must not keep the others waiting for ever.
    if (nowMs > this.#gaveWayAtMs + 2 * GIVE_WAY_MS.most) this.#gaveWayAtMs = nowMs;
  }

  /** The cells on the air whose solve is lost, or need be put off no longer. */
  due(nowMs: number): CellView[] {
    const due = new Set<CellView>();
    for (const [view, { dueAtMs }] of this.#pending) {
      if (nowMs <= dueAtMs) continue;
      this.#pending.delete(view);
      this.#backOff(view, nowMs);
      due.add(view);
    }
    for (const [view, atMs] of this.#wakeAtMs) if (nowMs >= atMs && this.#wakeAtMs.delete(view)) due.add(view);
    return [...due].filter((view) => this.#progress.has(view));
  }

  /** The requests that may go out now. `recovering`: some cut has not been recovered yet. */
  take(recovering: boolean, nowMs: number): Action[] {
    return [...this.#urgentSolves(nowMs), ...this.#standbySolves(recovering, nowMs)];
  }

  #urgentSolves(nowMs: number): Action[] {
    const carriesSome = (view: CellView): number => Number(offersOf(this.#grants.of(view)?.grant?.plan).length > 0);
    const isFull = (): boolean => this.#count("beams") + this.#count("rates") >= WINDOW.beams;
    if (this.#urgent.size === 0 || isFull()) return [];
    const actions: Action[] = [];
    for (const view of [...this.#urgent].sort((a, b) => carriesSome(a) - carriesSome(b))) {
      if (isFull()) break;
      this.#urgent.delete(view);
      if (this.#grants.of(view)) actions.push(...this.#urgentSolve(view, nowMs));
    }
    return actions;
  }

  #standbySolves(recovering: boolean, nowMs: number): Action[] {
    if (this.#toCheck.size === 0) return [];
    const urgent = recovering || this.#count("beams") > 0;
    if (nowMs < this.#gaveWayAtMs + (urgent ? GIVE_WAY_MS.most : GIVE_WAY_MS.least)) return [];
    const { config } = this.#cluster;
    const actions: Action[] = [];
    for (const view of this.#toCheck) {
      if (this.#pending.size >= WINDOW.standby) break;
      this.#toCheck.delete(view);
      if (this.#pending.has(view) || this.#grants.of(view)) continue;
      const basis = basisOf(view, config, this.#grants, nowMs);
      if (basis && stalenessOf(view, basis, config, nowMs)) actions.push(this.#ask(view, "standby", basis, nowMs));
    }
    return actions;
  }

  /** The beams come first, since they are quick, and then perhaps the pattern. */
  #urgentSolve(view: CellView, nowMs: number): Action[] {
    const progress = this.#progressOf(view);
    if ((this.#pending.get(view)?.kind ?? "standby") !== "standby") return [];
    if (nowMs < progress.retryAtMs) return this.#putOff(view, progress.retryAtMs) ?? [];
    const { config } = this.#cluster;
    const basis = basisOf(view, config, this.#grants, nowMs);
    if (basis === undefined) return [];

    // The pattern goes first when its turn has come, or a channel that never stands still would always put it off.
    const staleness = stalenessOf(view, basis, config, nowMs);
    const kind = this.#patternSearch(view, progress, nowMs) ?? this.#beamSolve(view, progress, staleness, nowMs);
    if (kind === undefined) return [];
    progress.solvedAtMs = nowMs;
    return [this.#ask(view, kind, basis, nowMs)];
  }

  #beamSolve(view: CellView, progress: Progress, staleness: Staleness | undefined, nowMs: number): Kind | undefined {
    if (staleness === undefined) return undefined;
    if (staleness === "inputs") {
      // New inputs after a search, with nothing new from outside, only show the pattern that it found.
      progress.patternStale ||= progress.patternSearches === 0;
      return "beams";
    }
    const { answers } = progress;
    // A cell whose links are measured learns its true rates from them, sooner and better than a solve could tell it.
    const measured = Boolean(view.state?.delivery?.supportedBps.length);
    if (answers >= (measured ? BUDGET.beams : BUDGET.rates)) return undefined;
    const atOnce = answers === 0 && (staleness === "spare" || !measured);
    const readyAtMs =
      progress.solvedAtMs + (atOnce ? 0 : HOLD_MS * 2 ** Math.max(0, Math.min(answers, BUDGET.beams) - 1));
    if (nowMs < readyAtMs) return this.#putOff(view, readyAtMs);
    progress.answers++;
    if (answers >= BUDGET.beams) return "rates";
    progress.patternStale = true;
    return "beams";
  }

  #patternSearch(view: CellView, progress: Progress, nowMs: number): Kind | undefined {
    const steerable = view.ris?.reachable && this.#cluster.policy.mayBorrow(view.cell.ris);
    const wanted = progress.patternStale && steerable && this.#grants.of(view)?.short;
    if (!wanted || progress.patternSearches >= BUDGET.pattern) return undefined;
    if (nowMs < progress.patternDueAtMs) return this.#putOff(view, progress.patternDueAtMs);
    if (this.#count("pattern") >= WINDOW.pattern || this.#count("beams") > 0) return this.#putOff(view, nowMs);
    progress.patternSearches++;
    progress.patternStale = false;
    progress.patternDueAtMs = Math.max(progress.patternDueAtMs + PATTERN_PERIOD_MS, nowMs);
    return "pattern";
  }

  /** A request that no optimizer can answer must not take a place in the window again and again. */
  #backOff(view: CellView, nowMs: number): void {
    const progress = this.#progress.get(view);
    if (progress === undefined) return;
    progress.retryAtMs = nowMs + Math.min(MAX_BACK_OFF_MS, TIMEOUT_MS.beams * progress.timeouts);
    progress.timeouts++;
  }

  #putOff(view: CellView, untilMs: number): undefined {
    this.#wakeAtMs.set(view, Math.min(untilMs, this.#wakeAtMs.get(view) ?? untilMs));
    return undefined;
  }

  #count(kind: Kind): number {
    return [...this.#pending.values()].filter((pending) => pending.kind === kind).length;
  }

  #progressOf(view: CellView): Progress {
    const never = Number.NEGATIVE_INFINITY;
    const fresh = {
      answers: 0,
      patternSearches: 0,
      patternStale: false,
      solvedAtMs: never,
      timeouts: 0,
      retryAtMs: never,
      patternDueAtMs: never,
    };
    if (!this.#progress.has(view)) this.#progress.set(view, fresh);
    return this.#progress.get(view)!;
  }

  #ask(view: CellView, kind: Kind, basis: Basis, nowMs: number): Action {
    const sameSurface = (view.standby?.basis.states.length ?? basis.states.length) === basis.states.length;
    const request: SolveRequest = {
      incident: kind !== "standby",
      basis,
      incumbents: sameSurface ? this.#grants.plansOf(view) : [],
      scope: kind === "beams" || kind === "rates" ? kind : undefined,
      fence: { epoch: this.#epoch, sequence: ++this.#sequence },
    };
    this.#pending.set(view, { kind, request, dueAtMs: nowMs + TIMEOUT_MS[kind] });
    return { kind: "solve", cell: view.cell.id, request };
  }
}

import type { CellState, PolicyUpdate, RisState, Solved } from "../../../bus/messages/recovery.ts";
import type { Inputs, Interference, LinkState } from "../../../bus/messages/telemetry.ts";
import { type CellConfig, type Config, linkRepeatMs, staleMs } from "../../../config/config.ts";
import { checkPlanFits } from "../../../config/plan-fits.ts";
import { type Policy, policyOf } from "../allocation/policy.ts";
import { LinkVotes } from "./link-votes.ts";
import { RisView } from "./ris-state.ts";

/** All that has been heard about one cell. Absent means unknown. */
export interface CellView {
  readonly cell: CellConfig;
  readonly ris: RisView | undefined;
  link?: LinkState;
  /** `atMs` is absent for a load from the config. */
  load?: { readonly bps: number; readonly atMs: number | undefined; readonly heardAtMs: number };
  csi?: { readonly version: string; readonly atMs: number; readonly heardAtMs: number };
  interference: readonly Interference[];
  state?: CellState;
  standby?: Solved;
}

export type Observation =
  | { readonly kind: "links"; readonly detector: string; readonly states: readonly LinkState[] }
  | { readonly kind: "policy"; readonly update: PolicyUpdate }
  | { readonly kind: "inputs"; readonly cell: string; readonly inputs: Inputs }
  | { readonly kind: "cell-state"; readonly cell: string; readonly state: CellState }
  | { readonly kind: "solved"; readonly cell: string; readonly solved: Solved }
  | { readonly kind: "ris-state"; readonly ris: string; readonly state: RisState };

/** What the coordinator has observed. Followers keep it too, so that taking over needs no catching up. */
export class ClusterState {
  readonly config: Config;
  readonly cells: ReadonlyMap<string, CellView>;
  readonly surfaces: ReadonlyMap<string, RisView>;
  policy: Policy;
  #update: { readonly value: PolicyUpdate; readonly atMs: number } | undefined;
  readonly #votes: LinkVotes;
  readonly #firstHeardAtMs: { links?: number; inputs?: number } = {};

  constructor(config: Config) {
    const { timers } = config;
    this.config = config;
    this.surfaces = new Map([...config.surfaces].map(([id, surface]) => [id, new RisView(surface, staleMs(timers))]));
    this.cells = new Map(
      [...config.cells].map(([id, cell]) => [id, { cell, ris: this.surfaces.get(cell.ris ?? ""), interference: [] }]),
    );
    this.policy = policyOf(config);
    this.#votes = new LinkVotes(3 * linkRepeatMs(timers));
  }

  /** Everyone has had the time to repeat what they hold, so that nothing is commanded out of ignorance. */
  complete(nowMs: number): boolean {
    const { links = nowMs, inputs = nowMs } = this.#firstHeardAtMs;
    return nowMs - Math.max(links, inputs) >= 1.5 * this.config.timers.repeatMs;
  }

  /** What a cell can lend in all. One that is cut, unreachable, unknown or in maintenance lends nothing. */
  spareBps(helper: string): number {
    const { cell, link, load } = this.cells.get(helper)!;
    if (load === undefined || (link?.link !== "up" && link?.link !== "suspect")) return 0;
    if (this.policy.inMaintenance(helper)) return 0;
    return Math.max(0, cell.capacityBps * (1 - this.policy.keepBack) - load.bps);
  }

  /** Returns the cells whose links have changed. Throws an `InputError` for what does not fit the config. */
  observe(event: Observation, nowMs: number): CellView[] {
    if (event.kind === "links") return this.#links(event.detector, event.states, nowMs);
    if (event.kind === "policy") {
      this.#setPolicy(event.update, nowMs);
      return [];
    }
    if (event.kind === "ris-state") {
      this.surfaces.get(event.ris)!.hear(event.state, nowMs);
      return [];
    }
    const view = this.cells.get(event.cell)!;
    if (event.kind === "inputs") {
      this.#inputs(view, event.inputs, nowMs);
    } else if (event.kind === "solved") {
      for (const plan of event.solved.plans)
        checkPlanFits(this.config, view.cell, plan, event.solved.basis.states.length);
      view.standby = event.solved;
    } else {
      if (event.state.grant) checkPlanFits(this.config, view.cell, event.state.grant.plan);
      view.state = event.state;
    }
    return [];
  }

  /** With the gateway gone, nobody would ever say that a maintenance window has closed. */
  tick(nowMs: number): void {
    const update = this.#update;
    if (!update?.value.inMaintenance.length || nowMs - update.atMs <= staleMs(this.config.timers)) return;
    this.#setPolicy({ ...update.value, inMaintenance: [] }, nowMs);
  }

  #setPolicy(value: PolicyUpdate, nowMs: number): void {
    this.#update = { value, atMs: nowMs };
    this.policy = policyOf(this.config, value);
  }

  #links(detector: string, states: readonly LinkState[], nowMs: number): CellView[] {
    this.#firstHeardAtMs.links ??= nowMs;
    const known = states.filter(({ cell }) => this.cells.has(cell));
    return this.#votes.hear(detector, known, nowMs).map((link) => Object.assign(this.cells.get(link.cell)!, { link }));
  }

  /** Aggregators may disagree for a while. The newer value wins, unless no aggregator holds it any more. */
  #inputs(view: CellView, { loadBps, loadAgeMs, csi, interference }: Inputs, nowMs: number): void {
    this.#firstHeardAtMs.inputs ??= nowMs;
    const yields = (old: CellView["load" | "csi"], atMs: number | undefined): boolean =>
      old === undefined ||
      (atMs ?? Number.NEGATIVE_INFINITY) >= (old.atMs ?? Number.NEGATIVE_INFINITY) ||
      nowMs - old.heardAtMs > staleMs(this.config.timers);

    const loadAtMs = loadAgeMs === undefined ? undefined : nowMs - loadAgeMs;
    if (yields(view.load, loadAtMs)) view.load = { bps: loadBps, atMs: loadAtMs, heardAtMs: nowMs };
    if (csi && (csi.version === view.csi?.version || yields(view.csi, nowMs - csi.ageMs))) {
      view.csi = { version: csi.version, atMs: nowMs - csi.ageMs, heardAtMs: nowMs };
    }
    // An aggregator with no CSI of the cell has only just started, and its empty list means unknown.
    if (csi) view.interference = interference;
  }
}

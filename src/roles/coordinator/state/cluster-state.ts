import type { CellState, PolicyUpdate, RisState, Solved } from "../../../bus/messages/recovery.ts";
import type { Inputs, LinkState, Pilots } from "../../../bus/messages/telemetry.ts";
import { type Config, geometryOf, linkRepeatMs, radioIdOf, staleMs } from "../../../config/config.ts";
import { checkPlanFits, planFault } from "../../../config/plan-fits.ts";
import { type BothWays, NOTHING } from "../../../model/direction.ts";
import { obeys, sameEpoch } from "../../../model/fence.ts";
import { isEqual } from "../../../support/equal.ts";
import { InputError } from "../../../support/errors.ts";
import { type Policy, policyOf } from "../allocation/policy.ts";
import { type CellRecord, type CellView, mayWork } from "./cell-view.ts";
import { LinkVotes } from "./link-votes.ts";
import { RisView } from "./ris-state.ts";

export type Observation =
  | { readonly kind: "links"; readonly detector: string; readonly states: readonly LinkState[] }
  | { readonly kind: "policy"; readonly update: PolicyUpdate }
  | { readonly kind: "inputs"; readonly cell: string; readonly inputs: Inputs }
  | { readonly kind: "cell-state"; readonly cell: string; readonly state: CellState }
  | { readonly kind: "pilots"; readonly cell: string; readonly pilots: Pilots }
  | { readonly kind: "solved"; readonly cell: string; readonly solved: Solved }
  | { readonly kind: "ris-state"; readonly ris: string; readonly state: RisState }
  | { readonly kind: "config"; readonly config: Config }
  | { readonly kind: "tick" };

/** What an observation has changed. One that only repeats what was known changes nothing. */
export type StateChange =
  | {
      readonly what:
        | "link"
        | "load"
        /** New CSI, or pilots that show a change under the same pattern. */
        | "channel"
        /** Pilots under a pattern that had none, which may show nothing but our own steering. */
        | "pilots"
        | "interference"
        | "plans"
        /** What the agent can run, or whether it can apply it. */
        | "agent"
        | "links-measured"
        /** Its users have left a cable that works, or are back on it, so it lends nothing or lends again. */
        | "path"
        /** Anything else that the cell says of itself. */
        | "report";
      readonly view: CellView;
    }
  | { readonly what: "ris"; readonly ris: RisView; readonly reachChanged: boolean }
  | { readonly what: "policy" | "config" };

/** What the coordinator has observed. Followers keep it too, so that taking over needs no catching up. */
export class ClusterState {
  #config: Config;
  #policy: Policy;
  #cells = new Map<string, CellRecord>();
  #surfaces = new Map<string, RisView>();
  #update: { readonly value: PolicyUpdate; readonly atMs: number } | undefined;
  readonly #votes = new LinkVotes();
  readonly #firstHeardAtMs: { links?: number; inputs?: number } = {};

  constructor(config: Config) {
    this.#config = config;
    this.#policy = policyOf(config);
    this.#configure(config);
  }

  get config(): Config {
    return this.#config;
  }

  get policy(): Policy {
    return this.#policy;
  }

  get cells(): ReadonlyMap<string, CellView> {
    return this.#cells;
  }

  get surfaces(): ReadonlyMap<string, RisView> {
    return this.#surfaces;
  }

  /** Everyone has had the time to repeat what they hold, so that nothing is commanded out of ignorance. */
  complete(nowMs: number): boolean {
    const { links = nowMs, inputs = nowMs } = this.#firstHeardAtMs;
    return nowMs - Math.max(links, inputs) >= 1.5 * this.#config.timers.repeatMs;
  }

  /**
   * What a cell can lend in all. One that is cut, unreachable, unknown, faulty or in maintenance lends nothing. Nor does
   * one that is still on the air after a repair: its agent admits nobody until its own last packets have left.
   */
  spareBps(helper: string): BothWays {
    const { cell, link, load, state } = this.#cells.get(helper) ?? {};
    if (cell === undefined || load === undefined || !mayWork(link)) return NOTHING;
    if (state?.onAir || state?.fault || this.#policy.inMaintenance(helper)) return NOTHING;
    const lendableBps = cell.capacityBps * (1 - this.#policy.keepBack);
    const down = state?.capabilities?.down ? Math.max(0, lendableBps - load.bps.down) : 0;
    return { up: Math.max(0, lendableBps - load.bps.up), down };
  }

  /** Throws an `InputError` for what does not fit the config. */
  observe(event: Observation, nowMs: number): StateChange[] {
    switch (event.kind) {
      case "links":
        return this.#links(event.detector, event.states, nowMs);
      case "policy":
        return this.#setPolicy(event.update, nowMs);
      case "inputs":
        return this.#inputs(this.#cells.get(event.cell)!, event.inputs, nowMs);
      case "cell-state":
        return this.#cellState(this.#cells.get(event.cell)!, event.state, nowMs);
      case "pilots":
        return this.#pilots(this.#cells.get(event.cell)!, event.pilots, nowMs);
      case "solved":
        return this.#solved(this.#cells.get(event.cell)!, event.solved, nowMs);
      case "ris-state":
        return this.#risState(this.#surfaces.get(event.ris)!, event.state, nowMs);
      case "config":
        this.#configure(event.config);
        return [{ what: "config" }];
      case "tick":
        return this.#lapse(nowMs);
    }
  }

  /** What is known of a cell or a RIS stays, as far as it is still true under the new config. */
  #configure(config: Config): void {
    const before = this.#config;
    this.#config = config;
    this.#policy = policyOf(config, this.#update?.value);
    for (const id of this.#cells.keys()) if (!config.cells.has(id)) this.#votes.forget(id);
    this.#surfaces = new Map(
      [...config.surfaces].map(([id, surface]) => {
        const known = this.#surfaces.get(id);
        return [id, known?.elements === surface.elements ? known : new RisView(id, surface.elements)];
      }),
    );
    this.#cells = new Map(
      [...config.cells].map(([id, cell]) => {
        const record = this.#cells.get(id) ?? { cell, ris: undefined, helpers: [], interference: [] };
        const geometry = geometryOf(config, cell);
        const moved = this.#cells.has(id) && geometryOf(before, record.cell) !== geometry;
        record.cell = cell;
        record.ris = this.#surfaces.get(cell.ris ?? "");
        if (record.voidCsi === geometry) record.voidCsi = undefined;
        if (moved && record.csi?.geometry !== geometry) voidChannels(record);
        if (record.standby?.plans.some((plan) => planFault(config, cell, plan, record.standby!.basis.states.length))) {
          record.standby = undefined;
        }
        setPilots(record, record.pilots);
        return [id, record];
      }),
    );
  }

  /** What nobody repeats any more stops being true. */
  #lapse(nowMs: number): StateChange[] {
    const oldestMs = nowMs - staleMs(this.#config.timers);
    const changes: StateChange[] = [];
    for (const ris of this.#surfaces.values())
      if (ris.forgetBefore(oldestMs)) changes.push({ what: "ris", ris, reachChanged: true });
    // A cell that cannot be heard most likely runs on as it said, but what it delivers is no longer known.
    for (const record of this.#cells.values()) {
      if (record.state?.delivery === undefined || record.stateHeardAtMs! >= oldestMs) continue;
      record.state = { ...record.state, delivery: undefined };
      changes.push({ what: "report", view: record });
    }
    // With the gateway gone, nobody would ever say that a maintenance window has closed.
    const update = this.#update;
    if (!update?.value.inMaintenance.length || update.atMs >= oldestMs) return changes;
    return [...changes, ...this.#setPolicy({ ...update.value, inMaintenance: [], drained: [] }, nowMs)];
  }

  #setPolicy(value: PolicyUpdate, nowMs: number): StateChange[] {
    const repeated = isEqual(value, this.#update?.value);
    this.#update = { value, atMs: nowMs };
    if (repeated) return [];
    this.#policy = policyOf(this.#config, value);
    return [{ what: "policy" }];
  }

  #links(detector: string, states: readonly LinkState[], nowMs: number): StateChange[] {
    this.#firstHeardAtMs.links ??= nowMs;
    const known = states.filter(({ cell }) => this.#cells.has(cell));
    const merged = this.#votes.hear(detector, known, nowMs, 3 * linkRepeatMs(this.#config.timers));
    return merged.flatMap((link): StateChange[] => {
      const record = this.#cells.get(link.cell);
      if (record === undefined || (record.link?.link === link.link && record.link.repaired === link.repaired))
        return [];
      const onlySuspicion = mayWork(record.link) && mayWork(link);
      record.link = link;
      if (link.link === "cut") record.cutAtMs ??= nowMs - (link.cutForMs ?? 0);
      else if (link.link !== "unreachable") record.cutAtMs = undefined;
      return [{ what: onlySuspicion ? "report" : "link", view: record }];
    });
  }

  /** Aggregators may disagree for a while. The newer value wins, unless no aggregator holds it any more. */
  #inputs(record: CellRecord, inputs: Inputs, nowMs: number): StateChange[] {
    this.#firstHeardAtMs.inputs ??= nowMs;
    const before = { ...record };
    const givesWay = (old: CellView["load" | "csi"], atMs: number | undefined): boolean =>
      old === undefined ||
      (atMs ?? Number.NEGATIVE_INFINITY) >= (old.atMs ?? Number.NEGATIVE_INFINITY) ||
      nowMs - old.heardAtMs > staleMs(this.#config.timers);

    const { loadBps, downLoadBps = 0, loadAgeMs, csi } = inputs;
    const loadAtMs = loadAgeMs === undefined ? undefined : nowMs - loadAgeMs;
    if (givesWay(record.load, loadAtMs)) {
      record.load = { bps: { up: loadBps, down: downLoadBps }, atMs: loadAtMs, heardAtMs: nowMs };
    }
    // An aggregator with no CSI of the cell has only just started, and its empty list of interference means unknown.
    if (csi !== undefined && (csi.geometry ?? csi.version) !== record.voidCsi) {
      if (csi.version === record.csi?.version || givesWay(record.csi, nowMs - csi.ageMs)) {
        record.csi = { version: csi.version, geometry: csi.geometry, atMs: nowMs - csi.ageMs, heardAtMs: nowMs };
      }
      if (!isEqual(inputs.interference, record.interference)) record.interference = inputs.interference;
    }

    const changes: StateChange[] = [];
    if (!isEqual(record.load?.bps, before.load?.bps)) changes.push({ what: "load", view: record });
    if (record.csi?.version !== before.csi?.version) changes.push({ what: "channel", view: record });
    if (record.interference !== before.interference) changes.push({ what: "interference", view: record });
    return changes;
  }

  #cellState(record: CellRecord, said: CellState, nowMs: number): StateChange[] {
    // A cell that holds another config may run a plan which this one does not allow. The rest of what it says stands.
    const state =
      said.grant && planFault(this.#config, record.cell, said.grant.plan) ? { ...said, grant: undefined } : said;
    const before = record.state;
    record.stateHeardAtMs = nowMs;
    if (isEqual(state, before)) return [];
    record.state = state;
    if (!state.onAir && record.pilots) setPilots(record, undefined);
    if (state.fault !== before?.fault || !isEqual(state.capabilities, before?.capabilities)) {
      return [{ what: "agent", view: record }];
    }
    const linksOf = (at: CellState | undefined): unknown => [
      at?.grant?.settled,
      at?.delivery?.plan,
      at?.delivery?.supportedBps,
    ];
    const measured = state.delivery !== undefined && !isEqual(linksOf(state), linksOf(before));
    const changes: StateChange[] = [{ what: measured ? "links-measured" : "report", view: record }];
    if (state.onAir !== Boolean(before?.onAir) && mayWork(record.link)) changes.push({ what: "path", view: record });
    return changes;
  }

  /** Pilots are of use only where it is known what the RIS showed for them. The cell repeats them until it is. */
  #pilots(record: CellRecord, pilots: Pilots, nowMs: number): StateChange[] {
    const { antennas, rxAntennas } = this.#config.radio;
    if (pilots.gains.length !== 2 * pilots.neighbours.length * rxAntennas * antennas) {
      throw new InputError(`its gains are not ${rxAntennas} × ${antennas} for each of its neighbours`);
    }
    const known = [record.pilots?.value.version, record.voidPilots].includes(pilots.version);
    if (known || !record.state?.onAir || pilots.patternId !== (record.ris?.shownId ?? "")) return [];
    const steered = record.pilots !== undefined && record.pilots.value.patternId !== pilots.patternId;
    setPilots(record, { value: pilots, pattern: record.ris?.reading?.pattern, atMs: nowMs });
    return [{ what: steered ? "pilots" : "channel", view: record }];
  }

  #solved(record: CellRecord, solved: Solved, nowMs: number): StateChange[] {
    // Optimizers answer at their own pace, so the answer to an older request may come after that to a newer one.
    const known = record.standby?.fence;
    if (known && solved.fence && sameEpoch(known.epoch, solved.fence.epoch) && !obeys(known, solved.fence)) return [];
    if (record.voidCsi !== undefined && record.csi === undefined) return [];
    for (const plan of solved.plans) checkPlanFits(this.#config, record.cell, plan, solved.basis.states.length);
    record.standby = { ...solved, atMs: nowMs, ourRadioId: radioIdOf(this.#config) };
    return [{ what: "plans", view: record }];
  }

  #risState(ris: RisView, state: RisState, nowMs: number): StateChange[] {
    const wasReachable = ris.reachable;
    if (!ris.hear(state, nowMs, staleMs(this.#config.timers))) return [];
    if (ris.reachable && !wasReachable) {
      // Pilots from the time when it was away would go on saying that it reflects nothing.
      for (const record of this.#cells.values()) if (record.ris === ris && record.pilots) voidPilots(record);
    }
    return [{ what: "ris", ris, reachChanged: ris.reachable !== wasReachable }];
  }
}

function setPilots(record: CellRecord, pilots: CellRecord["pilots"]): void {
  const { neighbours, farNeighbours } = record.cell;
  const reached = farNeighbours.filter((name) => pilots?.value.neighbours.includes(name));
  record.pilots = pilots;
  record.helpers = reached.length > 0 ? [...neighbours, ...reached] : neighbours;
}

function voidPilots(record: CellRecord): void {
  record.voidPilots = record.pilots?.value.version;
  setPilots(record, undefined);
}

function voidChannels(record: CellRecord): void {
  record.voidCsi = record.csi?.geometry ?? record.csi?.version;
  record.csi = undefined;
  record.standby = undefined;
  voidPilots(record);
}

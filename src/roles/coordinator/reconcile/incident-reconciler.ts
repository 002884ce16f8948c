import type { Basis } from "../../../bus/messages/recovery.ts";
import type { Incident } from "../../../model/incident.ts";
import type { Grant } from "../../../model/plan.ts";
import { isEqual } from "../../../support/equal.ts";
import type { Grants } from "../allocation/grants.ts";
import type { CellView } from "../state/cell-view.ts";
import { advance, factsOf, summedTo } from "../state/incident.ts";
import type { Incidents, Moment } from "../state/incidents.ts";
import type { Action } from "./actions.ts";
import { soundingPays } from "./sounding.ts";
import type { StatusReporter } from "./status.ts";

/** A quiet incident's sums reach the store this often, which is the most of them that a crash can lose. */
const RECORD_MS = 5000;

/** What has been passed on of one incident. */
interface Passed {
  recordedAtMs?: number;
  grant?: Grant;
  /** The CSI that a sounding was asked for to replace. */
  soundedCsi?: string;
}

/** Keeps each incident's record in line with the facts and the grants. */
export class IncidentReconciler {
  readonly #incidents: Incidents;
  readonly #grants: Grants;
  readonly #reporter: StatusReporter;
  readonly #passed = new Map<string, Passed>();
  /** Opened by this leader, and not recorded yet. */
  readonly #fresh = new Set<string>();

  constructor(incidents: Incidents, grants: Grants, reporter: StatusReporter) {
    this.#incidents = incidents;
    this.#grants = grants;
    this.#reporter = reporter;
  }

  open(view: CellView, sinceMs: number, moment: Moment): void {
    this.#incidents.open(view, sinceMs, moment);
    this.#fresh.add(view.cell.id);
  }

  /** The incident as it stands now, if the cell has one and that has changed, with what to do about it. */
  advance(
    view: CellView,
    cause: string,
    moment: Moment,
  ): { readonly incident: Incident; readonly actions: Action[] } | undefined {
    const { id } = view.cell;
    const known = this.#incidents.of(id);
    if (known === undefined || view.link === undefined) return undefined;
    const atMs = this.#incidents.timeOf(view, moment);
    const facts = factsOf(view);
    const isFresh = this.#fresh.delete(id);
    const before = summedTo(known, atMs);
    const grant = this.#grants.of(view)?.grant;
    const incident = advance(
      before,
      facts,
      { grant, limit: grant && this.#reporter.limitOfGrant(view, grant), cause },
      atMs,
    );
    if (!isFresh && isEqual(before, incident)) return undefined;

    this.#incidents.update(incident);
    const actions: Action[] = [
      { kind: "record", incident, before: isFresh ? undefined : before },
      ...this.#decision(view, incident),
    ];
    this.#passedOf(id).recordedAtMs = moment.nowMs;
    if (incident.stage === "restored") this.#passed.delete(id);
    return { incident, actions };
  }

  /** Call at each of the cell's turns. Sums its incident up to now, and sees whether a sounding has come to pay. */
  repeat(view: CellView, mayBorrow: boolean, moment: Moment): Action[] {
    const { id } = view.cell;
    const before = this.#incidents.of(id);
    if (before === undefined || this.#fresh.has(id)) return [];
    const atMs = this.#incidents.timeOf(view, moment);
    const incident = summedTo(before, atMs);
    this.#incidents.update(incident);

    const passed = this.#passedOf(id);
    const actions: Action[] = [];
    if (moment.nowMs - (passed.recordedAtMs ?? Number.NEGATIVE_INFINITY) >= RECORD_MS) {
      passed.recordedAtMs = moment.nowMs;
      actions.push({ kind: "record", incident, before });
    }
    const unasked = mayBorrow && passed.soundedCsi !== view.csi?.version;
    if (unasked && soundingPays(view, incident, atMs - incident.detectedAtMs, moment.nowMs)) {
      passed.soundedCsi = view.csi?.version;
      actions.push({ kind: "sound", cell: id });
    }
    return actions;
  }

  #decision(view: CellView, incident: Incident): Action[] {
    const { grant, running } = this.#grants.of(view) ?? {};
    const passed = this.#passedOf(view.cell.id);
    if (!grant || !view.standby || isEqual(grant, passed.grant)) return [];
    passed.grant = grant;
    const basis = this.#withPresentSpare(view, view.standby.basis);
    return [{ kind: "decision", incident, basis, grant, pattern: running?.pattern ?? basis.pattern }];
  }

  /** A grant follows the spare as it is now, which may have changed since the plans were solved. */
  #withPresentSpare(view: CellView, basis: Basis): Basis {
    const helpers = basis.neighbours?.length ? basis.neighbours : view.helpers;
    const spares = helpers.map((helper) => this.#grants.unclaimedSpareBps(view, helper));
    const goal = basis.goal && { ...basis.goal, downSpareBps: spares.map(({ down }) => down) };
    return { ...basis, neighbours: helpers, spareBps: spares.map(({ up }) => up), goal };
  }

  #passedOf(cell: string): Passed {
    if (!this.#passed.has(cell)) this.#passed.set(cell, {});
    return this.#passed.get(cell)!;
  }
}

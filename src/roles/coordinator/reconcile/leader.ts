import { isDeepStrictEqual } from "node:util";
import type { CellCommand, RisCommand } from "../../../bus/messages/recovery.ts";
import type { CellStatus } from "../../../bus/messages/status.ts";
import type { Epoch } from "../../../model/fence.ts";
import type { Incident } from "../../../model/incident.ts";
import { streamsOf, totalBps } from "../../../model/plan.ts";
import { StaggeredSchedule } from "../../../support/staggered-schedule.ts";
import { conflictGroups } from "../allocation/conflict-groups.ts";
import { Grants } from "../allocation/grants.ts";
import type { CellView, ClusterState } from "../state/cluster-state.ts";
import { advance, type Facts, holdsGrant, openIncident, stageOf } from "../state/incident.ts";
import type { RisView } from "../state/ris-state.ts";
import { Arming, type Solve } from "./arming.ts";
import { Commands } from "./commands.ts";
import { limitFor, statusOf } from "./status.ts";

export type Action =
  | { readonly kind: "command-cell"; readonly cell: string; readonly command: CellCommand }
  | { readonly kind: "command-ris"; readonly ris: string; readonly command: RisCommand }
  | ({ readonly kind: "solve" } & Solve)
  | { readonly kind: "status"; readonly cell: string; readonly status: CellStatus }
  /** An incident has changed. */
  | { readonly kind: "record"; readonly incident: Incident; readonly before: Incident | undefined };

export interface Moment {
  readonly nowMs: number;
  readonly wallMs: number;
}

type CellOrder = Omit<CellCommand, "fence">;
type RisOrder = Omit<RisCommand, "fence">;

/** All that a leader decides under one epoch. It starts from the cluster alone, which is how it adopts what runs. */
export class Leader {
  readonly epoch: Epoch;
  readonly #cluster: ClusterState;
  readonly #incidents: Map<CellView, Incident>;
  readonly #grants: Grants;
  readonly #arming: Arming;
  readonly #cellOrders: Commands<CellOrder>;
  readonly #risOrders: Commands<RisOrder>;
  readonly #cellRepeats: StaggeredSchedule<CellView>;
  readonly #risRepeats: StaggeredSchedule<RisView>;

  constructor(epoch: Epoch, cluster: ClusterState, incidents: Map<CellView, Incident>) {
    const { repeatMs } = cluster.config.timers;
    this.epoch = epoch;
    this.#cluster = cluster;
    this.#incidents = incidents;
    this.#grants = new Grants(cluster);
    this.#arming = new Arming(cluster, this.#grants);
    this.#cellOrders = new Commands(epoch);
    this.#risOrders = new Commands(epoch);
    this.#cellRepeats = new StaggeredSchedule(cluster.cells.values(), repeatMs);
    this.#risRepeats = new StaggeredSchedule(cluster.surfaces.values(), repeatMs);
  }

  /** Opens an incident for each of these cells that is cut, and decides anew for all that they bear on. */
  linksChanged(views: readonly CellView[], moment: Moment): Action[] {
    const opened = views.filter((view) => view.link?.link === "cut" && !this.#incidents.has(view));
    const fresh = new Set(opened);
    if (opened.length > 0) this.#arming.giveWay(moment.nowMs);
    for (const view of opened) this.#incidents.set(view, openIncident(view.cell.id, moment.wallMs));
    const names = new Set(views.map(({ cell }) => cell.id));
    return this.reconcile(
      ({ cell }) => names.has(cell.id) || cell.neighbours.some((name) => names.has(name)),
      moment,
      fresh,
    );
  }

  solved(view: CellView, moment: Moment): Action[] {
    this.#arming.answered(view);
    const actions = this.#incidents.has(view)
      ? this.reconcile((other) => other === view, moment)
      : this.#commandCell(view, "update", moment.nowMs);
    return [...actions, ...asActions(this.#arming.standby(moment.nowMs))];
  }

  tick(moment: Moment): Action[] {
    const { nowMs } = moment;
    const actions = this.reconcile(() => true, moment);
    for (const view of this.#cellRepeats.due(nowMs)) {
      if (!this.#incidents.has(view)) this.#arming.check(view);
      actions.push(
        ...this.#commandCell(view, "repeat", nowMs),
        ...this.#status(view, this.#incidents.get(view), nowMs),
      );
    }
    for (const ris of this.#risRepeats.due(nowMs)) actions.push(...this.#commandRis(ris, "repeat", nowMs));
    return [...actions, ...asActions(this.#arming.standby(nowMs))];
  }

  /** Brings the incidents that `concerns` picks, and their rivals, in line with the cluster. */
  reconcile(concerns: (view: CellView) => boolean, moment: Moment, fresh?: ReadonlySet<CellView>): Action[] {
    const open = [...this.#incidents.keys()].filter((view) => view.link !== undefined);
    if (!open.some(concerns)) return [];
    const { nowMs } = moment;
    const actions: Action[] = [];
    for (const rivals of conflictGroups(open).filter((group) => group.some(concerns))) {
      const claiming = rivals.filter((view) => holdsGrant(stageOf(factsOf(view, nowMs))));
      for (const view of rivals) if (!claiming.includes(view)) this.#grants.withdraw(view.cell);
      for (const group of conflictGroups(claiming)) this.#grants.decide(group, nowMs);

      // The RIS takes longest, so its command leaves first.
      for (const { ris } of rivals) if (ris) actions.push(...this.#commandRis(ris, "update", nowMs));
      for (const view of rivals) actions.push(...this.#commandCell(view, "update", nowMs));
      for (const view of rivals) actions.push(...this.#advance(view, moment, fresh?.has(view) ?? false));
      for (const view of claiming) actions.push(...asActions(this.#arming.incident(view, nowMs)));
    }
    return actions;
  }

  #advance(view: CellView, { nowMs, wallMs }: Moment, isFresh: boolean): Action[] {
    const before = this.#incidents.get(view)!;
    const grant = this.#grants.of(view.cell.id)?.grant;
    const limit = grant && limitFor(view, totalBps(streamsOf(grant.plan)), this.#cluster, this.#grants);
    const incident = advance(before, factsOf(view, nowMs), { grant, limit }, wallMs);
    if (isDeepStrictEqual(before, incident)) return [];
    if (incident.stage === "restored") this.#incidents.delete(view);
    else this.#incidents.set(view, incident);
    return [{ kind: "record", incident, before: isFresh ? undefined : before }, ...this.#status(view, incident, nowMs)];
  }

  #commandCell(view: CellView, how: "update" | "repeat", nowMs: number): Action[] {
    const { cell, link, state } = view;
    if (link === undefined) return [];
    const direct = this.#grants.standbyOf(view, "direct");
    const order = link.link === "cut" ? { direct, grant: this.#grants.of(cell.id)?.grant } : { direct, release: true };
    const command =
      how === "repeat"
        ? this.#cellOrders.repeat(cell.id, order, nowMs)
        : this.#cellOrders.update(cell.id, order, state?.fence, nowMs);
    return command ? [{ kind: "command-cell", cell: cell.id, command }] : [];
  }

  #commandRis({ config: { id }, reading }: RisView, how: "update" | "repeat", nowMs: number): Action[] {
    // Neither a RIS that was never read, nor one held for a cell that no detector has judged, is ours to change.
    if (reading === undefined) return [];
    const holder = this.#cluster.cells.get(reading.holder);
    if (holder !== undefined && holder.link === undefined) return [];
    const hold = this.#grants.holdOn(id);
    const order = hold ? { hold } : { release: true };
    const command =
      how === "repeat"
        ? this.#risOrders.repeat(id, order, nowMs)
        : this.#risOrders.update(id, order, reading.fence, nowMs);
    return command ? [{ kind: "command-ris", ris: id, command }] : [];
  }

  #status(view: CellView, incident: Incident | undefined, nowMs: number): Action[] {
    if (view.link === undefined) return [];
    const status = statusOf(view, view.link.link, this.#cluster, this.#grants, nowMs);
    return [{ kind: "status", cell: view.cell.id, status: { ...status, incident } }];
  }
}

function factsOf({ cell, link, state, load, ris }: CellView, nowMs: number): Facts {
  return {
    link: link!.link,
    repaired: link!.repaired ?? false,
    onAir: state?.onAir ?? false,
    settled: state?.grant?.settled ?? false,
    // Nobody waits for a RIS that cannot be reached. It is told its day pattern for as long as it takes.
    heldRis: ris?.reading?.holder === cell.id && (link!.link === "cut" || ris.reachable(nowMs)) ? cell.ris : undefined,
    demandBps: load?.bps ?? 0,
  };
}

function asActions(solves: readonly Solve[]): Action[] {
  return solves.map((solve) => ({ kind: "solve", ...solve }));
}

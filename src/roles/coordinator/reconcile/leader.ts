import type { Operation } from "../../../bus/messages/operations.ts";
import type { CellStatus } from "../../../bus/messages/status.ts";
import type { Epoch } from "../../../model/fence.ts";
import type { Incident } from "../../../model/incident.ts";
import { StaggeredSchedule } from "../../../support/staggered-schedule.ts";
import { conflictGroups } from "../allocation/conflict-groups.ts";
import { type Claimant, Grants } from "../allocation/grants.ts";
import { Operations } from "../operations/operations.ts";
import { type CellView, demandOf } from "../state/cell-view.ts";
import type { ClusterState, StateChange } from "../state/cluster-state.ts";
import type { Incidents, Moment } from "../state/incidents.ts";
import type { RisView } from "../state/ris-state.ts";
import type { Action } from "./actions.ts";
import { Dispatcher } from "./dispatcher.ts";
import { effectsOf } from "./effects.ts";
import { IncidentReconciler } from "./incident-reconciler.ts";
import { SolveScheduler } from "./solve-scheduler.ts";
import { StatusReporter } from "./status.ts";
import { deeper, type Work, WorkQueue } from "./work-queue.ts";

/** All that a leader decides under one epoch. It starts from the cluster's state alone, and so adopts what runs. */
export class Leader {
  readonly epoch: Epoch;
  readonly #cluster: ClusterState;
  readonly #incidents: Incidents;
  readonly #grants: Grants;
  readonly #dispatcher: Dispatcher;
  readonly #solves: SolveScheduler;
  readonly #reporter: StatusReporter;
  readonly #records: IncidentReconciler;
  readonly #operations: Operations;
  readonly #queue = new WorkQueue();
  /** The cells that are cut, drained or drilled, or on their way back from that. Only these are reconciled. */
  readonly #offCable = new Set<CellView>();
  /** Cells on their cables whose standby plans or policy have changed. */
  readonly #toArm = new Set<CellView>();
  #turns: { readonly cells: StaggeredSchedule<CellView>; readonly surfaces: StaggeredSchedule<RisView> };
  #ticked = false;

  /** `lastStatuses` are the last leader's, as far as they were heard. */
  constructor(
    epoch: Epoch,
    cluster: ClusterState,
    incidents: Incidents,
    lastStatuses: ReadonlyMap<string, CellStatus>,
    moment: Moment,
  ) {
    const grants = new Grants(cluster, (cell) => this.#operations.isDrained(cell));
    this.epoch = epoch;
    this.#cluster = cluster;
    this.#incidents = incidents;
    this.#grants = grants;
    this.#dispatcher = new Dispatcher(epoch, cluster, grants);
    this.#solves = new SolveScheduler(epoch, cluster, grants);
    this.#reporter = new StatusReporter(cluster, grants);
    this.#records = new IncidentReconciler(incidents, grants, this.#reporter);
    const onChange = (view: CellView, cause: string): void => this.#purposeChanged(view, cause);
    this.#operations = new Operations({ cluster, grants, offCable: this.#offCable, onChange });
    this.#turns = this.#staggered();
    for (const view of cluster.cells.values()) {
      this.#operations.adopt(view, lastStatuses.get(view.cell.id), moment);
      if (view.link?.link === "cut" || incidents.of(view.cell.id)) this.track(view, "a new leader took over");
    }
  }

  /** Has a cell reconciled from now on, until it is back on its cable. */
  track(view: CellView, cause: string): void {
    this.#offCable.add(view);
    this.#queue.add(view, "everything", cause);
  }

  /** Queues the work that a change of the cluster's state calls for. Nothing is decided until `ready`. */
  notice(change: StateChange): void {
    if (change.what === "config") this.#reconfigure();
    // A helper lends beyond the grants by itself, so it must hear at once how much to keep back.
    if (change.what === "policy") for (const view of this.#cluster.cells.values()) this.#toArm.add(view);
    if (change.what === "link" && change.view.link?.link === "cut") this.#offCable.add(change.view);
    if (change.what === "plans") {
      this.#solves.answered(change.view);
      if (!this.#offCable.has(change.view)) this.#toArm.add(change.view);
    }
    for (const { view, depth, cause, fromOutside } of effectsOf(change, this.#offCable)) {
      this.#queue.add(view, depth, cause);
      if (fromOutside) this.#solves.disturbed(view);
    }
  }

  operate(view: CellView, operation: Operation, moment: Moment): void {
    this.#operations.request(view, operation, moment);
  }

  tick(): void {
    this.#ticked = true;
  }

  /** Does all the work that is queued, the most urgent first. */
  ready(moment: Moment): Action[] {
    const { nowMs } = moment;
    const actions = this.#reconcileQueue(moment);
    actions.push(...this.#operations.settle(moment), ...this.#reconcileQueue(moment));
    for (const view of this.#toArm) actions.push(...this.#commandCell(view, "ifNew", nowMs));
    this.#toArm.clear();
    if (this.#ticked) actions.push(...this.#timers(moment));
    this.#ticked = false;
    const recovering = this.#incidents.all.some(({ recoveredAtMs }) => recoveredAtMs === undefined);
    return [...actions, ...this.#solves.take(recovering, nowMs)];
  }

  #reconcileQueue(moment: Moment): Action[] {
    if (this.#queue.size === 0) return [];
    for (const view of this.#offCable) this.#openIncident(view, moment);
    const queued = this.#queue.takeAll();
    const groups = conflictGroups(this.#offCable).filter((group) => group.some((view) => queued.has(view)));
    return groups.flatMap((group) => this.#reconcile(group, queued, moment));
  }

  #openIncident(view: CellView, moment: Moment): void {
    const { id } = view.cell;
    if (view.link?.link !== "cut" || this.#incidents.of(id) || this.#operations.isDrained(id)) return;
    // A cable that was pulled under a drain counts as cut only from the drain's end.
    const wasDrained = this.#grants.of(view)?.grant?.purpose === "drain";
    this.#records.open(view, wasDrained ? moment.nowMs : (view.cutAtMs ?? moment.nowMs), moment);
    this.#operations.giveWayTo(view);
    this.#solves.giveWay(moment.nowMs);
  }

  /** Brings one conflict group in line with the cluster's state: grants, then commands, then records, then solves. */
  #reconcile(group: readonly CellView[], queued: ReadonlyMap<CellView, Work>, moment: Moment): Action[] {
    const { nowMs } = moment;
    const { depth, cause } = group.flatMap((view) => queued.get(view) ?? []).reduce(deeper);
    const claimants = new Map(group.map((view) => [view, this.#claimOf(view)]));
    const joinedOrLeft = group.some((view) => Boolean(claimants.get(view)) !== Boolean(this.#grants.of(view)));
    const reallocate = depth !== "report" || joinedOrLeft;
    if (reallocate) this.#allocate(claimants, depth === "rates" && !joinedOrLeft);
    if (joinedOrLeft) for (const view of group) this.#solves.disturbed(view);

    const views = reallocate ? group : group.filter((view) => queued.has(view));
    const actions: Action[] = [];
    // The RIS takes longest, so its command leaves first.
    for (const { ris } of views) if (ris) actions.push(...this.#dispatcher.commandRis(ris, "ifNew", nowMs));
    for (const view of views) actions.push(...this.#commandCell(view, "ifNew", nowMs));
    for (const view of views) actions.push(...this.#report(view, queued.get(view)?.cause ?? cause, moment));
    for (const view of views) this.#checkPlans(view);
    for (const view of views) {
      if (claimants.get(view) || this.#incidents.of(view.cell.id) || this.#operations.claimOf(view)) continue;
      this.#offCable.delete(view);
      this.#solves.forget(view);
    }
    return actions;
  }

  #allocate(claimants: ReadonlyMap<CellView, Claimant | undefined>, keepShares: boolean): void {
    const claiming = [...claimants.keys()].filter((view) => claimants.get(view));
    for (const view of claimants.keys()) if (!claimants.get(view)) this.#grants.withdraw(view);
    for (const group of conflictGroups(claiming)) {
      this.#grants.decide(
        group.map((view) => claimants.get(view)!),
        keepShares,
      );
    }
  }

  /** A cell that returns to its cable keeps its spare and its RIS until it says that it has left the air. */
  #claimOf(view: CellView): Claimant | undefined {
    const { link, state } = view;
    if (link === undefined || link.link === "unreachable") return undefined;
    const claim = link.link === "cut" || state?.onAir ? { view, demandBps: demandOf(view) } : undefined;
    return this.#operations.claimOf(view) ?? claim;
  }

  #commandCell(view: CellView, how: "ifNew" | "repeat", nowMs: number): Action[] {
    const needsAir = view.link?.link === "cut" || this.#operations.claimOf(view) !== undefined;
    return this.#dispatcher.commandCell(view, needsAir, how, nowMs);
  }

  /** A drill tries the standby plans as they are. */
  #checkPlans(view: CellView): void {
    if (!this.#grants.of(view)) this.#solves.check(view);
    else if (this.#operations.claimOf(view)?.purpose !== "drill") this.#solves.checkUrgently(view);
  }

  #report(view: CellView, cause: string, moment: Moment): Action[] {
    if (!this.#incidents.of(view.cell.id)) return this.#status(view, undefined, moment.nowMs);
    const advanced = this.#records.advance(view, cause, moment);
    return advanced ? [...advanced.actions, ...this.#status(view, advanced.incident, moment.nowMs)] : [];
  }

  #status(view: CellView, incident: Incident | undefined, nowMs: number): Action[] {
    if (view.link === undefined) return [];
    const status = { ...this.#reporter.statusOf(view, nowMs), ...this.#operations.statusOf(view, nowMs), incident };
    return [{ kind: "status", cell: view.cell.id, status }];
  }

  /** What time alone calls for: retries, solves that were lost or put off, and each cell's and surface's repeat. */
  #timers(moment: Moment): Action[] {
    const { nowMs } = moment;
    const actions: Action[] = [];
    for (const view of this.#offCable) actions.push(...this.#dispatcher.retry(view, nowMs));
    for (const view of this.#solves.due(nowMs)) this.#checkPlans(view);
    for (const view of this.#turns.cells.due(nowMs)) actions.push(...this.#turnOf(view, moment));
    for (const ris of this.#turns.surfaces.due(nowMs))
      actions.push(...this.#dispatcher.commandRis(ris, "repeat", nowMs));
    return actions;
  }

  #turnOf(view: CellView, moment: Moment): Action[] {
    const { nowMs, wallMs } = moment;
    this.#operations.followPolicy(view, this.#reporter.armed(view, nowMs), wallMs);
    this.#checkPlans(view);
    return [
      ...this.#commandCell(view, "repeat", nowMs),
      ...this.#records.repeat(view, this.#cluster.policy.mayBorrow(view.cell.ris), moment),
      ...this.#status(view, this.#incidents.of(view.cell.id), nowMs),
    ];
  }

  /** A drained cell lends nothing, so those that it helps are decided again too. */
  #purposeChanged(view: CellView, cause: string): void {
    if (this.#cluster.cells.get(view.cell.id) !== view) return;
    this.track(view, cause);
    for (const other of this.#offCable) {
      if (other.helpers.includes(view.cell.id)) this.#queue.add(other, "everything", `${view.cell.id}: ${cause}`);
    }
  }

  #reconfigure(): void {
    this.#turns = this.#staggered();
    for (const view of this.#offCable) {
      if (this.#cluster.cells.get(view.cell.id) === view) continue;
      this.#offCable.delete(view);
      this.#grants.withdraw(view);
      this.#solves.forget(view);
    }
  }

  #staggered(): { readonly cells: StaggeredSchedule<CellView>; readonly surfaces: StaggeredSchedule<RisView> } {
    const { cells, surfaces, config } = this.#cluster;
    return {
      cells: new StaggeredSchedule(cells.values(), config.timers.repeatMs),
      surfaces: new StaggeredSchedule(surfaces.values(), config.timers.repeatMs),
    };
  }
}

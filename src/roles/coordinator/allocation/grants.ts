import { guardShare } from "../../../config/config.ts";
import { type BothWays, bothWays, carriedShare, NOTHING } from "../../../model/direction.ts";
import type { Pattern } from "../../../model/pattern.ts";
import { type Grant, isSingleSlot, type LivePlan, planBps, ratesByHelper, sum } from "../../../model/plan.ts";
import { withBestShares } from "../../../solver/schedule/live-shares.ts";
import { isEqual } from "../../../support/equal.ts";
import { type CellView, demandOf, trafficMixOf } from "../state/cell-view.ts";
import type { ClusterState } from "../state/cluster-state.ts";
import { type Allocation, allocate, type Claim } from "./allocate.ts";
import { grantedPlan, lend, withoutIdleStreams } from "./rates.ts";

/** A cell that needs spare now, for a cut or on purpose. */
export interface Claimant extends Pick<Grant, "purpose" | "drain"> {
  readonly view: CellView;
  readonly demandBps: BothWays;
}

export interface Award extends Allocation {
  readonly ris: string | undefined;
  /** It is granted less than its demand. */
  readonly short: boolean;
}

/** A cell's standby plans, at the rates that it could expect. They reserve nothing. */
export interface Standby {
  readonly direct?: LivePlan;
  readonly ris?: LivePlan;
}

/** TCP sends what gets through and little more, so a real cell's users may well want this many times its load. */
const REAL_TRAFFIC_HEADROOM = 1.1;
/** Whole bits and shares of a frame do not add up exactly. */
const ALL = 1 - 1e-6;

/** Who has been given which spare and which RIS. */
export class Grants {
  readonly #cluster: ClusterState;
  readonly #isDrained: (cell: string) => boolean;
  readonly #awards = new Map<string, Award>();
  /** For each helper, what it lends to each cell. */
  readonly #loans = new Map<string, Map<CellView, BothWays>>();
  readonly #fitted = new WeakMap<LivePlan, { readonly inputs: unknown; readonly plan: LivePlan }>();
  readonly #standby = new WeakMap<CellView, { readonly inputs: unknown; readonly standby: Standby }>();

  constructor(cluster: ClusterState, isDrained: (cell: string) => boolean) {
    this.#cluster = cluster;
    this.#isDrained = isDrained;
  }

  of({ cell }: CellView): Award | undefined {
    return this.#awards.get(cell.id);
  }

  holdOn(ris: string): { readonly holder: string; readonly pattern: Pattern } | undefined {
    for (const [holder, award] of this.#awards)
      if (award.hold && award.ris === ris) return { holder, pattern: award.hold };
    return undefined;
  }

  /** Nothing but a drill holds the RIS. */
  isFree(ris: string): boolean {
    const holder = this.holdOn(ris)?.holder;
    return holder === undefined || this.#awards.get(holder)!.grant?.purpose === "drill";
  }

  /** The cells that send through this helper. */
  borrowersOf(helper: string): string[] {
    const loans = [...(this.#loans.get(helper) ?? [])];
    return loans.filter(([, { up, down }]) => up + down > 0).map(([{ cell }]) => cell.id);
  }

  /**
   * Decides one whole conflict group afresh. With `keepShares` the slots keep their lengths: a change of shares changes
   * what the other cells' links measure, so shares that followed measurements might never come to rest.
   */
  decide(group: readonly Claimant[], keepShares: boolean): void {
    const { policy, config } = this.#cluster;
    const claims = group.map((claimant) => this.#claimOf(claimant, keepShares));
    const spareOf = (helper: string): BothWays => this.#spareBps(helper);
    const allocations = allocate(claims, { spareOf, policy, guardShare: guardShare(config.radio) });
    const short = allocations.map(
      ({ grant }, index) => carriedShare(planBps(grant?.plan), group[index]!.demandBps) < ALL,
    );
    // Plans for a part of the band double the cost of each solve, and a group that has enough has no use for them.
    const maySplit = short.includes(true) || allocations.some(({ running }) => running && running.band.count > 1);
    for (const [index, allocation] of allocations.entries()) {
      const { view, purpose, drain } = group[index]!;
      const grant = allocation.grant && {
        ...allocation.grant,
        plan: runnableBy(view, allocation.grant.plan),
        purpose,
        drain,
      };
      const bandCount = maySplit ? allocation.bandCount : 1;
      this.withdraw(view);
      this.#awards.set(view.cell.id, { ...allocation, grant, bandCount, ris: view.cell.ris, short: short[index]! });
      // A drill gives way to anyone, so it reserves nothing.
      if (purpose === "drill") continue;
      for (const [helper, bps] of ratesByHelper(grant?.plan)) {
        this.#loans.set(helper, (this.#loans.get(helper) ?? new Map()).set(view, bps));
      }
    }
  }

  withdraw(view: CellView): void {
    for (const helper of ratesByHelper(this.of(view)?.grant?.plan).keys()) this.#loans.get(helper)?.delete(view);
    this.#awards.delete(view.cell.id);
  }

  /** The helper's spare, minus what it has lent to other cells. */
  unclaimedSpareBps(view: CellView, helper: string): BothWays {
    const spareBps = this.#spareBps(helper);
    const others = this.#loansBesides(view, helper);
    return bothWays((direction) => Math.max(0, spareBps[direction] - sum(others.map(([, bps]) => bps[direction]))));
  }

  /** The helper's spare, minus what cells of higher priority hold, shared equally with cells of the same priority. */
  expectedSpareBps(view: CellView, helper: string): BothWays {
    const spareBps = this.#spareBps(helper);
    const others = this.#loansBesides(view, helper);
    if (others.length === 0) return spareBps;
    const { policy } = this.#cluster;
    const lead = ({ cell }: CellView): number => policy.priorityOf(cell) - policy.priorityOf(view.cell);
    return bothWays((direction) => {
      const higherBps = others.filter(([other]) => lead(other) > 0).map(([, bps]) => bps[direction]);
      const equalBps = others
        .filter(([other, bps]) => lead(other) === 0 && bps[direction] > 0)
        .map(([, bps]) => bps[direction]);
      const leftBps = Math.max(0, spareBps[direction] - sum(higherBps));
      return Math.max(leftBps - sum(equalBps), leftBps / (equalBps.length + 1));
    });
  }

  standbyOf(view: CellView): Standby {
    if (view.standby === undefined || view.load === undefined) return {};
    const inputs = [view.standby, demandOf(view), ...this.#shareInputs(view)];
    const known = this.#standby.get(view);
    if (known && isEqual(known.inputs, inputs)) return known.standby;
    const standby = this.standbyOn(view, (helper) => this.expectedSpareBps(view, helper));
    this.#standby.set(view, { inputs, standby });
    return standby;
  }

  /** What the standby plans would be granted, if the cell were alone with this spare. */
  standbyOn(view: CellView, spareOf: (helper: string) => BothWays): Standby {
    const granted = (setsRis: boolean): LivePlan | undefined => {
      const found = view.standby?.plans.find(
        ({ band, pattern }) => band.count === 1 && (pattern !== undefined) === setsRis,
      );
      if (found === undefined || !canRun(view, found)) return undefined;
      const plan = this.#withBestShares(view, found);
      const [loans] = lend([{ plan, demandBps: demandOf(view), priority: 0 }], spareOf);
      return runnableBy(view, grantedPlan(plan, loans!));
    };
    return { direct: granted(false), ris: granted(true) };
  }

  /** A leader that has heard no solve for a cell adopts what the cell says that it runs. */
  plansOf(view: CellView): readonly LivePlan[] {
    const plans = view.standby?.plans ?? [adoptedPlan(view) ?? []].flat();
    return plans.filter((plan) => canRun(view, plan));
  }

  #spareBps(helper: string): BothWays {
    return this.#isDrained(helper) ? NOTHING : this.#cluster.spareBps(helper);
  }

  #loansBesides(view: CellView, helper: string): [CellView, BothWays][] {
    const loans = this.#loans.get(helper);
    return loans ? [...loans].filter(([other]) => other !== view) : [];
  }

  #shareInputs(view: CellView): unknown[] {
    const spares = view.helpers.map((helper) => this.expectedSpareBps(view, helper));
    return [trafficMixOf(view), spares, view.state?.capabilities, guardShare(this.#cluster.config.radio)];
  }

  #withBestShares(view: CellView, plan: LivePlan): LivePlan {
    const spareOf = (helper: string): BothWays => this.expectedSpareBps(view, helper);
    return withBestShares(plan, trafficMixOf(view), spareOf, guardShare(this.#cluster.config.radio));
  }

  /** A claim's plan, with the shares that it had at the last decision unless those are to be chosen again. */
  #withShares(view: CellView, plan: LivePlan, keepShares: boolean): LivePlan {
    if (plan.slots.length <= 1) return plan;
    const known = this.#fitted.get(plan);
    if (known && keepShares) return known.plan;
    const inputs = this.#shareInputs(view);
    if (known && isEqual(known.inputs, inputs)) return known.plan;
    const fitted = this.#withBestShares(view, plan);
    this.#fitted.set(plan, { inputs, plan: fitted });
    return fitted;
  }

  #claimOf({ view, demandBps, purpose }: Claimant, keepShares: boolean): Claim {
    const { cell, helpers, ris, state } = view;
    const last = this.of(view);
    const adoptedHold = ris?.reading?.holder === cell.id ? ris.reading.pattern : undefined;
    return {
      cell,
      helpers,
      demandBps,
      trafficMixBps: trafficMixOf(view),
      headroom: state?.capabilities?.forwards ? REAL_TRAFFIC_HEADROOM : 1,
      keepsRis: state?.capabilities?.forwards,
      plans: this.plansOf(view).map((plan) => this.#withShares(view, plan, keepShares)),
      sharesFrame: state?.capabilities !== undefined,
      running: last ? last.running : adoptedPlan(view),
      // A drill tries what was planned, and must not pass by planning less.
      measured: purpose === "drill" ? undefined : measuredLinks(view),
      held: last ? last.hold : adoptedHold,
      shownId: ris?.shownId ?? "",
      risReachable: ris?.reachable ?? false,
    };
  }
}

function canRun({ state }: CellView, plan: LivePlan): boolean {
  return state?.capabilities !== undefined || isSingleSlot(plan);
}

function runnableBy({ state }: CellView, plan: LivePlan): LivePlan {
  return state?.capabilities ? plan : withoutIdleStreams(plan);
}

/** The plan that the cell says it runs, with the radio's rates, and with its pattern if the RIS is held for it. */
function adoptedPlan({ cell, state, ris }: CellView): LivePlan | undefined {
  const granted = state?.grant?.plan;
  if (granted === undefined) return undefined;
  const slots = granted.slots.map((slot) => ({
    ...slot,
    streams: slot.streams.map((stream) => ({ ...stream, rateBps: stream.radioBps })),
  }));
  const setsRis = ris?.reading?.holder === cell.id && ris.shownId === granted.patternId;
  return setsRis ? { ...granted, slots, pattern: ris.reading!.pattern } : { ...granted, slots };
}

/** While the RIS switches, the links are briefly what no plan expects. A slot that is not used cannot be measured. */
function measuredLinks({ state }: CellView): Claim["measured"] {
  const { grant, delivery } = state ?? {};
  if (!grant?.settled || delivery?.plan !== grant.plan.id) return undefined;
  const used = grant.plan.slots.flatMap(({ share, streams }) => streams.map(() => share > 0));
  return {
    plan: delivery.plan,
    supportedBps: delivery.supportedBps.map((bps, index) => (used[index] ? bps : undefined)),
  };
}

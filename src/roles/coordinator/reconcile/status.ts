import type { AirStatus, CellStatus } from "../../../bus/messages/status.ts";
import { staleMs } from "../../../config/config.ts";
import { type BothWays, type Direction, NOTHING } from "../../../model/direction.ts";
import type { Limit } from "../../../model/incident.ts";
import { type Grant, offersOf, planBps } from "../../../model/plan.ts";
import { limitOf } from "../../../radio/limit.ts";
import { survivability } from "../../../radio/problem.ts";
import { isEqual } from "../../../support/equal.ts";
import type { Grants } from "../allocation/grants.ts";
import { type CellView, deliveredOf, demandOf } from "../state/cell-view.ts";
import type { ClusterState } from "../state/cluster-state.ts";

/** Says how each cell stands, for people and for the other coordinators. */
export class StatusReporter {
  readonly #cluster: ClusterState;
  readonly #grants: Grants;
  /** When each cell was last seen to hold the very plan that its current inputs give. */
  readonly #armedAtMs = new WeakMap<CellView, number>();

  constructor(cluster: ClusterState, grants: Grants) {
    this.#cluster = cluster;
    this.#grants = grants;
  }

  /** The leader's view of a cell that a detector has judged, but for its incident, its drain and its drill. */
  statusOf(view: CellView, nowMs: number): CellStatus {
    const { cell, link, load, csi, state } = view;
    const { policy, config } = this.#cluster;
    const standby = this.#grants.standbyOf(view);
    const direct = standby.direct && planBps(standby.direct);
    const ris = standby.ris && policy.mayBorrow(cell.ris) ? planBps(standby.ris) : undefined;
    const better = ris && ris.up + ris.down > (direct ?? NOTHING).up + (direct ?? NOTHING).down ? ris : direct;
    const grant = this.#grants.of(view)?.grant;
    const ageMs = (atMs: number | undefined): number | undefined => (atMs === undefined ? undefined : nowMs - atMs);
    return {
      link: link!.link,
      demandBps: demandOf(view).up,
      downDemandBps: demandOf(view).down,
      armed: this.armed(view, nowMs),
      directBps: direct?.up,
      directDownBps: direct?.down,
      risBps: ris?.up,
      risDownBps: ris?.down,
      limit: better && this.#limitOn(view, better, (helper) => this.#grants.expectedSpareBps(view, helper)),
      loadAgeMs: ageMs(load?.atMs),
      csiAgeMs: ageMs(csi?.atMs),
      inMaintenance: policy.inMaintenance(cell.id),
      observing: config.observe,
      air: grant && airStatusOf(view, grant),
      fault: state?.fault,
    };
  }

  /** A cell stays armed for the moment that it takes to solve on new inputs and have it confirm the new plan. */
  armed(view: CellView, nowMs: number): boolean {
    const { link, csi, state, standby, helpers } = view;
    if (!csi || !standby || !state?.armedPlan || state.fault || link?.link === "unreachable") return false;
    const { csiVersion, neighbours = [] } = standby.basis;
    const current = csiVersion === csi.version && (neighbours.length === 0 || isEqual(neighbours, helpers));
    if (current && state.armedPlan === this.#grants.standbyOf(view).direct?.id) this.#armedAtMs.set(view, nowMs);
    return nowMs - (this.#armedAtMs.get(view) ?? Number.NEGATIVE_INFINITY) <= staleMs(this.#cluster.config.timers);
  }

  /** Why a grant falls short of the demand. Spare that other cells hold is not this one's to use. */
  limitOfGrant(view: CellView, { plan }: Grant): Limit {
    return this.#limitOn(view, planBps(plan), (helper) => this.#grants.unclaimedSpareBps(view, helper));
  }

  #limitOn(view: CellView, carriedBps: BothWays, spareOf: (helper: string) => BothWays): Limit {
    const { antennas, maxSlots } = this.#cluster.config.radio;
    const demandBps = demandOf(view);
    const shareOf = (direction: Direction): number => survivability(carriedBps[direction], demandBps[direction]);
    const spares = view.helpers.map(spareOf);
    const streams = antennas * Math.min(maxSlots, view.state?.capabilities?.maxSlots ?? 1);
    const weaker = shareOf("down") < shareOf("up") ? "down" : "up";
    return limitOf(
      carriedBps[weaker],
      demandBps[weaker],
      spares.map((spare) => spare[weaker]),
      streams,
    );
  }
}

function airStatusOf(view: CellView, { plan, purpose }: Grant): AirStatus {
  const delivered = deliveredOf(view);
  const slots = plan.slots
    .filter(({ share }) => share > 0)
    .map(({ direction, share, streams }) => ({ direction, share, helpers: streams.map(({ cell }) => cell) }));
  return { slots, granted: offersOf(plan), deliveredBps: delivered?.up, deliveredDownBps: delivered?.down, purpose };
}

import { hash } from "node:crypto";
import type { Matrix } from "ml-matrix";
import type { PlanningChannels } from "../../bus/planning-channels.ts";
import { guardShare } from "../../config/config.ts";
import { type BothWays, DIRECTIONS, NOTHING } from "../../model/direction.ts";
import { type Pattern, patternId, samePattern } from "../../model/pattern.ts";
import { type LivePlan, pairUp, planBpsWithin, sum } from "../../model/plan.ts";
import { withFixedSurface } from "../../radio/fixed-elements.ts";
import { noiseWith } from "../../radio/interference.ts";
import { cautiousSinrs, csiErrorAt, type UncertainLink, uncertainLinks } from "../../radio/margin.ts";
import type { Slot } from "../../radio/problem.ts";
import { reflectionOfPattern, shannonBps, whiteNoise } from "../../radio/rates.ts";
import { withBestShares } from "../../solver/schedule/live-shares.ts";
import type { Job } from "./job.ts";

/** Of two plans that are equal in their worse direction, the one that carries more in the other is this much better. */
const TIE_WEIGHT = 0.001;

/** Gives slots the rates that are safe to send on one part of the band: computed in float64, and lowered by the margins. */
export class PlanChecker {
  /** At each neighbour, with what it hears of other cut cells. */
  readonly noises: readonly Matrix[];
  /** With no goal, or with none in either direction, a plan should carry as much up as it can. */
  readonly demandBps: BothWays;
  readonly #job: Job;
  readonly #known: PlanningChannels;
  readonly #bandCount: number;
  readonly #links = new Map<string, UncertainLink[]>();

  constructor(job: Job, known: PlanningChannels, bandCount: number) {
    const { interference, goal } = job.request.basis;
    this.#job = job;
    this.#known = known;
    this.#bandCount = bandCount;
    this.demandBps =
      goal && goal.upBps + goal.downBps > 0 ? { up: goal.upBps, down: goal.downBps } : { up: 1, down: 0 };
    this.noises = known.neighbours.map((name) => {
      const measured = interference.find(({ helper }) => helper === name);
      const covariance = (bandCount === 1 ? measured?.all : measured?.distant) ?? [];
      return noiseWith(covariance, job.radio.rxAntennas, job.radio.noiseW / bandCount);
    });
  }

  spareOf(helper: string): BothWays {
    const { spareBps, goal } = this.#job.request.basis;
    const index = this.#known.neighbours.indexOf(helper);
    return index < 0 ? NOTHING : { up: spareBps[index]!, down: goal?.downSpareBps[index] ?? 0 };
  }

  /** A running plan's slots, numbered as the solver numbers them. */
  slotsOf({ slots }: LivePlan): Slot[] {
    return slots.map(({ direction, share, streams }) => ({
      direction,
      share,
      helpers: streams.map(({ cell, rateBps, precoder }) => ({
        cell: this.#known.neighbours.indexOf(cell),
        rateBps,
        precoder: pairUp(precoder),
      })),
    }));
  }

  /** The slots as a plan, at the rates that hold while the RIS shows this pattern. */
  planOf(slots: readonly Slot[], shown: Pattern | undefined): LivePlan {
    const { radio } = this.#job;
    const under = patternId(shown);
    if (!this.#links.has(under)) this.#links.set(under, this.#linksUnder(shown));
    const noiseAtCell = whiteNoise(radio.antennas, radio.noiseW / this.#bandCount);
    const rated = slots.map(({ direction, share, helpers }) => {
      const noiseAt = (cell: number): Matrix => (direction === "up" ? this.noises[cell]! : noiseAtCell);
      const sinrs = cautiousSinrs(this.#links.get(under)!, direction, helpers, noiseAt);
      const streams = helpers.map(({ cell, precoder }, stream) => {
        const rateBps = Math.floor(
          (1 - radio.margin) * shannonBps(radio.bandwidthHz / this.#bandCount, sinrs[stream]!),
        );
        return { cell: this.#known.neighbours[cell]!, rateBps, radioBps: rateBps, precoder: precoder.flat() };
      });
      return { direction, share: slots.length === 1 ? 1 : Math.min(1, share), streams };
    });
    const beams = rated.map(({ direction, streams }) => [
      direction,
      streams.map(({ cell, precoder }) => [cell, precoder]),
    ]);
    const id = hash("sha256", JSON.stringify([under, this.#bandCount, beams])).slice(0, 16);
    return { id, slots: rated, band: { index: 0, count: this.#bandCount }, patternId: under };
  }

  /** The share of the demand that the plan carries in its worse direction, with its best shares. It may exceed 1. */
  worthOf(plan: LivePlan): number {
    const spareOf = (helper: string): BothWays => this.spareOf(helper);
    const shared = withBestShares(plan, this.demandBps, spareOf, guardShare(this.#job.radio));
    const carriedBps = planBpsWithin(shared, spareOf);
    const wanted = DIRECTIONS.filter((direction) => this.demandBps[direction] > 0);
    const levels = wanted.map((direction) => carriedBps[direction] / this.demandBps[direction]);
    return Math.min(...levels) + TIE_WEIGHT * sum(levels);
  }

  /** Under their own pattern the pilots are all that counts. Under any other, the sounding's error and age count too. */
  #linksUnder(pattern: Pattern | undefined): UncertainLink[] {
    const { radio, csi, request } = this.#job;
    const { pilots, pilotPattern, csiAgeMs } = request.basis;
    const { channels, states } = this.#known;
    const reflection = pattern ? reflectionOfPattern(pattern, states) : null;
    if (pilots && samePattern(pattern, pilotPattern)) {
      return uncertainLinks(withFixedSurface(channels, reflection), null, pilots.error);
    }
    const error = Math.hypot(csiErrorAt(csi.header.error, radio.csiDrift, csiAgeMs), pilots?.error ?? 0);
    return uncertainLinks(channels, reflection, Math.min(1, error));
  }
}

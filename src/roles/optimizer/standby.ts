// From a cell's CSI to its standby plans: solved, checked, and held against the plans that it has.
import { type PlanningChannels, planningChannels } from "../../bus/planning-channels.ts";
import { guardShare } from "../../config/config.ts";
import { type BothWays, bothWays, DIRECTIONS } from "../../model/direction.ts";
import { type Pattern, withStuck } from "../../model/pattern.ts";
import { type LivePlan, ratesByHelper, streamsOf } from "../../model/plan.ts";
import { withFixedSurface, withStuckElements } from "../../radio/fixed-elements.ts";
import { beforeWhitening, whiten } from "../../radio/interference.ts";
import type { Channels, Problem, Schedule, Slot } from "../../radio/problem.ts";
import { reflectionOfPattern } from "../../radio/rates.ts";
import { solveSchedule } from "../../solver/schedule/solve.ts";
import type { Answer, Job } from "./job.ts";
import { PlanChecker } from "./plan-checker.ts";

/** A fresh plan must carry this much more than the incumbent. In an incident, each change costs traffic. */
const CLEARLY_BETTER = { incident: 1.02, standby: 1.01 };
/** The solver stops at a helper's spare, and the margins then take a share of that. So it is told of a little more. */
const OVERSTATEMENT = { usual: 1.02, most: 2 };
const FULL = 0.99;

/** A direct plan and, where there is a RIS to set, a RIS plan: for the whole band, and for a part of it if asked. */
export function standbyPlans(job: Job): Answer {
  const { basis } = job.request;
  const known = planningChannels(job.csi, basis);
  const plans = [...new Set([1, basis.bandCount])].flatMap((count) => {
    const planner = new BandPlanner(job, known, count);
    return basis.pattern === undefined ? [planner.direct()] : [planner.direct(), planner.ris()];
  });
  return { plans, csiMisfit: known.misfit };
}

class BandPlanner {
  readonly #job: Job;
  readonly #known: PlanningChannels;
  readonly #bandCount: number;
  readonly #checker: PlanChecker;
  /** What the solver sees: interference turned into weaker channels. */
  readonly #whitened: Channels;

  constructor(job: Job, known: PlanningChannels, bandCount: number) {
    this.#job = job;
    this.#known = known;
    this.#bandCount = bandCount;
    this.#checker = new PlanChecker(job, known, bandCount);
    const quiet = job.request.basis.interference.length === 0;
    this.#whitened = quiet
      ? known.channels
      : whiten(known.channels, this.#checker.noises, job.radio.noiseW / bandCount);
  }

  direct(): LivePlan {
    return this.#beamsUnder(this.#job.request.basis.pattern, this.#incumbent(false));
  }

  ris(): LivePlan {
    const { request } = this.#job;
    const { stuck } = request.basis;
    const incumbent = this.#incumbent(true);
    const pattern = (incumbent ?? request.incumbents.find((plan) => plan.pattern))?.pattern;
    // Stuck elements are still told to move, so that the read-back shows it when they do.
    const kept = pattern && { ...this.#beamsUnder(withStuck(pattern, stuck), incumbent), pattern };
    if (kept && request.scope !== undefined) return kept;

    const steered = this.#solve(withStuckElements(this.#whitened, stuck, this.#known.states), ({ slots, ris }) => {
      const chosen = Uint8Array.from(ris !== null && "states" in ris ? ris.states : []);
      return { ...this.#checker.planOf(slots, withStuck(chosen, stuck)), pattern: chosen };
    });
    return this.#better(kept, steered, CLEARLY_BETTER[request.incident ? "incident" : "standby"]);
  }

  /** The best plan that takes the RIS as showing this pattern. */
  #beamsUnder(shown: Pattern | undefined, incumbent: LivePlan | undefined): LivePlan {
    const { incident, scope } = this.#job.request;
    const kept = incumbent && this.#checker.planOf(this.#checker.slotsOf(incumbent), shown);
    // A standby RIS plan is about to be searched for afresh, pattern and all.
    if (kept && (scope === "rates" || (!incident && incumbent.pattern))) return kept;
    const channels = withFixedSurface(this.#whitened, shown ? reflectionOfPattern(shown, this.#known.states) : null);
    const fresh = this.#solve(channels, ({ slots }) => this.#checker.planOf(slots, shown));
    return this.#better(kept, fresh, CLEARLY_BETTER[incident ? "incident" : "standby"]);
  }

  /** Where the margins have left a helper that the solver filled short of its spare, a second pass aims higher there. */
  #solve(channels: Channels, check: (schedule: Schedule) => LivePlan): LivePlan {
    const { neighbours } = this.#known;
    const usual = OVERSTATEMENT.usual / (1 - this.#job.radio.margin);
    const spares = neighbours.map((helper) => this.#checker.spareOf(helper));
    const told = spares.map((spare) => bothWays((direction) => usual * spare[direction]));
    const first = this.#schedule(channels, told);
    const plan = check(this.#onRealChannels(first));

    const checked = ratesByHelper(plan);
    const raised = told.map((toldBps, cell) =>
      bothWays((direction) => {
        const solvedBps = carriedBy(first.slots, cell)[direction];
        const checkedBps = checked.get(neighbours[cell]!)?.[direction] ?? 0;
        const fallsShort = solvedBps > FULL * toldBps[direction] && checkedBps < spares[cell]![direction];
        const factor = Math.min(OVERSTATEMENT.most, (OVERSTATEMENT.usual * solvedBps) / checkedBps);
        return fallsShort ? factor * spares[cell]![direction] : toldBps[direction];
      }),
    );
    if (raised.every((bps, cell) => DIRECTIONS.every((direction) => bps[direction] === told[cell]![direction])))
      return plan;
    return this.#better(plan, check(this.#onRealChannels(this.#schedule(channels, raised, first))), 1);
  }

  #schedule(channels: Channels, spares: readonly BothWays[], warmStart?: Schedule): Schedule {
    const { radio, request } = this.#job;
    const problem: Problem = {
      channels,
      demandBps: this.#checker.demandBps.up,
      downDemandBps: this.#checker.demandBps.down,
      spareBps: spares.map(({ up }) => up),
      downSpareBps: spares.map(({ down }) => down),
      bandwidthHz: radio.bandwidthHz / this.#bandCount,
      powerW: radio.powerW,
      noiseW: radio.noiseW / this.#bandCount,
      states: channels.elements > 0 ? this.#known.states : undefined,
    };
    return solveSchedule(problem, {
      maxSlots: request.basis.goal?.maxSlots ?? 1,
      guardShare: guardShare(radio),
      warmStart,
    });
  }

  #onRealChannels(schedule: Schedule): Schedule {
    if (this.#whitened === this.#known.channels) return schedule;
    const noiseW = this.#job.radio.noiseW / this.#bandCount;
    const real = (slot: Slot): Slot => ({
      ...slot,
      helpers: slot.helpers.map((helper) => ({
        ...helper,
        precoder: beforeWhitening(helper.precoder, this.#checker.noises[helper.cell]!, noiseW),
      })),
    });
    return { ...schedule, slots: schedule.slots.map((slot) => (slot.direction === "down" ? real(slot) : slot)) };
  }

  /** An incumbent that spends power on a helper with nothing to lend gets no benefit of the doubt. */
  #better(incumbent: LivePlan | undefined, fresh: LivePlan, factor: number): LivePlan {
    if (incumbent === undefined) return fresh;
    const wasteful = incumbent.slots.some(({ direction, streams }) =>
      streams.some(({ cell }) => this.#checker.spareOf(cell)[direction] === 0),
    );
    const barToBeat = (wasteful ? FULL : factor) * this.#checker.worthOf(incumbent);
    return this.#checker.worthOf(fresh) > barToBeat ? fresh : incumbent;
  }

  /** One that uses a cell which may no longer help, or more slots than the cell can run, is no incumbent. */
  #incumbent(setsRis: boolean): LivePlan | undefined {
    const { incumbents, basis } = this.#job.request;
    const allowed = { up: basis.goal?.maxSlots ?? 1, down: basis.goal?.maxSlots ?? 0 };
    return incumbents.find(
      (plan) =>
        plan.band.count === this.#bandCount &&
        (plan.pattern !== undefined) === setsRis &&
        streamsOf(plan).every(({ cell }) => this.#known.neighbours.includes(cell)) &&
        DIRECTIONS.every(
          (direction) => plan.slots.filter((slot) => slot.direction === direction).length <= allowed[direction],
        ),
    );
  }
}

/** What the solver has one neighbour carry, averaged over the frame. */
function carriedBy(slots: readonly Slot[], cell: number): BothWays {
  const bps = { up: 0, down: 0 };
  for (const { direction, share, helpers } of slots) {
    bps[direction] += share * (helpers.find((helper) => helper.cell === cell)?.rateBps ?? 0);
  }
  return bps;
}

// From a cell's CSI to its standby plans: solved, checked in float64, and lowered by the margins.

import { hash } from "node:crypto";
import type { Matrix } from "ml-matrix";
import { type CsiSet, channelsOf } from "../../bus/csi.ts";
import type { SolveRequest } from "../../bus/messages/recovery.ts";
import type { Radio } from "../../config/config.ts";
import type { Complex } from "../../model/complex.ts";
import { type Pattern, patternId, withStuck } from "../../model/pattern.ts";
import { type LivePlan, pairUp, singleSlot, streamsOf, sum } from "../../model/plan.ts";
import type { ComplexArray } from "../../radio/complex-array.ts";
import { withFixedSurface, withStuckElements } from "../../radio/fixed-elements.ts";
import { noiseWith, whiten } from "../../radio/interference.ts";
import { cautiousSinrs, csiErrorAt, type Stream } from "../../radio/margin.ts";
import type { Channels, Plan, Problem } from "../../radio/problem.ts";
import { reflectionOfPattern, shannonBps } from "../../radio/rates.ts";
import { solve } from "../../solver/solve.ts";

export interface Job {
  readonly request: SolveRequest;
  readonly csi: CsiSet;
  readonly radio: Radio;
}

/** A fresh plan must carry this much more than the incumbent. In an incident, each change costs traffic. */
const CLEARLY_BETTER = { incident: 1.05, standby: 1.01 };
/** The most that a helper's spare is overstated to the solver, to make up for the margin. */
const MAX_OVERSTATEMENT = 2;

/** A direct plan and, where there is a RIS to set, a RIS plan: for the whole band, and for a part of it if asked. */
export function standbyPlans(job: Job): LivePlan[] {
  const { bandCount, pattern } = job.request.basis;
  return [...new Set([1, bandCount])].flatMap((count) => {
    const planner = new BandPlanner(job, count);
    return pattern === undefined ? [planner.direct()] : [planner.direct(), planner.ris()];
  });
}

class BandPlanner {
  readonly #job: Job;
  readonly #bandCount: number;
  readonly #channels: Channels;
  readonly #states: readonly Complex[];
  readonly #noises: readonly Matrix[];
  /** What the solver sees: interference turned into weaker channels. */
  readonly #whitened: Channels;

  constructor(job: Job, bandCount: number) {
    const { interference, states } = job.request.basis;
    const noiseW = job.radio.noiseW / bandCount;
    this.#job = job;
    this.#bandCount = bandCount;
    this.#channels = channelsOf(job.csi);
    this.#states = states.map(({ re, im }) => [re, im]);
    this.#noises = job.csi.header.neighbours.map((name) => {
      const measured = interference.find(({ helper }) => helper === name);
      return noiseWith((bandCount === 1 ? measured?.all : measured?.distant) ?? [], job.radio.rxAntennas, noiseW);
    });
    this.#whitened = interference.length > 0 ? whiten(this.#channels, this.#noises, noiseW) : this.#channels;
  }

  direct(): LivePlan {
    const { pattern } = this.#job.request.basis;
    const channels = withFixedSurface(this.#whitened, this.#reflectionOf(pattern));
    const fresh = this.#solve(channels, ({ helpers }) => this.#checked(helpers, pattern));
    const old = this.#incumbents().find((plan) => plan.pattern === undefined);
    return this.#better(old && this.#checked(this.#streamsOf(old), pattern), fresh);
  }

  ris(): LivePlan {
    const { stuck } = this.#job.request.basis;
    // Stuck elements are still told to move, so that the read-back shows it when they do.
    const setting = (streams: readonly Stream[], pattern: Pattern): LivePlan => ({
      ...this.#checked(streams, withStuck(pattern, stuck)),
      pattern,
    });
    const fresh = this.#solve(withStuckElements(this.#whitened, stuck, this.#states), ({ helpers, ris }) =>
      setting(helpers, Uint8Array.from(ris !== null && "states" in ris ? ris.states : [])),
    );
    const old = this.#incumbents().find((plan) => plan.pattern !== undefined);
    return this.#better(old && setting(this.#streamsOf(old), old.pattern!), fresh);
  }

  /** The solver stops at a helper's spare, and the margin then takes a share of that. A second pass aims higher. */
  #solve(channels: Channels, check: (plan: Plan) => LivePlan): LivePlan {
    const { radio, request } = this.#job;
    const { spareBps } = request.basis;
    const problem: Problem = {
      channels,
      spareBps,
      demandBps: 0,
      bandwidthHz: radio.bandwidthHz / this.#bandCount,
      powerW: radio.powerW,
      noiseW: radio.noiseW / this.#bandCount,
      states: channels.elements > 0 ? this.#states : undefined,
    };
    const first = solve(problem);
    const plan = check(first);
    const raised = [...spareBps];
    for (const [stream, { cell, rateBps }] of first.helpers.entries()) {
      const shortfall = rateBps / streamsOf(plan)[stream]!.rateBps;
      if (rateBps > 0.99 * spareBps[cell]! && shortfall > 1)
        raised[cell]! *= Math.min(MAX_OVERSTATEMENT, 1.01 * shortfall);
    }
    if (sum(raised) === sum(spareBps)) return plan;
    const second = check(solve({ ...problem, spareBps: raised }, { warmStart: first }));
    return this.#carriedBps(second) > this.#carriedBps(plan) ? second : plan;
  }

  /** The plan with the rates that are safe to send under this pattern. */
  #checked(streams: readonly Stream[], pattern: Pattern | undefined): LivePlan {
    const { radio, csi, request } = this.#job;
    const error = csiErrorAt(csi.header.error, radio.csiDrift, request.basis.csiAgeMs);
    const sinrs = cautiousSinrs(this.#channels, this.#reflectionOf(pattern), streams, this.#noises, error);
    const helpers = streams.map(({ cell, precoder }, stream) => ({
      cell: csi.header.neighbours[cell]!,
      rateBps: Math.floor((1 - radio.margin) * shannonBps(radio.bandwidthHz / this.#bandCount, sinrs[stream]!)),
      precoder: precoder.flat(),
    }));
    const under = patternId(pattern);
    const id = hash("sha256", JSON.stringify([under, helpers.map(({ cell, precoder }) => [cell, precoder])]));
    return {
      id: id.slice(0, 16),
      slots: singleSlot(helpers.map((helper) => ({ ...helper, radioBps: helper.rateBps }))),
      band: { index: 0, count: this.#bandCount },
      patternId: under,
    };
  }

  #better(incumbent: LivePlan | undefined, fresh: LivePlan): LivePlan {
    const factor = CLEARLY_BETTER[this.#job.request.incident ? "incident" : "standby"];
    return incumbent && this.#carriedBps(fresh) <= factor * this.#carriedBps(incumbent) ? incumbent : fresh;
  }

  #carriedBps(plan: LivePlan): number {
    const { spareBps } = this.#job.request.basis;
    return sum(streamsOf(plan).map(({ cell, rateBps }) => Math.min(rateBps, spareBps[this.#indexOf(cell)]!)));
  }

  #incumbents(): LivePlan[] {
    return this.#job.request.incumbents.filter(({ band }) => band.count === this.#bandCount);
  }

  #streamsOf(plan: LivePlan): Stream[] {
    return streamsOf(plan).map(({ cell, precoder }) => ({ cell: this.#indexOf(cell), precoder: pairUp(precoder) }));
  }

  #indexOf(cell: string): number {
    return this.#job.csi.header.neighbours.indexOf(cell);
  }

  #reflectionOf(pattern: Pattern | undefined): ComplexArray | null {
    return pattern === undefined ? null : reflectionOfPattern(pattern, this.#states);
  }
}

import type { Delivery, LinkReport } from "../../bus/messages/recovery.ts";
import { type BothWays, bothWays, type Direction } from "../../model/direction.ts";
import { type LivePlan, type Offer, type Stream, streamsOf, sum } from "../../model/plan.ts";
import type { Reception } from "./equipment.ts";
import { type Evidence, Helpers } from "./helpers.ts";
import { LinkAdaptation } from "./link-adaptation.ts";
import { sameSchedule } from "./same-schedule.ts";

/** All of a plan's streams with one helper in one direction, averaged over the frame. */
interface Flow {
  floorBps: number;
  ceilingBps: number;
  sentBps: number;
  /** Its receiver has measured each of them. */
  measured: boolean;
}

/** Sets the rate of each stream of a cell's plan, in both directions, from what receivers measure and helpers admit. */
export class RateLoop {
  readonly links: LinkAdaptation;
  readonly helpers = new Helpers();
  #plan: LivePlan | undefined;
  /** Probes are sent at the granted rates, and no faster. */
  #probing = false;
  #flows = new Map<string, BothWays<Flow>>();
  #running: LivePlan | undefined;
  #arrivedDownBps: number | undefined;

  constructor(margin: number) {
    this.links = new LinkAdaptation(margin);
  }

  /** The plan with the rates to send now, and without the helpers that are lost. The same object until it changes. */
  get running(): LivePlan | undefined {
    return this.#running;
  }

  /** One for each helper of the plan. That of a lost helper is empty, and asks it to answer when it is back. */
  get offers(): Offer[] {
    return [...this.#flows].map(([helper, { up, down }]) => ({
      helper,
      rateBps: up.floorBps,
      maxBps: up.ceilingBps,
      ...(down.ceilingBps > 0 && { downBps: down.floorBps, maxDownBps: down.ceilingBps }),
    }));
  }

  get sentBps(): BothWays {
    return bothWays((direction) => sum([...this.#flows.values()].map((flows) => flows[direction].sentBps)));
  }

  /** The helpers that are granted something, and have not answered since. */
  get awaited(): string[] {
    const granted = [...this.#flows].filter(([, { up, down }]) => up.floorBps + down.floorBps > 0);
    return granted.map(([helper]) => helper).filter((helper) => !this.helpers.answerOf(helper)?.current);
  }

  follow(plan: LivePlan | undefined, probing: boolean): void {
    if (plan !== this.#plan) this.helpers.grantChanged();
    this.#plan = plan;
    this.#probing = probing;
    this.links.follow(plan);
    this.#setRates();
  }

  hear(report: LinkReport): void {
    const { helper, plan, streams } = report;
    this.helpers.hear(report);
    for (const { slot, supportedBps } of plan === this.#plan?.id ? streams : []) {
      if (this.#plan!.slots[slot]?.direction === "up") this.links.measure({ slot, helper, supportedBps });
    }
    this.#setRates();
  }

  measureDown({ streams, arrivedBps }: Reception): void {
    this.#arrivedDownBps = arrivedBps;
    for (const stream of streams) if (this.#plan?.slots[stream.slot]?.direction === "down") this.links.measure(stream);
    if (streams.length > 0) this.#setRates();
  }

  tick(elapsedMs: number, patienceTicks: number, evidence: Evidence): void {
    const helpersChanged = this.helpers.tick(new Set(this.#flows.keys()), patienceTicks, evidence);
    if (this.links.tick(elapsedMs) || helpersChanged) this.#setRates();
  }

  /** What arrives of `offeredBps`. Nothing is claimed unless every stream that carries something has been measured. */
  delivery(offeredBps: BothWays): Delivery | undefined {
    if (this.#plan === undefined) return undefined;
    const upBps = this.#arrivingBps("up", offeredBps.up);
    const downBps = this.#arrivedDownBps ?? this.#arrivingBps("down", offeredBps.down);
    if (upBps === undefined || downBps === undefined) return undefined;
    const streams = this.#plan.slots.flatMap(({ streams }, slot) => streams.map((stream) => ({ slot, stream })));
    const anyMeasured = streams.some(({ slot, stream }) => this.links.isMeasured(slot, stream.cell));
    const supportedBps = (anyMeasured ? streams : []).map(({ slot, stream }) =>
      this.helpers.isLost(stream.cell) ? 0 : this.links.supportedBps(slot, stream),
    );
    return { plan: this.#plan.id, upBps, downBps, supportedBps };
  }

  /** A count of what arrives is taken as it is. Otherwise, what is sent within a measured link's rate arrives. */
  #arrivingBps(direction: Direction, offeredBps: number): number | undefined {
    let countedBps = 0;
    let decodableBps = 0;
    for (const [helper, flows] of this.#flows) {
      const { sentBps, measured } = flows[direction];
      if (sentBps === 0) continue;
      const report = this.helpers.answerOf(helper)?.report;
      if (report === undefined) return undefined;
      if (direction === "up" && report.arrivedBps !== undefined) countedBps += report.arrivedBps;
      else if (measured) decodableBps += Math.min(sentBps, admittedBps(report, direction));
      else return undefined;
    }
    return countedBps + Math.min(decodableBps, Math.max(0, offeredBps - countedBps));
  }

  #ceilingBps(slot: number, stream: Stream): number {
    const ceilingBps = this.links.ceilingBps(slot, stream);
    return this.#probing ? Math.min(ceilingBps, stream.rateBps) : ceilingBps;
  }

  #setRates(): void {
    const plan = this.#plan;
    this.#flows = this.#sumFlows();
    const slots = plan?.slots.map(({ direction, share, streams }, slot) => {
      const kept = streams.filter(({ cell }) => !this.helpers.isLost(cell));
      const slowed = kept.map((stream) => {
        const flow = this.#flows.get(stream.cell)?.[direction];
        const used = share > 0 && flow!.sentBps > 0 ? flow!.sentBps / flow!.ceilingBps : 0;
        const ceilingBps = this.#ceilingBps(slot, stream);
        return { ...stream, rateBps: Math.min(ceilingBps, Math.round(used * ceilingBps)) };
      });
      return { direction, share, streams: slowed };
    });
    const running = plan && { ...plan, slots: slots! };
    if (!sameRates(running, this.#running)) this.#running = running;
  }

  #sumFlows(): Map<string, BothWays<Flow>> {
    const byHelper = new Map<string, BothWays<Flow>>();
    const noFlow = (): Flow => ({ floorBps: 0, ceilingBps: 0, sentBps: 0, measured: true });
    for (const [slot, { direction, share, streams }] of this.#plan?.slots.entries() ?? []) {
      for (const stream of share > 0 ? streams : []) {
        const flows = byHelper.get(stream.cell) ?? bothWays(noFlow);
        byHelper.set(stream.cell, flows);
        if (this.helpers.isLost(stream.cell)) {
          this.links.forget(stream.cell);
          continue;
        }
        flows[direction].floorBps += share * stream.rateBps;
        flows[direction].ceilingBps += share * this.#ceilingBps(slot, stream);
        flows[direction].measured &&= this.links.isMeasured(slot, stream.cell);
      }
    }
    for (const [helper, { up, down }] of byHelper) {
      this.#limit(up, helper, "up");
      this.#limit(down, helper, "down");
    }
    return byHelper;
  }

  /** The floor is sent until the helper has answered, and from then on what it admits. */
  #limit(flow: Flow, helper: string, direction: Direction): void {
    const answer = this.helpers.answerOf(helper);
    flow.floorBps = Math.min(flow.floorBps, flow.ceilingBps);
    const allowedBps = Math.max(
      answer ? admittedBps(answer.report, direction) : 0,
      answer?.current ? 0 : flow.floorBps,
    );
    flow.sentBps = Math.min(flow.ceilingBps, allowedBps);
  }
}

function admittedBps(report: LinkReport, direction: Direction): number {
  return direction === "up" ? report.admittedBps : report.admittedDownBps;
}

function sameRates(a: LivePlan | undefined, b: LivePlan | undefined): boolean {
  const others = streamsOf(b);
  return sameSchedule(a, b) && streamsOf(a).every(({ rateBps }, index) => rateBps === others[index]!.rateBps);
}

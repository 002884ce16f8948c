import type { LivePlan, Stream } from "../../model/plan.ts";
import type { MeasuredStream } from "./equipment.ts";
import { FadeMargin } from "./fade-margin.ts";

/** A rate closes about two thirds of the gap to a better link in this time. */
const RAISE_MS = 15;
/** A rate within this share of its target is left alone. */
const DEADBAND = 0.003;
/** The part of the margin that a stream keeps even when its grant needs the rest. */
const LEAST_MARGIN = 0.25;

interface Link {
  readonly helper: string;
  /** What the plan expected when the link was last measured. */
  plannedBps: number;
  supportedBps: number;
  supportedAtLastTickBps: number;
  rateBps: number;
}

const keyOf = (slot: number, helper: string): string => `${slot} ${helper}`;

/** The rate that each stream's radio link can take, by what its receiver reports: lowered at once, raised slowly. */
export class LinkAdaptation {
  /** The share of a link's measured rate that is left unused on a still channel. */
  margin: number;
  #plan: LivePlan | undefined;
  readonly #links = new Map<string, Link>();
  readonly #fadeMargin = new FadeMargin();

  constructor(margin: number) {
    this.margin = margin;
  }

  /** Measurements hold for as long as the beams and the band do. */
  follow(plan: LivePlan | undefined): void {
    const before = this.#plan;
    this.#plan = plan;
    if (plan?.id !== before?.id || plan?.band.index !== before?.band.index || plan?.band.count !== before?.band.count) {
      this.#links.clear();
    }
    // An unused slot is not measured, so a new estimate by the optimizer is the better one.
    for (const [slot, { share, streams }] of plan?.slots.entries() ?? []) {
      for (const { cell, radioBps } of share > 0 ? [] : streams) {
        if (this.#links.get(keyOf(slot, cell))?.plannedBps !== radioBps) this.#links.delete(keyOf(slot, cell));
      }
    }
  }

  forget(helper: string): void {
    for (const [key, link] of this.#links) if (link.helper === helper) this.#links.delete(key);
  }

  measure({ slot, helper, supportedBps }: MeasuredStream): void {
    const stream = this.#plan?.slots[slot]?.streams.find(({ cell }) => cell === helper);
    if (stream === undefined) return;
    const targetBps = this.#targetBps(supportedBps);
    const fresh = { helper, plannedBps: 0, supportedBps, supportedAtLastTickBps: supportedBps, rateBps: targetBps };
    const link = this.#links.get(keyOf(slot, helper)) ?? fresh;
    this.#links.set(keyOf(slot, helper), link);
    link.plannedBps = stream.radioBps;
    link.supportedBps = supportedBps;
    if (link.rateBps > Math.min(supportedBps, targetBps * (1 + DEADBAND))) link.rateBps = targetBps;
  }

  /** Says whether any rate has changed. */
  tick(elapsedMs: number): boolean {
    this.#noteFading();
    const step = 1 - Math.exp(-elapsedMs / RAISE_MS);
    let changed = false;
    for (const link of this.#links.values()) {
      const targetBps = this.#targetBps(link.supportedBps);
      const gapBps = targetBps - link.rateBps;
      if (gapBps <= DEADBAND * targetBps) continue;
      const remainingBps = (1 - step) * gapBps;
      link.rateBps = remainingBps <= DEADBAND * targetBps ? targetBps : Math.floor(targetBps - remainingBps);
      changed = true;
    }
    return changed;
  }

  isMeasured(slot: number, helper: string): boolean {
    return this.#links.has(keyOf(slot, helper));
  }

  /** The plan with each link's measured rate, before any margin, as its `radioBps`. */
  asMeasured(plan: LivePlan): LivePlan {
    const slots = plan.slots.map((slot, index) => ({
      ...slot,
      streams: slot.streams.map((stream) => ({
        ...stream,
        radioBps: this.#links.get(keyOf(index, stream.cell))?.supportedBps ?? 0,
      })),
    }));
    return { ...plan, slots };
  }

  /** What the link supports after the margin: by the plan, until it has been measured. */
  supportedBps(slot: number, stream: Stream): number {
    return this.#links.get(keyOf(slot, stream.cell))?.rateBps ?? Math.max(stream.radioBps, stream.rateBps);
  }

  /** The most that may be sent. To keep its grant, a stream may use up most of its margin. */
  ceilingBps(slot: number, stream: Stream): number {
    const link = this.#links.get(keyOf(slot, stream.cell));
    if (link === undefined) return this.supportedBps(slot, stream);
    const limitBps = link.supportedBps * (1 - Math.max(LEAST_MARGIN * this.margin, this.#fadeMargin.value));
    return Math.max(link.rateBps, Math.min(stream.rateBps, Math.floor(limitBps)));
  }

  /** The largest share by which a measured link differs from what the plan expects of it. */
  get departure(): number {
    const departures = [...this.#links.values()].map(({ plannedBps, supportedBps }) => {
      const measuredBps = supportedBps * (1 - this.margin);
      return Math.abs(measuredBps - plannedBps) / Math.max(1, measuredBps, plannedBps);
    });
    return Math.max(0, ...departures);
  }

  #targetBps(supportedBps: number): number {
    return Math.floor(supportedBps * (1 - Math.max(this.margin, this.#fadeMargin.value)));
  }

  #noteFading(): void {
    let changeBps = 0;
    let totalBps = 0;
    for (const link of this.#links.values()) {
      changeBps += Math.abs(link.supportedBps - link.supportedAtLastTickBps);
      totalBps += link.supportedBps;
      link.supportedAtLastTickBps = link.supportedBps;
    }
    if (totalBps > 0) this.#fadeMargin.tick(changeBps / totalBps);
  }
}

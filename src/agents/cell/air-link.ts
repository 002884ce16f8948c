import type { Beacon, Delivery, LinkReport } from "../../bus/messages/recovery.ts";
import type { Heartbeat } from "../../bus/messages/telemetry.ts";
import { topics } from "../../bus/topics.ts";
import { reachOf } from "../../config/config.ts";
import { type BothWays, carriedShare, DIRECTIONS } from "../../model/direction.ts";
import { type Grant, type LivePlan, type Offer, streamsOf } from "../../model/plan.ts";
import { BeamLoop } from "./beam-loop.ts";
import type { Duty } from "./equipment.ts";
import type { Evidence } from "./helpers.ts";
import { type CellParts, refreshTicks } from "./parts.ts";
import type { Observation } from "./pilot-watch.ts";
import { RateLoop } from "./rate-loop.ts";
import { sameSchedule } from "./same-schedule.ts";

/** A cell that carries this share of its demand needs no more helpers. */
const ENOUGH = 0.99;
/** Helpers that carry this share of what they would admit have no more to lend. */
const FULL = 0.95;
/** Each control message is relayed this many times, so that the loss of one helper loses none. */
const RELAYS = 2;
/** Neighbours that were cut together with this cell have noticed it within this many heartbeats. */
const TICKS_TO_KNOW_NEIGHBOURS = 2;
const UNLIMITED: BothWays = { up: Number.POSITIVE_INFINITY, down: Number.POSITIVE_INFINITY };

/** Helpers only receive up streams, so they are spared those precoders. */
function forHelpers(plan: LivePlan): LivePlan {
  const slots = plan.slots.map((slot) =>
    slot.direction === "up" ? { ...slot, streams: slot.streams.map((each) => ({ ...each, precoder: [] })) } : slot,
  );
  return { ...plan, slots };
}

function downRatesOf(plan: LivePlan | undefined): string {
  const slots = plan?.slots.filter(({ direction }) => direction === "down") ?? [];
  return String(streamsOf({ slots }).map(({ rateBps }) => rateBps));
}

/** One spell of a cell on the air: its two loops, its beacons, and how far it looks for helpers. */
export class AirLink {
  readonly #parts: CellParts;
  readonly #rates: RateLoop;
  readonly #beams: BeamLoop;
  #duty: Duty;
  #grant: Grant | undefined;
  #ticks = 0;
  #grantedAtMs = 0;
  #commandedAtMs = Number.NEGATIVE_INFINITY;
  #wide = false;
  #aimsItself = false;
  /** The schedule that the helpers were last told. */
  #told: { readonly plan: LivePlan | undefined; readonly atTick: number } | undefined;
  #relays: readonly string[] = [];
  #lastDelivery: { readonly delivery: Delivery; readonly atTick: number } | undefined;

  constructor(parts: CellParts, duty: Duty, grant: Grant | undefined) {
    this.#parts = parts;
    this.#rates = new RateLoop(parts.config.radio.margin);
    this.#beams = new BeamLoop(parts, this.#rates, duty.plan);
    this.#duty = { ...duty, plan: undefined };
    this.follow(duty, grant);
  }

  /** The commanded plan at the rates that may be sent now. */
  get running(): LivePlan | undefined {
    return this.#rates.running;
  }

  /** The helpers carry the plan. Those of the first release never say so, and are given one `repeat_ms`. */
  get admitted(): boolean {
    const { clock, config } = this.#parts;
    const { awaited, offers, sentBps } = this.#rates;
    const overdue = clock.now() - this.#grantedAtMs >= config.timers.repeatMs;
    const asksNothing = offers.every(({ rateBps, downBps = 0 }) => rateBps + downBps === 0);
    return (awaited.length === 0 || overdue) && (sentBps.up + sentBps.down > 0 || asksNothing);
  }

  /** The helpers have yet to hear of a change that cannot wait for the next heartbeat. */
  get beaconDue(): boolean {
    return !this.#helpersKnowSchedule || this.#relays.some((helper) => this.#rates.helpers.isLost(helper));
  }

  get offPlan(): boolean {
    return this.#beams.offPlan;
  }

  follow(duty: Duty, grant: Grant | undefined): void {
    const { cell, clock } = this.#parts;
    const { plan, probing } = duty;
    if (plan !== this.#duty.plan) this.#grantedAtMs = clock.now();
    this.#duty = duty;
    this.#grant = grant;
    this.#wide ||= streamsOf(plan).some((stream) => !cell.neighbours.includes(stream.cell));
    this.#told = undefined;
    this.#aimsItself = false;
    this.#beams.follow(plan, grant);
    this.#rates.follow(plan, probing);
  }

  /** A coordinator is there, so the beams are its business. */
  commanded(): void {
    this.#commandedAtMs = this.#parts.clock.now();
    this.#beams.answered();
    if (this.#aimsItself) this.follow(this.#duty, this.#grant);
  }

  hear(report: LinkReport): void {
    this.#rates.hear(report);
  }

  measureDown(): void {
    const reception = this.running && this.#parts.equipment.measureDown?.(this.running);
    if (reception) this.#rates.measureDown(reception);
  }

  tick(evidence: Evidence, loadBps: BothWays): void {
    const { timers, radio } = this.#parts.config;
    this.#ticks++;
    this.#rates.links.margin = radio.margin;
    this.measureDown();
    this.#rates.tick(timers.heartbeatMs, (timers.missLimit + 1) * refreshTicks(timers), evidence);
    const ownPlan = this.#beams.tick(loadBps);
    if (ownPlan === undefined) return;
    this.#aimsItself = true;
    this.#rates.follow(ownPlan, false);
  }

  beacon(heartbeat: Heartbeat): void {
    const { cell, config, cable, air = cable } = this.#parts;
    const { running } = this;
    const tells =
      !this.#helpersKnowSchedule ||
      this.#ticks - this.#told!.atTick >= refreshTicks(config.timers) ||
      downRatesOf(running) !== downRatesOf(this.#told!.plan);
    if (tells) this.#told = { plan: running, atTick: this.#ticks };
    this.#relays = this.#chooseRelays();
    const beacon: Beacon = {
      heartbeat: { ...heartbeat, path: "air" },
      offers: this.#offers(),
      granted: this.#grant !== undefined && this.#grant.purpose !== "drill",
      plan: tells && running ? forHelpers(running) : undefined,
      relays: this.#relays,
    };
    air.publish(topics.beacon, cell.id, beacon);
    if (this.#wide) air.publish(topics.farBeacon, cell.id, beacon);
  }

  /** Says whether the cell has just begun to call its far neighbours, which it does when the near ones fail it. */
  widenIfShort(loadBps: BothWays): boolean {
    const { cell, config } = this.#parts;
    if (this.#wide || !this.#duty.onAir || cell.farNeighbours.length === 0) return false;
    const { helpers, sentBps } = this.#rates;
    const nobodyAnswers = !helpers.anyAnswers && this.#ticks > config.timers.missLimit;
    const short = carriedShare(sentBps, loadBps) < ENOUGH;
    this.#wide = nobodyAnswers || (short && (helpers.anyCut || this.#lacksSpare(loadBps)));
    if (this.#wide) {
      this.#told = undefined;
      this.#beams.hurry();
    }
    return this.#wide;
  }

  newPilots(): Observation | undefined {
    const { cell } = this.#parts;
    if (!this.#duty.onAir) return undefined;
    return this.#beams.newPilots(this.#wide ? reachOf(cell) : cell.neighbours, this.#wide);
  }

  /** Until the receivers have had time to measure a new plan, this is what they measured of the one before. */
  delivery(loadBps: BothWays): Delivery | undefined {
    const delivery = this.#duty.probing ? this.#probesDelivery() : this.#rates.delivery(loadBps);
    if (delivery) this.#lastDelivery = { delivery, atTick: this.#ticks };
    const last = this.#lastDelivery;
    return last && this.#ticks - last.atTick <= this.#parts.config.timers.missLimit ? last.delivery : undefined;
  }

  /** Real probes only sample the plan, so it delivers the share of its rates that they do. */
  #probesDelivery(): Delivery | undefined {
    const { equipment } = this.#parts;
    if (equipment.probesArriving === undefined) return this.#rates.delivery(UNLIMITED);
    const share = equipment.probesArriving();
    if (share === undefined || this.running === undefined) return undefined;
    const { up, down } = this.#rates.sentBps;
    return { plan: this.running.id, upBps: share.up * up, downBps: share.down * down, supportedBps: [] };
  }

  /** The coordinator has done what it can, and in a direction that falls short the helpers have no more to lend. */
  #lacksSpare(loadBps: BothWays): boolean {
    const { helpers, awaited, sentBps } = this.#rates;
    if (!this.#grant?.settled || awaited.length > 0 || !helpers.anyAnswers) return false;
    const availableBps = helpers.allAvailableBps;
    return DIRECTIONS.some(
      (direction) =>
        sentBps[direction] < ENOUGH * loadBps[direction] && sentBps[direction] >= FULL * availableBps[direction],
    );
  }

  get #helpersKnowSchedule(): boolean {
    return this.#told !== undefined && sameSchedule(this.#told.plan, this.running);
  }

  /** An empty offer asks a neighbour for its answer. */
  #offers(): Offer[] {
    const { offers } = this.#rates;
    const others = this.#beams.asked.filter((helper) => !offers.some((offer) => offer.helper === helper));
    return [...offers, ...others.map((helper) => ({ helper, rateBps: 0, maxBps: 0 }))];
  }

  /** None, which means all, unless commands are getting through and enough helpers are sure to be there. */
  #chooseRelays(): string[] {
    const { clock, config } = this.#parts;
    const { helpers, offers } = this.#rates;
    const commandsArrive = clock.now() - this.#commandedAtMs < 2 * config.timers.repeatMs;
    if (!commandsArrive || this.#ticks < TICKS_TO_KNOW_NEIGHBOURS) return [];
    const candidates = new Set([...this.#relays, ...offers.map(({ helper }) => helper)]);
    const sure = [...candidates].filter((helper) => helpers.answersPromptly(helper, refreshTicks(config.timers) + 1));
    return sure.length < RELAYS ? [] : sure.slice(0, RELAYS);
  }
}

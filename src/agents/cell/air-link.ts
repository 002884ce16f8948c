import type { Beacon, Delivery, LinkReport } from "../../bus/messages/recovery.ts";
import type { Heartbeat } from "../../bus/messages/telemetry.ts";
import { topics } from "../../bus/topics.ts";
import { reachOf } from "../../config/config.ts";
import { type BothWays, carriedShare } from "../../model/direction.ts";
import { type Grant, type LivePlan, type Offer, streamsOf } from "../../model/plan.ts";
import type { Duty } from "./equipment.ts";
import type { Evidence } from "./helpers.ts";
import { aimBeams } from "./local-beams.ts";
import { type CellParts, refreshTicks } from "./parts.ts";
import { type Observation, PilotWatch } from "./pilot-watch.ts";
import { RateLoop } from "./rate-loop.ts";
import { sameSchedule } from "./same-schedule.ts";

/** Links that differ from the plan by this share call for new beams. */
const OFF_PLAN = 0.03;
/** Pilots are labelled with the plan's pattern, which a RIS may take this long to show. */
const PATTERN_SETTLES_MS = 15;
/** A cell that carries this share of its demand needs no more helpers. */
const ENOUGH = 0.99;
/** With no answer to its pilots, a cell asks all its neighbours for their spare, and then aims its own beams. */
const UNANSWERED_MS = { ask: 20, aim: 40 };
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

/** One spell of a cell on the air: its rates, its beacons, its pilots, and how far it looks for helpers. */
export class AirLink {
  readonly #parts: CellParts;
  readonly #rates: RateLoop;
  readonly #pilots = new PilotWatch();
  #duty: Duty;
  #grant: Grant | undefined;
  #ticks = 0;
  #grantedAtMs = 0;
  #wide = false;
  /** The schedule that the helpers were last told. */
  #told: { readonly plan: LivePlan | undefined; readonly atTick: number } | undefined;
  #patternSureAtMs = 0;
  #pilotsDueAtTick = 0;
  /** Pilots that no coordinator has answered: the latest, and when the first was sent. */
  #unanswered: { readonly pilots: Observation; readonly sinceMs: number; askedAtTick?: number } | undefined;
  #aimsItself = false;
  #lastDelivery: { readonly delivery: Delivery; readonly atTick: number } | undefined;

  constructor(parts: CellParts, duty: Duty, grant: Grant | undefined) {
    this.#parts = parts;
    this.#rates = new RateLoop(parts.config.radio.margin);
    this.#duty = { ...duty, plan: undefined };
    this.follow(duty, grant);
    // A direct plan takes the RIS as it has long been.
    if (grant === undefined) this.#patternSureAtMs = 0;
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
    return this.#told === undefined || !sameSchedule(this.#told.plan, this.running);
  }

  follow(duty: Duty, grant: Grant | undefined): void {
    const { cell, clock, config } = this.#parts;
    const { plan, probing } = duty;
    if (plan !== this.#duty.plan) this.#grantedAtMs = clock.now();
    if (grant?.settled === false && this.#grant?.settled !== false) {
      this.#patternSureAtMs = clock.now() + config.timers.risDeadlineMs;
    } else if (plan?.patternId !== this.#duty.plan?.patternId || grant?.settled !== this.#grant?.settled) {
      this.#patternSureAtMs = clock.now() + PATTERN_SETTLES_MS;
    }
    this.#duty = duty;
    this.#grant = grant;
    this.#wide ||= streamsOf(plan).some((stream) => !cell.neighbours.includes(stream.cell));
    this.#told = undefined;
    this.#aimsItself = false;
    this.#rates.follow(plan, probing);
  }

  /** A coordinator is there, so the beams are its business. */
  commanded(): void {
    this.#unanswered = undefined;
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
    this.#aimIfUnanswered(loadBps);
  }

  beacon(heartbeat: Heartbeat): void {
    const { cell, config, cable, air = cable } = this.#parts;
    const { running } = this;
    const told = this.#told;
    const tells =
      this.beaconDue ||
      this.#ticks - told!.atTick >= refreshTicks(config.timers) ||
      downRatesOf(running) !== downRatesOf(told!.plan);
    if (tells) this.#told = { plan: running, atTick: this.#ticks };
    const beacon: Beacon = {
      heartbeat: { ...heartbeat, path: "air" },
      offers: this.#offers(),
      granted: this.#grant !== undefined && this.#grant.purpose !== "drill",
      plan: tells && running ? forHelpers(running) : undefined,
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
    this.#wide = nobodyAnswers || (helpers.anyCut && carriedShare(sentBps, loadBps) < ENOUGH);
    if (this.#wide) {
      this.#told = undefined;
      this.#patternSureAtMs = 0;
      this.#pilotsDueAtTick = 0;
    }
    return this.#wide;
  }

  /** The links are not what the plan expects, and no pilots have said so yet. */
  get offPlan(): boolean {
    return !this.#pilots.sentAny && this.#rates.links.departure > OFF_PLAN;
  }

  /** Pilots that the optimizer has to know of, if there are any just now. */
  newPilots(): Observation | undefined {
    const { cell, clock, equipment } = this.#parts;
    const { onAir, plan } = this.#duty;
    if (!onAir || this.#ticks < this.#pilotsDueAtTick || clock.now() < this.#patternSureAtMs) return undefined;
    const neighbours = this.#wide ? reachOf(cell) : cell.neighbours;
    const measured = neighbours.length > 0 ? equipment.pilots?.(neighbours) : undefined;
    if (measured === undefined) return undefined;
    const pilots = { ...measured, neighbours, patternId: plan?.patternId ?? "" };
    if (!this.#pilots.isNews(pilots, this.#wide || this.offPlan)) return undefined;
    this.#unanswered = { sinceMs: clock.now(), ...this.#unanswered, pilots };
    this.#pilotsDueAtTick = this.#ticks + 2;
    return pilots;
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

  /** An empty offer asks a neighbour for its answer. */
  #offers(): Offer[] {
    const { offers } = this.#rates;
    const asked = this.#unanswered?.askedAtTick === undefined ? [] : this.#unanswered.pilots.neighbours;
    const others = asked.filter((helper) => !offers.some((offer) => offer.helper === helper));
    return [...offers, ...others.map((helper) => ({ helper, rateBps: 0, maxBps: 0 }))];
  }

  /** Beside other cut cells it keeps its beams, because new ones would disturb plans that nobody can solve again. */
  #aimIfUnanswered(loadBps: BothWays): void {
    const { cell, clock, config, equipment } = this.#parts;
    const unanswered = this.#unanswered;
    const commanded = this.#duty.plan;
    if (unanswered === undefined || commanded === undefined) return;
    const waitedMs = clock.now() - unanswered.sinceMs;
    if (waitedMs >= UNANSWERED_MS.ask) unanswered.askedAtTick ??= this.#ticks;
    if (waitedMs < UNANSWERED_MS.aim || unanswered.askedAtTick === this.#ticks) return;

    this.#unanswered = undefined;
    const { helpers, sentBps } = this.#rates;
    if (helpers.anyCut) return;
    const { pilots } = unanswered;
    const { radio } = config;
    const availableBps = pilots.neighbours.map((helper) => helpers.availableBps(helper));
    const maxSlots = Math.min(radio.maxSlots, equipment.capabilities.maxSlots);
    const situation = { radio, commanded, pilots, availableBps, loadBps, sentBps, maxSlots };
    const plan = aimBeams(situation, `${cell.id}-own-${this.#ticks}`);
    if (plan === undefined) return;
    this.#aimsItself = true;
    this.#rates.follow(plan, false);
  }
}

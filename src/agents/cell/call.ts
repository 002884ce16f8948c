import type { Beacon, LinkReport } from "../../bus/messages/recovery.ts";
import type { Heartbeat, Interference } from "../../bus/messages/telemetry.ts";
import type { Messenger } from "../../bus/messenger.ts";
import { type Topic, topics, verbatim } from "../../bus/topics.ts";
import { type BothWays, type Direction, NOTHING } from "../../model/direction.ts";
import { type LivePlan, type Offer, sum } from "../../model/plan.ts";
import { interferenceMoved } from "../../radio/interference.ts";
import type { Cancel } from "../../support/clock.ts";
import { isEqual } from "../../support/equal.ts";
import { InputError } from "../../support/errors.ts";
import type { Claim, Standing } from "./admission.ts";
import { type CellParts, refreshTicks } from "./parts.ts";

type Measured = Omit<Interference, "helper">;

const SILENCE: Measured = { all: [], distant: [] };
const UPLINK = [topics.cellState, topics.load, topics.csi, topics.pilots].map(verbatim);
const DOWNLINK = [topics.plan, topics.csiWanted].map(verbatim);
const POWER_TOLERANCE = 1 + 1e-6;

/** A helper's dealings with one cell whose beacons it hears. */
export class Call {
  admittedBps: BothWays = NOTHING;
  /** The most that would be admitted, if the cell's radio could bring it. */
  availableBps: BothWays = NOTHING;
  readonly #parts: CellParts;
  readonly #cutCell: string;
  readonly #onBus: () => boolean;
  readonly #subscriptions: Cancel[];
  /** The cell has named this helper as a relay, or has named none. */
  #named = true;
  #heartbeat: Heartbeat;
  #granted = false;
  #offer: Offer | undefined;
  #plan: LivePlan | undefined;
  #heardAtMs = 0;
  /** This helper's own heartbeats since the last beacon. A stalled process counts none, and so blames nobody. */
  #silentTicks = 0;
  #answer: LinkReport | undefined;
  #beaconsSinceAnswer = 0;
  #interference: { readonly value: Measured; readonly atMs: number } | undefined;

  /** Opens the relay at once, so that the grant which answers the first `heard` finds it open. */
  constructor(parts: CellParts, cutCell: string, heartbeat: Heartbeat, onBus: () => boolean) {
    const { cable, air } = parts;
    this.#parts = parts;
    this.#cutCell = cutCell;
    this.#heartbeat = heartbeat;
    this.#onBus = onBus;
    const relay = (topic: Topic<Uint8Array>, from: Messenger, to: Messenger): Cancel =>
      from.subscribe(topic, cutCell, (message) => this.#isRelay && to.publish(topic, cutCell, message));
    this.#subscriptions = air
      ? [...DOWNLINK.map((topic) => relay(topic, cable, air)), ...UPLINK.map((topic) => relay(topic, air, cable))]
      : [];
  }

  get plan(): LivePlan | undefined {
    return this.#plan;
  }

  /** The cell's beacons still come, and say that its users are off its cable. */
  get isOnAir(): boolean {
    return !this.#quiet && (!this.#heartbeat.cableReceives || this.#heartbeat.runningPlan !== "");
  }

  get hasOffer(): boolean {
    return this.#offer !== undefined;
  }

  get expired(): boolean {
    return this.#parts.clock.now() - this.#heardAtMs > this.#parts.config.timers.unreachableMs;
  }

  claim(direction: Direction): Claim {
    const { rateBps = 0, downBps = 0, maxBps = 0, maxDownBps = 0 } = this.#offer ?? {};
    const floorBps = direction === "up" ? rateBps : downBps;
    const ceilingBps = this.#quiet ? floorBps : direction === "up" ? maxBps : maxDownBps;
    return { standing: this.#standing, floorBps, ceilingBps };
  }

  /** Says whether the cell's claim or its schedule has changed. Throws an `InputError` for a beam that must not be sent. */
  hear({ heartbeat, offers, granted, plan, relays = [] }: Beacon): boolean {
    if (plan !== undefined) this.#checkBeams(plan);
    const before = [this.#standing, this.#offer, this.#plan];
    this.#heartbeat = heartbeat;
    this.#named = relays.length === 0 || relays.includes(this.#parts.cell.id);
    this.#heard();
    this.#granted = granted;
    this.#offer = offers.find(({ helper }) => helper === this.#parts.cell.id);
    if (this.#offer === undefined) this.#plan = undefined;
    else if (plan !== undefined) this.#plan = plan;
    // A cell tells its schedule after each grant, and waits for the answer.
    this.#beaconsSinceAnswer = plan === undefined ? this.#beaconsSinceAnswer + 1 : Number.POSITIVE_INFINITY;
    this.#reportInterference();
    return !isEqual(before, [this.#standing, this.#offer, this.#plan]);
  }

  /** Says whether the cell has just gone quiet. One whose packets still arrive has only lost its agent. */
  tick(): boolean {
    const wasQuiet = this.#quiet;
    this.#silentTicks++;
    if (this.#missedBeacons > 1 && this.isOnAir) {
      const { equipment } = this.#parts;
      if (equipment.receivesFrom?.(this.#cutCell)) this.#heard();
      // Packets for a cell do not show that it lives, so this helper carries them and tells the detector nothing.
      else if (equipment.sendsTo?.(this.#cutCell)) this.#keepOpen();
    }
    return this.#quiet !== wasQuiet;
  }

  /** Sends a link report, if it is news or is due again. */
  answer(cableUp: boolean): void {
    const { cell, cable, air = cable, equipment } = this.#parts;
    // A cell of the first release offers no ceilings, and reads no reports.
    const asked = this.#offer ? this.#offer.maxBps !== undefined : !cableUp || this.#answer?.cableUp === false;
    if (!asked || this.#quiet || (cableUp && equipment.admits?.(this.#cutCell) === false)) return;
    const reception = cableUp && this.#plan ? equipment.measureUp?.(this.#cutCell, this.#plan) : undefined;
    const answer: LinkReport = {
      helper: cell.id,
      plan: this.#plan?.id ?? "",
      streams: reception?.streams.map(({ slot, supportedBps }) => ({ slot, supportedBps })) ?? [],
      admittedBps: this.admittedBps.up,
      admittedDownBps: this.admittedBps.down,
      arrivedBps: reception?.arrivedBps,
      cableUp,
      availableBps: this.availableBps.up,
      availableDownBps: this.availableBps.down,
    };
    const isDue = this.#beaconsSinceAnswer >= refreshTicks({ heartbeatMs: this.#periodMs });
    if (!isDue && isEqual(answer, this.#answer)) return;
    this.#answer = answer;
    this.#beaconsSinceAnswer = 0;
    air.publish(topics.linkReport, this.#cutCell, answer);
  }

  hangUp(): void {
    for (const cancel of this.#subscriptions) cancel();
  }

  get #isRelay(): boolean {
    return this.#named && this.#onBus();
  }

  /** The time between the cell's beacons. One of the first release does not say, and is taken to share our config. */
  get #periodMs(): number {
    return this.#heartbeat.periodMs ?? this.#parts.config.timers.heartbeatMs;
  }

  get #missedBeacons(): number {
    return this.#silentTicks * Math.min(1, this.#parts.config.timers.heartbeatMs / this.#periodMs);
  }

  get #quiet(): boolean {
    return this.#missedBeacons > this.#parts.config.timers.missLimit + 1;
  }

  get #standing(): Standing {
    if (this.#quiet) return "quiet";
    if (this.#granted) return "granted";
    return this.isOnAir ? "ungranted" : "probing";
  }

  #heard(): void {
    const { cell, cable, air } = this.#parts;
    this.#keepOpen();
    if (air && this.#isRelay)
      cable.publish(topics.heard, this.#cutCell, { helper: cell.id, heartbeat: this.#heartbeat });
  }

  #keepOpen(): void {
    this.#heardAtMs = this.#parts.clock.now();
    this.#silentTicks = 0;
  }

  #checkBeams(plan: LivePlan): void {
    const { cell, config } = this.#parts;
    const { rxAntennas, powerW } = config.radio;
    const downStreams = plan.slots.flatMap(({ direction, streams }) => (direction === "down" ? streams : []));
    for (const { precoder } of downStreams.filter((stream) => stream.cell === cell.id)) {
      if (precoder.length === 2 * rxAntennas && sum(precoder.map((x) => x * x)) <= powerW * POWER_TOLERANCE) continue;
      throw new InputError(`plan ${plan.id} asks for a beam beyond ${rxAntennas} antennas and ${powerW} W`);
    }
  }

  /** Each report may cause a solve, so one is sent only for a change that a plan would feel, and as a repeat. */
  #reportInterference(): void {
    const { cell, clock, config, cable, equipment } = this.#parts;
    const { value: last = SILENCE, atMs = Number.NEGATIVE_INFINITY } = this.#interference ?? {};
    const sinceMs = clock.now() - atMs;
    if (!this.#onBus() || sinceMs < config.timers.heartbeatMs / 2) return;
    const value = equipment.interference?.(this.#cutCell) ?? SILENCE;
    const moved = (kind: keyof Measured): boolean => interferenceMoved(last[kind], value[kind], config.radio.noiseW);
    const repeatDue = last !== SILENCE && sinceMs >= config.timers.repeatMs;
    if (!repeatDue && (value === last || !(moved("all") || moved("distant")))) return;
    cable.publish(topics.interference, this.#cutCell, { helper: cell.id, ...value });
    this.#interference = { value, atMs: clock.now() };
  }
}

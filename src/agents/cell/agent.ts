import { chunksOf, csiShapeOf, packCsi } from "../../bus/csi.ts";
import type { CellCommand, CellState, Delivery, LinkReport } from "../../bus/messages/recovery.ts";
import type { Heartbeat, Pilots } from "../../bus/messages/telemetry.ts";
import type { Messenger } from "../../bus/messenger.ts";
import { topics } from "../../bus/topics.ts";
import type { Config } from "../../config/config.ts";
import { checkPlanFits } from "../../config/plan-fits.ts";
import type { BothWays } from "../../model/direction.ts";
import { type Cancel, every } from "../../support/clock.ts";
import { isEqual } from "../../support/equal.ts";
import { Random } from "../../support/random.ts";
import { AirLink } from "./air-link.ts";
import { Cell, type CellEvent, type CellOptions, type Held } from "./cell.ts";
import { type Duty, ON_CABLE } from "./equipment.ts";
import type { CellParts } from "./parts.ts";
import { type Lending, Relay } from "./relay.ts";

/** A change in what is delivered by more than this share is reported at once. A smaller one waits for the repeat. */
const NEWSWORTHY = 0.01;
const MAX_FAULT_LENGTH = 1024;

function optionsOf({ config, equipment }: CellParts): CellOptions {
  const { missLimit, repeatMs, leaseMs, waitToRestoreMs } = config.timers;
  // Long enough for a new leader to take over, and to speak.
  const orphanMs = waitToRestoreMs + 2 * leaseMs + 4 * repeatMs;
  return { missLimit, orphanMs, flushMs: equipment.flushMs ?? 0 };
}

function differs(a: Delivery | undefined, b: Delivery | undefined): boolean {
  if (a === undefined || b === undefined) return a !== b;
  const before = [a.upBps, a.downBps, ...a.supportedBps];
  const now = [b.upBps, b.downBps, ...b.supportedBps];
  if (a.plan !== b.plan || before.length !== now.length) return true;
  return now.some((bps, index) => Math.abs(bps - before[index]!) > NEWSWORTHY * bps);
}

/** Runs one cell, real or simulated: its own recovery, its reports, and its part as a helper. */
export class CellAgent {
  readonly #parts: { -readonly [Key in keyof CellParts]: CellParts[Key] };
  readonly #bootId: string;
  readonly #core: Cell;
  readonly #relay: Relay;
  #airLink: AirLink | undefined;
  /** The core's duty as the air link was last given it, and the duty, with its rates, that the equipment runs. */
  #commanded = ON_CABLE;
  #running = ON_CABLE;
  #reported: CellState | undefined;
  #pilots: Pilots | undefined;
  #sequence = 0;
  #timers: Cancel[] = [];
  #cancelReport: Cancel | undefined;
  #csiSentAtMs = Number.NEGATIVE_INFINITY;

  /** `resume` is the `snapshot` of an agent that this one replaces. */
  constructor(parts: CellParts, bootId: string, resume?: Held) {
    const { cell, clock, cable, air } = parts;
    this.#parts = { ...parts };
    this.#bootId = bootId;
    this.#core = new Cell(optionsOf(parts), clock.now(), resume);
    this.#relay = new Relay(this.#parts, () => this.#lending());

    for (const path of air ? [cable, air] : [cable]) {
      path.subscribe(topics.plan, cell.id, (command) => this.#command(command));
      path.subscribe(topics.csiWanted, cell.id, ({ fresh }) => this.#csiWanted(fresh === true));
    }
    (air ?? cable).subscribe(topics.linkReport, cell.id, (report) => this.#hear(report));
    this.#startTimers();
    this.#follow();
  }

  get state(): CellState {
    const { capabilities } = this.#parts.equipment;
    const { fence, direct, grant } = this.#core.held;
    const delivery = this.#airLink?.delivery(this.#loadBps());
    const onAir = this.#core.usesAir;
    return { fence, armedPlan: direct?.id ?? "", onAir, grant, capabilities, delivery, fault: this.#fault() };
  }

  /** Plain data, from which another agent goes on where this one is. */
  snapshot(): Held {
    return this.#core.held;
  }

  /** The port has lost its signal, which needs no missed keep-alives to be believed. */
  signalLost(): void {
    this.#step({ kind: "signal-lost" });
  }

  /** Call when the load has jumped, so that neither admission nor the coordinator waits for its next turn. */
  loadChanged(): void {
    this.#relay.followSpare();
    this.#sendLoad();
    this.#reportSoon();
  }

  /** Call when the radio has new measurements, so that rates need not wait for the next heartbeat. */
  measured(): void {
    this.#relay.answerAll();
    this.#airLink?.measureDown();
    this.#step({ kind: "circumstances-changed" });
  }

  /** Call after each new sounding. */
  sendCsi(): void {
    const { config, cell, clock, equipment } = this.#parts;
    const sounding = equipment.sounding();
    if (sounding === undefined || !config.cells.has(cell.id)) return;
    this.#csiSentAtMs = clock.now();
    const { channels, neighbours = cell.neighbours, ...about } = sounding;
    const header = { ...csiShapeOf(config, cell.id), neighbours, ...about };
    for (const chunk of chunksOf(packCsi(cell.id, header, channels))) this.#uplink.publish(topics.csi, cell.id, chunk);
  }

  /** A running plan goes on whatever the new config says, and so does a cell that it no longer lists. */
  reconfigure(config: Config): void {
    const parts = this.#parts;
    const before = parts.config.timers;
    parts.config = config;
    parts.cell = config.cells.get(parts.cell.id) ?? parts.cell;
    this.#core.options = optionsOf(parts);
    this.#relay.listen();
    this.#relay.followSpare();
    const { heartbeatMs, repeatMs } = config.timers;
    if (heartbeatMs !== before.heartbeatMs || repeatMs !== before.repeatMs) this.#startTimers();
  }

  stop(): void {
    for (const cancel of this.#timers) cancel();
    this.#cancelReport?.();
    this.#parts.cable.unsubscribeAll();
    this.#parts.air?.unsubscribeAll();
  }

  get #uplink(): Messenger {
    const { cable, air = cable } = this.#parts;
    return this.#core.cableReceives ? cable : air;
  }

  #startTimers(): void {
    const { config, cell, clock } = this.#parts;
    const { heartbeatMs, repeatMs } = config.timers;
    for (const cancel of this.#timers) cancel();
    // Cells that start together do not speak together.
    const phase = new Random(cell.id, this.#bootId).uniform();
    this.#timers = [
      every(clock, heartbeatMs, () => this.#tick(), phase * heartbeatMs),
      every(clock, repeatMs, () => this.#repeat(), phase * repeatMs),
    ];
  }

  #tick(): void {
    const { equipment } = this.#parts;
    const wasOnAir = this.#airLink !== undefined;
    const evidence = {
      heardCut: (helper: string) => this.#relay.hearsOnAir(helper),
      receivesFrom: (helper: string) => equipment.receivesFrom?.(helper) ?? false,
    };
    this.#airLink?.tick(evidence, this.#loadBps());
    this.#step({ kind: "tick", keepAlive: equipment.keepAlive() });
    this.#relay.tick();
    // The first beacon must not wait for a measurement.
    if (wasOnAir) this.#sendNewPilots();
    if (this.#fault() !== this.#reported?.fault) this.#report();
  }

  #repeat(): void {
    this.#report();
    this.#sendLoad();
    if (this.#pilots) this.#uplink.publish(topics.pilots, this.#parts.cell.id, this.#pilots);
  }

  #command(command: CellCommand): void {
    const { config, cell } = this.#parts;
    const { direct, grant } = this.#core.held;
    // Whoever sent it, a radio is never handed a plan that it must not run. One that it holds has passed before.
    if (command.direct && !isEqual(command.direct, direct)) checkPlanFits(config, cell, command.direct);
    if (command.grant && !isEqual(command.grant, grant)) checkPlanFits(config, cell, command.grant.plan);
    this.#airLink?.commanded();
    this.#step({ kind: "command", command });
    this.#relay.followSpare();
  }

  #csiWanted(fresh: boolean): void {
    const { config, clock, equipment } = this.#parts;
    if (fresh && equipment.sound) equipment.sound();
    else if (clock.now() - this.#csiSentAtMs >= config.timers.repeatMs) this.sendCsi();
  }

  #hear(report: LinkReport): void {
    this.#airLink?.hear(report);
    if (this.#airLink) this.#step({ kind: "circumstances-changed" });
    if (this.#airLink?.offPlan) this.#sendNewPilots();
  }

  #step(event: CellEvent): void {
    const { cell, clock, cable } = this.#parts;
    const usedAir = this.#core.usesAir;
    const loadBps = this.#loadBps();
    const circumstances = {
      idle: loadBps.up + loadBps.down === 0,
      admitted: this.#core.held.grant?.purpose === "drain" && this.#airLink?.admitted === true,
      helping: this.#relay.helping,
      awaitsRouter: this.#parts.equipment.awaitsRouter?.(),
    };
    const answer = this.#core.step(event, circumstances, clock.now());
    const changed = this.#follow();
    const widened = this.#airLink?.widenIfShort(loadBps);

    if (changed || event.kind === "tick" || event.kind === "signal-lost" || this.#airLink?.beaconDue) {
      const heartbeat = this.#heartbeat();
      this.#airLink?.beacon(heartbeat);
      cable.publish(topics.heartbeat, cell.id, heartbeat);
    }
    if (changed) this.#relay.followSpare();
    if (changed || answer || widened || usedAir !== this.#core.usesAir) this.#report();
    else this.#reportSoon();
    if (widened) this.#sendNewPilots();
  }

  /** Has the equipment do what the core and the rate loop want. Says whether the core's part of that has changed. */
  #follow(): boolean {
    const { duty, held } = this.#core;
    const changed = duty !== this.#commanded;
    this.#commanded = duty;
    if (duty === ON_CABLE) {
      this.#airLink = undefined;
      this.#pilots = undefined;
    } else if (this.#airLink === undefined) this.#airLink = new AirLink(this.#parts, duty, held.grant);
    else if (changed) this.#airLink.follow(duty, held.grant);

    this.#run(duty);
    if (changed && this.#airLink) {
      this.#airLink.measureDown();
      this.#run(duty);
    }
    return changed;
  }

  #run({ onAir, probing }: Duty): void {
    const plan = this.#airLink?.running;
    const before = this.#running;
    if (plan === before.plan && onAir === before.onAir && probing === before.probing) return;
    this.#running = { onAir, plan, probing };
    this.#parts.equipment.run(this.#running);
  }

  #heartbeat(): Heartbeat {
    const { cableReceives, usesAir, duty } = this.#core;
    const runningPlan = usesAir ? (duty.plan?.id ?? "") : "";
    return { path: "cable", cableReceives, runningPlan, bootId: this.#bootId, sequence: ++this.#sequence };
  }

  #report(): void {
    this.#reported = this.state;
    this.#uplink.publish(topics.cellState, this.#parts.cell.id, this.#reported);
  }

  /** Several helpers answer each beacon, and one report covers them all. */
  #reportSoon(): void {
    const isNews = (): boolean => differs(this.#reported?.delivery, this.#airLink?.delivery(this.#loadBps()));
    if (this.#airLink === undefined || this.#cancelReport !== undefined || !isNews()) return;
    this.#cancelReport = this.#parts.clock.after(0, () => {
      this.#cancelReport = undefined;
      if (isNews()) this.#report();
    });
  }

  #sendNewPilots(): void {
    const pilots = this.#airLink?.newPilots();
    if (pilots === undefined) return;
    this.#pilots = { ...pilots, version: `${this.#bootId}-${this.#sequence}` };
    this.#uplink.publish(topics.pilots, this.#parts.cell.id, this.#pilots);
  }

  #sendLoad(): void {
    const { cell, equipment } = this.#parts;
    const loadBps = equipment.loadBps();
    if (loadBps !== undefined) {
      this.#uplink.publish(topics.load, cell.id, { loadBps, downLoadBps: equipment.downLoadBps() });
    }
  }

  #fault(): string | undefined {
    return this.#parts.equipment.fault?.()?.slice(0, MAX_FAULT_LENGTH);
  }

  #loadBps(): BothWays {
    const { cell, equipment } = this.#parts;
    return {
      up: equipment.loadBps() ?? cell.loadBps ?? cell.capacityBps,
      down: equipment.downLoadBps() ?? cell.downLoadBps,
    };
  }

  #lending(): Lending | undefined {
    const { config, cell, equipment } = this.#parts;
    if (!this.#core.cableReceives || this.#core.usesAir) return undefined;
    const { up, down } = this.#loadBps();
    return {
      spareBps: { up: cell.capacityBps - up, down: equipment.capabilities.down ? cell.capacityBps - down : 0 },
      keptBackBps: cell.capacityBps * (this.#core.held.keepBack ?? config.policy.keepBack),
    };
  }
}

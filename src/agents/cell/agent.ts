import type { CellCommand, CellState, LinkReport } from "../../bus/messages/recovery.ts";
import type { Heartbeat } from "../../bus/messages/telemetry.ts";
import { topics } from "../../bus/topics.ts";
import type { Config } from "../../config/config.ts";
import { checkPlanFits } from "../../config/plan-fits.ts";
import { type BothWays, carriedShare } from "../../model/direction.ts";
import { type Cancel, every } from "../../support/clock.ts";
import { isEqual } from "../../support/equal.ts";
import { Random } from "../../support/random.ts";
import { AirLink } from "./air-link.ts";
import { Cell, type CellEvent, type CellOptions, type Held } from "./cell.ts";
import { type Duty, ON_CABLE } from "./equipment.ts";
import type { CellParts } from "./parts.ts";
import { type Lending, Relay } from "./relay.ts";
import { Reporter } from "./reporter.ts";

/** The share of the load that probes must carry before a drain moves it. Below 1, since real probes are a sample. */
const DRAIN_SHARE = 0.9;

const MAX_FAULT_LENGTH = 1024;

function optionsOf({ config, equipment }: CellParts): CellOptions {
  const { missLimit, repeatMs, leaseMs, waitToRestoreMs } = config.timers;
  // Long enough for a new leader to take over, and to speak.
  const orphanMs = waitToRestoreMs + 2 * leaseMs + 4 * repeatMs;
  return { missLimit, orphanMs, flushMs: equipment.flushMs ?? 0 };
}

/** Runs one cell, real or simulated: its own recovery, its reports, and its part as a helper. */
export class CellAgent {
  readonly #parts: { -readonly [Key in keyof CellParts]: CellParts[Key] };
  readonly #bootId: string;
  readonly #core: Cell;
  readonly #relay: Relay;
  readonly #reporter: Reporter;
  #airLink: AirLink | undefined;
  /** The core's duty as the air link was last given it, and the duty, with its rates, that the equipment runs. */
  #commanded = ON_CABLE;
  #running = ON_CABLE;
  #sequence = 0;
  #pilotCount = 0;
  #timers: Cancel[] = [];

  /** `resume` is the `snapshot` of an agent that this one replaces. */
  constructor(parts: CellParts, bootId: string, resume?: Held) {
    const { cell, clock, cable, air } = parts;
    this.#parts = { ...parts };
    this.#bootId = bootId;
    this.#core = new Cell(optionsOf(parts), clock.now(), resume);
    this.#relay = new Relay(
      this.#parts,
      () => this.#lending(),
      () => this.#core.cableReceives,
    );
    const uplink = () => (this.#core.cableReceives ? cable : (air ?? cable));
    this.#reporter = new Reporter(this.#parts, { uplink, state: () => this.state });

    for (const path of air ? [cable, air] : [cable]) {
      path.subscribe(topics.plan, cell.id, (command) => this.#command(command));
      path.subscribe(topics.csiWanted, cell.id, ({ fresh }) => this.#reporter.csiWanted(fresh === true));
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
    this.#reporter.sendLoad();
    this.#reporter.sendStateIfDeliveryChanged();
  }

  /** Call when the radio has new measurements, so that rates need not wait for the next heartbeat. */
  measured(): void {
    this.#relay.answerAll();
    this.#airLink?.measureDown();
    this.#step({ kind: "circumstances-changed" });
  }

  /** Call after each new sounding. */
  sendCsi(): void {
    this.#reporter.sendCsi();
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
    // Listeners must hear of a longer period before they miss a heartbeat.
    if (heartbeatMs > before.heartbeatMs) this.#tick();
  }

  stop(): void {
    for (const cancel of this.#timers) cancel();
    this.#reporter.stop();
    this.#parts.cable.unsubscribeAll();
    this.#parts.air?.unsubscribeAll();
  }

  #startTimers(): void {
    const { config, cell, clock } = this.#parts;
    const { heartbeatMs, repeatMs } = config.timers;
    for (const cancel of this.#timers) cancel();
    // Cells that start together do not speak together.
    const phase = new Random(cell.id, this.#bootId).uniform();
    this.#timers = [
      every(clock, heartbeatMs, () => this.#tick(), phase * heartbeatMs),
      every(clock, repeatMs, () => this.#reporter.repeat(), phase * repeatMs),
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
    if (this.#fault() !== this.#reporter.reportedFault) this.#reporter.sendState();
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
      admitted: this.#drainWorks(loadBps),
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
    if (changed || answer || widened || usedAir !== this.#core.usesAir) this.#reporter.sendState();
    else if (this.#airLink) this.#reporter.sendStateIfDeliveryChanged();
    if (widened) this.#sendNewPilots();
  }

  /** Unless the drain is forced, users leave the cable only once the probes show that the air would carry them. */
  #drainWorks(loadBps: BothWays): boolean {
    const { grant } = this.#core.held;
    if (grant?.purpose !== "drain" || !this.#airLink?.admitted) return false;
    if (this.#core.usesAir || grant.drain?.forced) return true;
    const probes = this.#airLink.delivery(loadBps);
    return probes === undefined || carriedShare({ up: probes.upBps, down: probes.downBps }, loadBps) >= DRAIN_SHARE;
  }

  /** Has the equipment do what the core and the rate loop want. Says whether the core's part of that has changed. */
  #follow(): boolean {
    const { duty, held } = this.#core;
    const changed = duty !== this.#commanded;
    this.#commanded = duty;
    if (duty === ON_CABLE) {
      this.#airLink = undefined;
      this.#reporter.sendPilots(undefined);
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
    const periodMs = this.#parts.config.timers.heartbeatMs;
    return { path: "cable", cableReceives, runningPlan, bootId: this.#bootId, sequence: ++this.#sequence, periodMs };
  }

  #sendNewPilots(): void {
    const pilots = this.#airLink?.newPilots();
    if (pilots) this.#reporter.sendPilots({ ...pilots, version: `${this.#bootId}-${++this.#pilotCount}` });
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

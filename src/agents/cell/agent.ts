import { chunksOf, csiShapeOf, packCsi } from "../../bus/csi.ts";
import type { CellCommand, CellState } from "../../bus/messages/recovery.ts";
import type { Messenger } from "../../bus/messenger.ts";
import { topics } from "../../bus/topics.ts";
import { checkPlanFits } from "../../config/plan-fits.ts";
import { type Cancel, every } from "../../support/clock.ts";
import { Random } from "../../support/random.ts";
import { Cell, type CellEvent } from "./cell.ts";
import { type CellParts, Relay } from "./relay.ts";

/** Runs one cell, real or simulated: its own recovery, its reports, and its part as a helper. */
export class CellAgent {
  readonly #parts: CellParts;
  readonly #core: Cell;
  readonly #relay: Relay;
  readonly #timers: Cancel[];
  #csiSentAtMs = Number.NEGATIVE_INFINITY;

  constructor(parts: CellParts, bootId: string) {
    const { config, cell, clock, cable, air, equipment } = parts;
    const { heartbeatMs, missLimit, repeatMs, leaseMs, waitToRestoreMs } = config.timers;
    this.#parts = parts;
    // Long enough for a new leader to take over, and to speak.
    this.#core = new Cell({ bootId, missLimit, orphanMs: waitToRestoreMs + 2 * leaseMs + 4 * repeatMs });
    this.#relay = new Relay(parts, () => (this.#core.cableReceives ? cell.capacityBps - this.#loadBps() : 0));

    for (const path of air ? [cable, air] : [cable]) {
      path.subscribe(topics.plan, cell.id, (command) => this.#command(command));
      path.subscribe(topics.csiWanted, cell.id, () => clock.now() - this.#csiSentAtMs >= repeatMs && this.sendCsi());
    }
    const tick = (): void => {
      this.#step({ kind: "tick", keepAlive: equipment.keepAlive() });
      this.#relay.tick();
    };
    const repeat = (): void => {
      this.#uplink.publish(topics.cellState, cell.id, this.#core.state);
      this.#sendLoad();
    };
    // Cells that start together do not speak together.
    const phase = new Random(cell.id, bootId).uniform();
    this.#timers = [
      every(clock, heartbeatMs, tick, phase * heartbeatMs),
      every(clock, repeatMs, repeat, phase * repeatMs),
    ];
  }

  get state(): CellState {
    return this.#core.state;
  }

  /** The port has lost its signal, which needs no missed keep-alives to be believed. */
  signalLost(): void {
    this.#step({ kind: "signal-lost" });
  }

  /** Call when the load has jumped, so that neither admission nor the coordinator waits for its next turn. */
  loadChanged(): void {
    this.#relay.tick();
    this.#sendLoad();
  }

  /** Call after each new sounding. */
  sendCsi(): void {
    const { config, cell, clock, equipment } = this.#parts;
    const sounding = equipment.sounding();
    if (sounding === undefined) return;
    this.#csiSentAtMs = clock.now();
    const { channels, ...about } = sounding;
    for (const chunk of chunksOf(packCsi(cell.id, { ...csiShapeOf(config, cell.id), ...about }, channels))) {
      this.#uplink.publish(topics.csi, cell.id, chunk);
    }
  }

  stop(): void {
    for (const cancel of this.#timers) cancel();
    this.#parts.cable.unsubscribeAll();
    this.#parts.air?.unsubscribeAll();
  }

  get #uplink(): Messenger {
    const { cable, air = cable } = this.#parts;
    return this.#core.cableReceives ? cable : air;
  }

  #sendLoad(): void {
    const loadBps = this.#parts.equipment.loadBps();
    if (loadBps !== undefined) this.#uplink.publish(topics.load, this.#parts.cell.id, { loadBps });
  }

  #loadBps(): number {
    const { cell, equipment } = this.#parts;
    return equipment.loadBps() ?? cell.loadBps ?? cell.capacityBps;
  }

  #command(command: CellCommand): void {
    const { config, cell } = this.#parts;
    // Whoever sent it, a radio is never handed a plan that it must not run.
    for (const plan of [command.direct, command.grant?.plan]) if (plan) checkPlanFits(config, cell, plan);
    this.#step({ kind: "command", command });
  }

  #step(event: CellEvent): void {
    const { cell, clock, cable, air = cable, equipment } = this.#parts;
    for (const action of this.#core.step(event, clock.now())) {
      if (action.kind === "run") equipment.run(action.onAir, action.plan);
      else if (action.kind === "heartbeat") cable.publish(topics.heartbeat, cell.id, action.heartbeat);
      else if (action.kind === "beacon") air.publish(topics.beacon, cell.id, action.beacon);
      else this.#uplink.publish(topics.cellState, cell.id, this.#core.state);
    }
  }
}

import { chunksOf, csiShapeOf, packCsi } from "../../bus/csi.ts";
import type { CellState, Delivery } from "../../bus/messages/recovery.ts";
import type { Pilots } from "../../bus/messages/telemetry.ts";
import type { Messenger } from "../../bus/messenger.ts";
import { topics } from "../../bus/topics.ts";
import type { Cancel } from "../../support/clock.ts";
import type { CellParts } from "./parts.ts";

export interface Sources {
  /** The cable while it works, and otherwise the control link. */
  uplink(): Messenger;
  state(): CellState;
}

/** A change in what is delivered by more than this share is reported at once. A smaller one waits for the repeat. */
const NEWSWORTHY = 0.01;

function differs(a: Delivery | undefined, b: Delivery | undefined): boolean {
  if (a === undefined || b === undefined) return a !== b;
  const before = [a.upBps, a.downBps, ...a.supportedBps];
  const now = [b.upBps, b.downBps, ...b.supportedBps];
  if (a.plan !== b.plan || before.length !== now.length) return true;
  return now.some((bps, index) => Math.abs(bps - before[index]!) > NEWSWORTHY * bps);
}

/** All that a cell tells the roles besides its heartbeats: its state, its load, its pilots and its CSI. */
export class Reporter {
  readonly #parts: CellParts;
  readonly #sources: Sources;
  #reported: CellState | undefined;
  #pilots: Pilots | undefined;
  #cancelCheck: Cancel | undefined;
  #csiSentAtMs = Number.NEGATIVE_INFINITY;

  constructor(parts: CellParts, sources: Sources) {
    this.#parts = parts;
    this.#sources = sources;
  }

  get reportedFault(): string | undefined {
    return this.#reported?.fault;
  }

  repeat(): void {
    this.sendState();
    this.sendLoad();
    this.sendPilots(this.#pilots);
  }

  sendState(): void {
    this.#reported = this.#sources.state();
    this.#sources.uplink().publish(topics.cellState, this.#parts.cell.id, this.#reported);
  }

  /** Several helpers answer each beacon. Waiting for the next turn lets one report cover them all. */
  sendStateIfDeliveryChanged(): void {
    const changed = (): boolean => differs(this.#reported?.delivery, this.#sources.state().delivery);
    if (this.#cancelCheck !== undefined || !changed()) return;
    this.#cancelCheck = this.#parts.clock.after(0, () => {
      this.#cancelCheck = undefined;
      if (changed()) this.sendState();
    });
  }

  sendLoad(): void {
    const { cell, equipment } = this.#parts;
    const loadBps = equipment.loadBps();
    if (loadBps === undefined) return;
    this.#sources.uplink().publish(topics.load, cell.id, { loadBps, downLoadBps: equipment.downLoadBps() });
  }

  /** They are repeated until there are others, or none. */
  sendPilots(pilots: Pilots | undefined): void {
    this.#pilots = pilots;
    if (pilots) this.#sources.uplink().publish(topics.pilots, this.#parts.cell.id, pilots);
  }

  sendCsi(): void {
    const { config, cell, clock, equipment } = this.#parts;
    const sounding = equipment.sounding();
    if (sounding === undefined || !config.cells.has(cell.id)) return;
    this.#csiSentAtMs = clock.now();
    const { channels, neighbours = cell.neighbours, ...about } = sounding;
    const header = { ...csiShapeOf(config, cell.id), neighbours, ...about };
    const uplink = this.#sources.uplink();
    for (const chunk of chunksOf(packCsi(cell.id, header, channels))) uplink.publish(topics.csi, cell.id, chunk);
  }

  /** Each aggregator asks, and each helper relays the question, so one answer serves for a while. */
  csiWanted(fresh: boolean): void {
    const { config, clock, equipment } = this.#parts;
    if (fresh && equipment.sound) equipment.sound();
    else if (clock.now() - this.#csiSentAtMs >= config.timers.repeatMs) this.sendCsi();
  }

  stop(): void {
    this.#cancelCheck?.();
  }
}

import { isDeepStrictEqual } from "node:util";
import type { Beacon } from "../../bus/messages/recovery.ts";
import type { Messenger } from "../../bus/messenger.ts";
import { type Topic, topics, verbatim } from "../../bus/topics.ts";
import type { CellConfig, Config } from "../../config/config.ts";
import type { Cancel, Clock } from "../../support/clock.ts";
import { admit, type Caller } from "./admission.ts";
import type { Equipment } from "./equipment.ts";

export interface CellParts {
  readonly config: Config;
  readonly cell: CellConfig;
  readonly clock: Clock;
  /** The bus, which the cell reaches over its cable if it has a control link. */
  readonly cable: Messenger;
  /**
   * The low-rate control link to the neighbours. It carries the same messages as the bus. A cell has none where a cut
   * leaves it on the bus: its beacons then go there, and nothing needs relaying.
   */
  readonly air: Messenger | undefined;
  readonly equipment: Equipment;
}

interface Call extends Caller {
  readonly heardAtMs: number;
  readonly hangUp: Cancel;
  readonly reported?: { readonly interference: unknown; readonly atMs: number };
}

const UPLINK = [topics.cellState, topics.load, topics.csi].map(verbatim);
const DOWNLINK = [topics.plan, topics.csiWanted].map(verbatim);

/** A cell's part as a helper: it says whom it hears, relays their control messages, and admits their traffic. */
export class Relay {
  readonly #parts: CellParts;
  readonly #spareBps: () => number;
  readonly #calls = new Map<string, Call>();
  #admitted = new Map<string, number>();

  constructor(parts: CellParts, spareBps: () => number) {
    this.#parts = parts;
    this.#spareBps = spareBps;
    for (const { id, neighbours } of parts.config.cells.values()) {
      if (!neighbours.includes(parts.cell.id)) continue;
      (parts.air ?? parts.cable).subscribe(topics.beacon, id, (beacon) => this.#hear(id, beacon));
    }
  }

  /** Forgets the callers that have gone quiet, and follows the spare. */
  tick(): void {
    if (this.#calls.size === 0) return;
    const { clock, config } = this.#parts;
    for (const [caller, { heardAtMs, hangUp }] of this.#calls) {
      if (clock.now() - heardAtMs <= config.timers.unreachableMs) continue;
      hangUp();
      this.#calls.delete(caller);
    }
    this.#admit();
  }

  #hear(caller: string, { heartbeat, offers, granted }: Beacon): void {
    const { cell, clock, cable, air } = this.#parts;
    const call = this.#calls.get(caller);
    // The relay opens first, so that the grant which answers `heard` finds it open.
    const hangUp = call?.hangUp ?? this.#open(caller);
    if (air) cable.publish(topics.heard, caller, { helper: cell.id, heartbeat });
    const offeredBps = offers.find(({ helper }) => helper === cell.id)?.rateBps ?? 0;
    const reported = this.#reportInterference(caller, call?.reported);
    this.#calls.set(caller, { offeredBps, granted, heardAtMs: clock.now(), hangUp, reported });
    if (offeredBps !== call?.offeredBps || granted !== call.granted) this.#admit();
  }

  #open(caller: string): Cancel {
    const { cable, air } = this.#parts;
    if (air === undefined) return () => {};
    const pass = (topic: Topic<Uint8Array>, from: Messenger, to: Messenger): Cancel =>
      from.subscribe(topic, caller, (message) => to.publish(topic, caller, message));
    const cancels = [
      ...DOWNLINK.map((topic) => pass(topic, cable, air)),
      ...UPLINK.map((topic) => pass(topic, air, cable)),
    ];
    return () => {
      for (const cancel of cancels) cancel();
    };
  }

  #reportInterference(caller: string, last: Call["reported"]): Call["reported"] {
    const { cell, clock, config, cable, equipment } = this.#parts;
    const interference = equipment.interference(caller);
    const repeatDue = last !== undefined && clock.now() - last.atMs >= config.timers.repeatMs;
    if (interference === last?.interference && !repeatDue) return last;
    cable.publish(topics.interference, caller, { helper: cell.id, all: [], distant: [], ...interference });
    return interference && { interference, atMs: clock.now() };
  }

  #admit(): void {
    const admitted = admit(this.#calls, this.#spareBps());
    if (isDeepStrictEqual(admitted, this.#admitted)) return;
    this.#admitted = admitted;
    this.#parts.equipment.admit(admitted);
  }
}

import type { Beacon } from "../../bus/messages/recovery.ts";
import { topics } from "../../bus/topics.ts";
import { dependantsOf } from "../../config/dependants.ts";
import { type BothWays, bothWays } from "../../model/direction.ts";
import { sum } from "../../model/plan.ts";
import type { Cancel } from "../../support/clock.ts";
import { isEqual } from "../../support/equal.ts";
import { admit } from "./admission.ts";
import { Call } from "./call.ts";
import type { Admission } from "./equipment.ts";
import type { CellParts } from "./parts.ts";

/** What a helper's cable has to lend. */
export interface Lending {
  readonly spareBps: BothWays;
  /** The part of the spare that is lent only under a grant. */
  readonly keptBackBps: number;
}

/** A cell's part as a helper: it says whom it hears, relays their control messages, and admits their traffic. */
export class Relay {
  readonly #parts: CellParts;
  readonly #lending: () => Lending | undefined;
  readonly #onBus: () => boolean;
  readonly #calls = new Map<string, Call>();
  #subscriptions: Cancel[] = [];
  #admissions = new Map<string, Admission>();
  /** What the admissions were worked out from. */
  #lent: Lending | undefined;

  /** `lending` gives nothing while this cell is itself cut or on the air. */
  constructor(parts: CellParts, lending: () => Lending | undefined, onBus: () => boolean) {
    this.#parts = parts;
    this.#lending = lending;
    this.#onBus = onBus;
    this.listen();
  }

  /** A neighbour whose users are on the air sends through this cell. */
  get helping(): boolean {
    for (const call of this.#calls.values()) if (call.isOnAir && call.hasOffer) return true;
    return false;
  }

  hearsOnAir(cell: string): boolean {
    return this.#calls.get(cell)?.isOnAir ?? false;
  }

  /** Listens to the cells that the config lets this one help, and to those that it is helping already. */
  listen(): void {
    const { config, cell, cable, air = cable } = this.#parts;
    const { near, far } = dependantsOf(config, cell.id);
    const nearOrCalling = new Set([...near, ...[...this.#calls.keys()].filter((id) => !far.includes(id))]);
    const hear = (beacon: Beacon, id: string): void => this.#hear(id, beacon);
    const before = this.#subscriptions;
    this.#subscriptions = [
      ...[...nearOrCalling].map((id) => air.subscribe(topics.beacon, id, hear)),
      ...far.map((id) => air.subscribe(topics.farBeacon, id, hear)),
    ];
    for (const cancel of before) cancel();
  }

  /** Forgets the cells that have gone quiet, and follows the spare. */
  tick(): void {
    let changed = false;
    for (const [id, call] of this.#calls) {
      if (call.tick()) changed = true;
      if (!call.expired) continue;
      call.hangUp();
      this.#calls.delete(id);
      changed = true;
    }
    if (changed) this.#admit();
    else this.followSpare();
  }

  followSpare(): void {
    if (this.#calls.size > 0 && !isEqual(this.#lending(), this.#lent)) this.#admit();
  }

  /** Tells each cell what is new in its link or its admission. */
  answerAll(): void {
    for (const call of this.#calls.values()) call.answer(this.#lent !== undefined);
  }

  #hear(id: string, beacon: Beacon): void {
    const known = this.#calls.get(id);
    const call = known ?? new Call(this.#parts, id, beacon.heartbeat, this.#onBus);
    this.#calls.set(id, call);
    if (call.hear(beacon) || known === undefined) this.#admit();
    else call.answer(this.#lent !== undefined);
  }

  #admit(): void {
    const lent = this.#lending();
    this.#lent = lent;
    const admitted = bothWays((direction) => {
      const claims = new Map([...this.#calls].map(([id, call]) => [id, call.claim(direction)]));
      return admit(claims, lent?.spareBps[direction] ?? 0, lent?.keptBackBps);
    });
    const unclaimedBps = bothWays((direction) =>
      lent ? Math.max(0, lent.spareBps[direction] - lent.keptBackBps - sum(admitted[direction].values())) : 0,
    );
    const admissions = new Map<string, Admission>();
    for (const [id, call] of this.#calls) {
      call.admittedBps = bothWays((direction) => admitted[direction].get(id) ?? 0);
      const { admittedBps, plan } = call;
      call.availableBps = bothWays((direction) => Math.round(admittedBps[direction] + unclaimedBps[direction]));
      if (admittedBps.up + admittedBps.down > 0) admissions.set(id, { admittedBps, plan });
    }
    if (!isEqual(admissions, this.#admissions)) {
      this.#admissions = admissions;
      this.#parts.equipment.admit(admissions);
    }
    this.answerAll();
  }
}

import { sum } from "../../../model/plan.ts";
import type { Admission, Duty as CellDuty, Equipment, Sounding } from "../equipment.ts";
import type { CsiFolder } from "./csi-folder.ts";
import type { NetworkInterface } from "./interface.ts";
import { LoadMeter } from "./load-meter.ts";
import { type Duty, IDLE } from "./state-applier.ts";

export interface Wiring {
  readonly cable: NetworkInterface;
  /** Receives the cell's own traffic and no other. Without it, load is what the cable sends. */
  readonly access: NetworkInterface | undefined;
  readonly csi: Pick<CsiFolder, "sounding">;
  readonly onDuty: (duty: Duty) => void;
}

/** A Linux host's cable and radio. The cable's carrier is its keep-alive. */
export class LinuxEquipment implements Equipment {
  readonly capabilities = { maxSlots: 1, down: false, forwards: false };
  readonly #wiring: Wiring;
  readonly #meter = new LoadMeter();
  #duty = IDLE;
  #carrier = true;

  constructor(wiring: Wiring) {
    this.#wiring = wiring;
  }

  /** Says whether the carrier has come or gone. */
  readCarrier(): boolean {
    const before = this.#carrier;
    this.#carrier = this.#wiring.cable.carrier();
    this.#tellMeter();
    return this.#carrier !== before;
  }

  readCounters(nowMs: number): void {
    const { cable, access } = this.#wiring;
    this.#meter.sample(access ? access.bytes("rx") : cable.bytes("tx"), nowMs);
  }

  keepAlive(): boolean {
    return this.#carrier;
  }

  loadBps(): number | undefined {
    return this.#meter.loadBps;
  }

  sounding(): Sounding | undefined {
    return this.#wiring.csi.sounding;
  }

  downLoadBps(): undefined {
    return undefined;
  }

  run({ onAir, plan }: CellDuty): void {
    this.#change({ onAir, plan });
  }

  admit(admissions: ReadonlyMap<string, Admission>): void {
    this.#change({ admittedBps: new Map([...admissions].map(([cell, { admittedBps }]) => [cell, admittedBps.up])) });
  }

  #change(change: Partial<Duty>): void {
    this.#duty = { ...this.#duty, ...change };
    this.#tellMeter();
    this.#wiring.onDuty(this.#duty);
  }

  #tellMeter(): void {
    const { onAir, admittedBps } = this.#duty;
    if (!this.#wiring.access) this.#meter.note(onAir || !this.#carrier, sum(admittedBps.values()));
  }
}

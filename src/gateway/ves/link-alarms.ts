import { z } from "zod";
import { everyAsConfigured } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import type { Gateway } from "../gateway.ts";
import { SharedRecords } from "../shared-records.ts";

const linkAlarm = z.object({ cell: z.string(), id: z.string(), interface: z.string() });
export type LinkAlarm = z.infer<typeof linkAlarm>;

/**
 * VES reports each raise and clear once, while the bus needs the state repeated. A cable is in alarm until all of its
 * alarms have cleared.
 */
export class LinkAlarms {
  readonly #gateway: Gateway;
  readonly #shared: SharedRecords<LinkAlarm>;
  #announced = new Set<string>();

  constructor(gateway: Gateway) {
    this.#gateway = gateway;
    this.#shared = new SharedRecords(gateway, "ves-alarm", linkAlarm, () => this.#announce(false));
    everyAsConfigured(
      gateway,
      ({ timers }) => timers.repeatMs,
      () => this.#announce(true),
    );
  }

  raise(alarm: LinkAlarm): void {
    this.#shared.set(nameOf(alarm), alarm);
  }

  /** A 3GPP clear names no interface, and then clears the id on all of them. */
  clear(cleared: LinkAlarm): void {
    // The raise may have gone to another gateway a moment ago, so its record is deleted even if it is not known here
    // yet.
    this.#shared.set(nameOf(cleared), undefined);
    for (const [name, { cell, id }] of this.#shared.records) {
      if (cleared.interface === "" && cell === cleared.cell && id === cleared.id) this.#shared.set(name, undefined);
    }
  }

  #announce(repeat: boolean): void {
    const { bootId, bus, config } = this.#gateway;
    const inAlarm = new Set(
      [...this.#shared.records.values()].map(({ cell }) => cell).filter((cell) => config.cells.has(cell)),
    );
    for (const cell of new Set([...inAlarm, ...this.#announced])) {
      const raised = inAlarm.has(cell);
      if (config.cells.has(cell) && (repeat || raised !== this.#announced.has(cell)))
        bus.publish(topics.alarm, cell, { source: `ves-${bootId}`, raised });
    }
    this.#announced = inAlarm;
  }
}

function nameOf(alarm: LinkAlarm): string {
  return JSON.stringify([alarm.cell, alarm.id, alarm.interface]);
}

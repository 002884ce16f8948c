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
    const isNew = !this.#shared.records.has(nameOf(alarm));
    this.#shared.set(nameOf(alarm), alarm);
    if (isNew) this.#gateway.log.info({ cell: alarm.cell, alarm: alarm.id }, "VES raised a link alarm");
  }

  /** Says whether it ended an alarm that is known here. */
  clear(cleared: LinkAlarm): boolean {
    const known = [...this.#shared.records.values()].filter((alarm) => isClearedBy(alarm, cleared));
    // The raise may have just gone to another gateway, so its record is deleted even if it is not known here yet.
    for (const name of new Set([cleared, ...known].map(nameOf))) this.#shared.set(name, undefined);
    if (known.length > 0) this.#gateway.log.info({ cell: cleared.cell, alarm: cleared.id }, "VES cleared a link alarm");
    return known.length > 0;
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

/** A 3GPP clear names no interface, and then clears the id on all of them. */
function isClearedBy(alarm: LinkAlarm, cleared: LinkAlarm): boolean {
  return alarm.cell === cleared.cell && alarm.id === cleared.id && ["", alarm.interface].includes(cleared.interface);
}

function nameOf(alarm: LinkAlarm): string {
  return JSON.stringify([alarm.cell, alarm.id, alarm.interface]);
}

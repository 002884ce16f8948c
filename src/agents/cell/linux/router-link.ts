// A cell's dealings with the router: it says which way its traffic down must go, and passes on what its neighbours say.

import type { Context } from "../../../bus/context.ts";
import type { Route, RouterState } from "../../../bus/messages/forwarding.ts";
import type { Messenger } from "../../../bus/messenger.ts";
import { topics } from "../../../bus/topics.ts";
import { staleMs } from "../../../config/config.ts";
import type { Cancel } from "../../../support/clock.ts";
import { isEqual } from "../../../support/equal.ts";

/** Just after a change, and off the cable, a lost route must be made good sooner than `repeat_ms`. */
const URGENT = { everyMs: 25, times: 8, offCableEveryMs: 100 } as const;

/** A router that has not confirmed a route in this time is away, and is not waited for. */
const CONFIRM_WITHIN_MS = 3000;

export type Way = Omit<Route, "bootId" | "sequence">;

export interface RouterLinkParts {
  readonly cell: string;
  readonly air: Messenger | undefined;
  cableWorks(): boolean;
}

export class RouterLink {
  readonly #context: Context;
  readonly #parts: RouterLinkParts;
  #way: Way | undefined;
  #sequence = 0;
  #changedAtMs = 0;
  #repeats = 0;
  #cancelRepeat: Cancel | undefined;
  #answer: RouterState | undefined;
  /** The time for which routes have gone straight to the bus, with no answer. */
  #unansweredMs = 0;
  readonly #neighbours = new Map<string, { readonly cancel: Cancel; route?: Route }>();

  constructor(context: Context, parts: RouterLinkParts) {
    this.#context = context;
    this.#parts = parts;
    context.bus.subscribe(topics.routerState, parts.cell, (answer) => {
      this.#answer = answer;
      this.#unansweredMs = 0;
    });
  }

  /** Without the router, no packet would come down after a cut. */
  get fault(): string | undefined {
    if (this.#unansweredMs > staleMs(this.#context.config.timers)) {
      return 'the router does not answer. Start "ris-backhaul router" at the core.';
    }
    return this.#answer?.fault ? `the router cannot forward: ${this.#answer.fault}` : undefined;
  }

  /** In a drill, the share of this cell's probes that reach the router. */
  get probesArriving(): number | undefined {
    return this.#answer?.probesArriving;
  }

  get awaitsConfirmation(): boolean {
    const confirmed = this.#answer?.sequence === this.#sequence;
    return !confirmed && this.#context.clock.now() - this.#changedAtMs < CONFIRM_WITHIN_MS;
  }

  /** The last that was heard from a cell which this one may help. */
  routeOf(cell: string): Route | undefined {
    return this.#neighbours.get(cell)?.route;
  }

  announce(way: Way): void {
    if (isEqual(way, this.#way)) return;
    if (way.probesOnly !== this.#way?.probesOnly) this.#answer &&= { fault: this.#answer.fault };
    this.#way = way;
    this.#sequence++;
    this.#changedAtMs = this.#context.clock.now();
    this.#repeats = 0;
    this.#send();
  }

  /** Passes the routes of these cells from the control link to the bus. */
  relayFor(cells: readonly string[]): void {
    const { bus } = this.#context;
    const { air, cableWorks } = this.#parts;
    for (const [cell, { cancel }] of this.#neighbours) {
      if (cells.includes(cell)) continue;
      cancel();
      this.#neighbours.delete(cell);
    }
    for (const cell of cells.filter((each) => !this.#neighbours.has(each))) {
      const cancel = (air ?? bus).subscribe(topics.route, cell, (route) => {
        if (air && cableWorks()) bus.publish(topics.route, cell, route);
        this.#neighbours.get(cell)!.route = route;
      });
      this.#neighbours.set(cell, { cancel });
    }
  }

  #send(): void {
    const { bootId, bus, clock, config } = this.#context;
    const { cell, air, cableWorks } = this.#parts;
    const route = { ...this.#way!, bootId, sequence: this.#sequence };
    const justChanged = this.#repeats++ < URGENT.times;
    const isUrgent = route.probesOnly || (justChanged && !route.onAir) || this.#repeats === 1;
    const usualMs = route.onAir ? URGENT.offCableEveryMs : config.timers.repeatMs;
    const waitMs = isUrgent ? URGENT.everyMs : usualMs;
    if (route.onAir || justChanged) air?.publish(topics.route, cell, route);
    if (!air || cableWorks()) bus.publish(topics.route, cell, route);
    if (!route.onAir && cableWorks() && bus.connected) this.#unansweredMs += waitMs;
    this.#cancelRepeat?.();
    this.#cancelRepeat = clock.after(waitMs, () => this.#send());
  }
}

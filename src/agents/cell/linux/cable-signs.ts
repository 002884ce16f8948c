// What a host can learn of its cable, beyond the carrier.
import { connect, type Socket } from "node:net";
import type { Bus } from "../../../bus/bus.ts";
import type { Context } from "../../../bus/context.ts";
import type { Address } from "../../../support/address.ts";
import { every } from "../../../support/clock.ts";
import type { CableSigns } from "./cable-watch.ts";
import type { Forwarder } from "./forwarder.ts";
import { leadsTo, type NetworkInterface } from "./interface.ts";

const MAX_OPEN_PROBES = 32;
/** The route to the bus may not be there yet when the agent starts. */
const FIND_BUS_MS = 5000;

/**
 * Asks a host beyond the cable for a TCP connection. Its kernel answers, with a refusal if the port is closed. So the
 * probe needs no privilege here and no program there, and an agent that stalls or dies is never taken for a cut.
 */
export class TcpProbe {
  readonly #open: Socket[] = [];
  #answered = false;

  /** Sends the next probe, and says whether any has been answered since the last call. */
  exchange({ host, port }: Address): boolean {
    const answered = this.#answered;
    this.#answered = false;
    const socket = connect({ host, port }).unref();
    socket.once("connect", () => {
      this.#answered = true;
      socket.resetAndDestroy();
    });
    socket.on("error", ({ code }: NodeJS.ErrnoException) => {
      if (code === "ECONNREFUSED") this.#answered = true;
    });
    if (this.#open.push(socket) > MAX_OPEN_PROBES) this.#open.shift()!.destroy();
    return answered;
  }
}

interface CableOptions {
  readonly interface: string;
  readonly keepAlive?: Address;
  readonly air: Bus | undefined;
}

export function cableSigns(
  context: Context,
  options: CableOptions,
  cable: NetworkInterface,
  forwarder?: Forwarder,
): CableSigns {
  const { bus, clock, config } = context;
  const probe = new TcpProbe();
  function keepAlive(): boolean | undefined {
    const forwarding = forwarder?.settings.forwarding;
    const target = options.keepAlive ?? (forwarding && { host: forwarding.router, port: forwarding.port });
    return target && probe.exchange(target);
  }

  let busIsOnCable = false;
  async function findBus(): Promise<void> {
    const hosts = config.bus.servers.map((url) => new URL(url).hostname.replace(/^\[|\]$/g, ""));
    const onCable = await Promise.all(hosts.map((host) => leadsTo(options.interface, host)));
    busIsOnCable ||= onCable.every(Boolean);
  }
  if (options.air) every(clock, FIND_BUS_MS, () => void (busIsOnCable || findBus()), 0);
  return { cable, keepAlive, expectsTraffic: () => busIsOnCable && bus.connected };
}

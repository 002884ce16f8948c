// Whether the cable works. A lost carrier says so at once. A cut further along leaves the carrier up, and shows as silence.
import type { Timers } from "../../../config/config.ts";
import type { NetworkInterface } from "./interface.ts";

/** Longer than a full queue delays an answer, and than TCP delays an acknowledgement. */
const PATIENCE_MS = 300;

export interface CableSigns {
  readonly cable: NetworkInterface;
  /** Sends a keep-alive, and says whether one has been answered since the last call. Nothing where there is none. */
  keepAlive(): boolean | undefined;
  /** The bus is connected over the cable, so each heartbeat is acknowledged and the cable is never silent for long. */
  expectsTraffic(): boolean;
}

/** Time is counted in this process's own heartbeats, so that a stall of its own is not taken for silence. */
export class CableWatch {
  readonly #signs: CableSigns;
  #carrier = true;
  #silent: boolean;
  /** A keep-alive that was never answered is a firewall or a wrong address, and no cut. */
  #everAnswered: boolean;
  #receivedPackets: number | undefined;
  #quietTicks = 0;
  #expectedTraffic = false;
  #unansweredTicks = 0;

  /** `wasCut`: the agent before this one left the cable cut, so it is cut until it shows otherwise. */
  constructor(signs: CableSigns, wasCut = false) {
    this.#signs = signs;
    this.#silent = wasCut;
    this.#everAnswered = wasCut;
  }

  get carrier(): boolean {
    return this.#carrier;
  }

  get works(): boolean {
    return this.#carrier && !this.#silent;
  }

  /** Call once for each heartbeat. */
  tick(timers: Pick<Timers, "heartbeatMs" | "missLimit">): void {
    const { cable } = this.#signs;
    this.#carrier = cable.carrier();
    const packets = cable.count("rx_packets");
    const received = packets !== this.#receivedPackets;
    this.#receivedPackets = packets;
    const answered = this.#signs.keepAlive();
    this.#quietTicks = received || answered ? 0 : this.#quietTicks + 1;
    this.#unansweredTicks = answered ? 0 : this.#unansweredTicks + 1;
    this.#everAnswered ||= answered === true;

    const patienceTicks = timers.missLimit + Math.ceil(PATIENCE_MS / timers.heartbeatMs);
    if (answered === undefined) {
      // A server that stops closes its connections first. A cut leaves them open, until the silence is noticed there too.
      if (this.#quietTicks === 1) this.#expectedTraffic = this.#signs.expectsTraffic();
      this.#silent = !received && (this.#silent || (this.#quietTicks >= patienceTicks && this.#expectedTraffic));
    } else if (answered) {
      this.#silent = false;
    } else if (this.#everAnswered) {
      // The last answer was seen one heartbeat after it came, which counts toward the limit. Other packets show that
      // the cable is only congested, for a while: they also arrive on a cable that has failed in one direction.
      this.#silent ||= this.#quietTicks >= Math.max(1, timers.missLimit - 1) || this.#unansweredTicks >= patienceTicks;
    }
  }
}

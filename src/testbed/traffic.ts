import { UnavailableError } from "../support/errors.ts";
import { byLine, type Subprocess, type SubprocessOptions } from "../support/subprocess.ts";
import { script } from "./service.ts";

export type TrafficOrder =
  /** Connections that send as much as they can. */
  | { readonly kind: "tcp"; readonly host: string; readonly port: number; readonly flows: number }
  | { readonly kind: "stop-tcp" }
  /** Evenly paced datagrams, in place of any that go to this host already. */
  | {
      readonly kind: "udp";
      readonly host: string;
      readonly port: number;
      readonly perSecond: number;
      readonly bytes: number;
      /** Each datagram's first byte, by which the receiver counts it. */
      readonly series?: number;
    }
  | { readonly kind: "count" };

/** Totals since the start, at `atMs` on the agent's own clock. */
export interface Counts {
  readonly atMs: number;
  readonly tcpPort: number;
  readonly udpPort: number;
  /** Payload received. */
  readonly tcpBytes: number;
  readonly udpSent: number;
  /** By series. */
  readonly udpReceived: Readonly<Record<number, number>>;
  /** The longest time with no datagram, since the last `count`. */
  readonly longestGapMs: number;
}

export type Launch = (command: readonly string[], options: SubprocessOptions) => Subprocess;

/** A traffic agent on one host. */
export class Traffic {
  readonly address: string;
  readonly #child: Subprocess;
  readonly #waiting: ((counts: Counts) => void)[] = [];

  constructor(address: string, launch: Launch) {
    this.address = address;
    const stdout = byLine((line) => this.#waiting.shift()?.(JSON.parse(line)));
    this.#child = launch(script("traffic-agent.js"), { stdout });
  }

  async order(order: TrafficOrder): Promise<Counts> {
    this.#child.write(`${JSON.stringify(order)}\n`);
    const answer = await Promise.race([new Promise<Counts>((done) => this.#waiting.push(done)), this.#child.closed]);
    if ("atMs" in answer) return answer;
    throw new UnavailableError(`the test traffic stopped: ${this.#child.lastErrorLine || answer.description}`);
  }

  stop(): Promise<void> {
    return this.#child.stop({ termAfterMs: 2000, killAfterMs: 1000 });
  }
}

import { randomInt } from "node:crypto";
import { Counter, Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import { bindUdp, seldom } from "../../bus/udp-socket.ts";
import { type Cancel, every } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import { decodePacket, type Packet, refusal } from "./packet.ts";
import { Session, type SessionEvent } from "./session.ts";
import { openSender, type Path, portOf, type Sender } from "./sockets.ts";

/** A peer may ask for intervals far longer than a timer can count. */
const MAX_SLEEP_MS = 60_000;

/** A session with its socket, its timer and its alarm. */
class Watch {
  readonly path: Path;
  readonly session: Session;
  readonly #context: Context;
  readonly #source: string;
  readonly #sender: Sender;
  #cancelTimer: Cancel | undefined;

  constructor(context: Context, path: Path, discriminator: number, sender: Sender) {
    const { intervalMs, multiplier } = context.config.bfd;
    this.path = path;
    this.session = new Session({ discriminator, intervalMs, multiplier, jitter: new Random(discriminator) });
    this.#context = context;
    this.#source = `bfd-${context.bootId}-${discriminator}`;
    this.#sender = sender;
  }

  async step(event: SessionEvent): Promise<void> {
    const { clock, log } = this.#context;
    const { session } = this;
    const before = session.verdict;
    const sent = session.step(event, clock.now()).map((packet) => this.#sender.send(packet));
    if (session.verdict !== before) {
      this.publish();
      log.info({ cell: this.path.cell, peer: this.path.peer, state: session.state, cable: session.verdict }, "BFD");
    }
    this.#cancelTimer?.();
    const sleepMs = Math.min(MAX_SLEEP_MS, Math.max(0, session.dueAtMs - clock.now()));
    if (session.state !== "admin-down") this.#cancelTimer = clock.after(sleepMs, () => this.step({ kind: "tick" }));
    await Promise.all(sent);
  }

  publish(): void {
    const alarm = { source: this.#source, raised: this.session.verdict === "cut" };
    this.#context.bus.publish(topics.alarm, this.path.cell, alarm);
  }
}

/** By this end's discriminator. */
type Watches = Map<number, Watch>;

/** RFC 5880, 6.8.6: the source address counts only until the peer knows this end's discriminator. */
function watchFor(watches: Watches, { yourDiscriminator }: Packet, address: string): Watch {
  const watch = watches.get(yourDiscriminator);
  if (watch) return watch;
  if (yourDiscriminator !== 0) throw refusal("Your Discriminator", `is ${yourDiscriminator}, which no session has`);
  for (const each of watches.values()) if (each.path.peer === address) return each;
  throw refusal("Your Discriminator", "is 0, and the sender is not a peer in bfd.sessions");
}

async function listen(context: Context, path: Path, refused: Counter): Promise<Watches> {
  const watches: Watches = new Map();
  const warn = seldom(context.clock, (complaint) => context.log.warn(complaint));
  const socket = await bindUdp({ host: path.local, port: portOf(path) }, "BFD");
  context.onStop(() => void socket.close());
  socket.on("error", (error) => warn(`cannot receive BFD: ${error.message}`));
  socket.on("message", (bytes, { address }) => {
    try {
      const packet = decodePacket(bytes);
      void watchFor(watches, packet, address).step({ kind: "packet", packet });
    } catch (error) {
      refused.inc();
      warn(`dropped a BFD packet from ${address}: ${messageOf(error)}`);
    }
  });
  return watches;
}

async function startWatch(context: Context, path: Path, discriminator: number): Promise<Watch> {
  const warn = seldom(context.clock, (complaint) => context.log.warn(complaint));
  const sender = await openSender(path, (error) => warn(`cannot send BFD to ${path.peer}: ${error.message}`));
  const watch = new Watch(context, path, discriminator, sender);
  context.onStop(() => watch.step({ kind: "stop" }).finally(sender.close));
  void watch.step({ kind: "tick" });
  return watch;
}

/** Keeps the config's BFD sessions, and raises a cell's alarm for as long as one of them shows a cut. */
export async function startBfd(context: Context): Promise<void> {
  const { config, clock, metrics } = context;
  if (config.bfd.sessions.length === 0) return;
  const registers = [metrics];
  const refused = new Counter({ name: "backhaul_bfd_dropped_total", help: "BFD packets refused.", registers });
  const listeners = new Map<string, Watches>();
  const all: Watches = new Map();
  for (const path of config.bfd.sessions) {
    const key = `${path.local} ${portOf(path)}`;
    const listener = listeners.get(key) ?? (await listen(context, path, refused));
    let discriminator: number;
    do discriminator = randomInt(1, 2 ** 32);
    while (all.has(discriminator));
    const watch = await startWatch(context, path, discriminator);
    listeners.set(key, listener.set(discriminator, watch));
    all.set(discriminator, watch);
  }

  const known = (): Watch[] => [...all.values()].filter(({ session }) => session.verdict !== "unknown");
  every(clock, config.timers.repeatMs, () => {
    for (const watch of known()) watch.publish();
  });
  new Gauge({
    name: "backhaul_bfd_up",
    help: "1 while a BFD session is up, and 0 while it shows a cut. Absent while it shows neither.",
    labelNames: ["cell", "peer", "local", "multihop"],
    registers,
    collect() {
      this.reset();
      for (const { path, session } of known()) {
        this.set({ ...path, multihop: String(path.multihop) }, Number(session.verdict === "up"));
      }
    },
  });
}

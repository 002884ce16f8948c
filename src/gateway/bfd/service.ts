import { randomInt } from "node:crypto";
import { Counter, Gauge } from "prom-client";
import { type Context, everyAsConfigured } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import { bindUdp, seldom } from "../../bus/udp-socket.ts";
import type { Cancel } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import { decodePacket, type Packet, refusal } from "./packet.ts";
import { Session, type SessionEvent } from "./session.ts";
import { openSender, type Path, portOf, type Sender } from "./sockets.ts";

/** A peer may ask for intervals far longer than a timer can count. */
const MAX_SLEEP_MS = 60_000;

/** A session with its socket, its timer and its alarm. */
class RunningSession {
  readonly path: Path;
  readonly discriminator: number;
  readonly session: Session;
  readonly #context: Context;
  readonly #source: string;
  readonly #sender: Sender;
  #cancelTimer: Cancel | undefined;

  constructor(context: Context, path: Path, discriminator: number, sender: Sender) {
    const { intervalMs, multiplier } = context.config.bfd;
    this.path = path;
    this.discriminator = discriminator;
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

  stop(): Promise<void> {
    return this.step({ kind: "stop" }).finally(this.#sender.close);
  }

  publish(): void {
    if (!this.#context.config.cells.has(this.path.cell)) return;
    const alarm = { source: this.#source, raised: this.session.verdict === "cut" };
    this.#context.bus.publish(topics.alarm, this.path.cell, alarm);
  }
}

/** By this end's discriminator. */
type RunningSessions = Map<number, RunningSession>;

/** RFC 5880, 6.8.6: the source address counts only until the peer knows this end's discriminator. */
function sessionFor(sessions: RunningSessions, { yourDiscriminator }: Packet, address: string): RunningSession {
  const running = sessions.get(yourDiscriminator);
  if (running) return running;
  if (yourDiscriminator !== 0) throw refusal("Your Discriminator", `is ${yourDiscriminator}, which no session has`);
  for (const each of sessions.values()) if (each.path.peer === address) return each;
  throw refusal("Your Discriminator", "is 0, and the sender is not a peer in bfd.sessions");
}

/** The sessions that share a local address and port. */
interface Listener {
  readonly sessions: RunningSessions;
  close(): void;
}

async function listen(context: Context, path: Path, refused: Counter): Promise<Listener> {
  const sessions: RunningSessions = new Map();
  const warn = seldom(context.clock, (complaint) => context.log.warn(complaint));
  const socket = await bindUdp({ host: path.local, port: portOf(path) }, "BFD");
  socket.on("error", (error) => warn(`cannot receive BFD: ${error.message}`));
  socket.on("message", (bytes, { address }) => {
    try {
      const packet = decodePacket(bytes);
      void sessionFor(sessions, packet, address).step({ kind: "packet", packet });
    } catch (error) {
      refused.inc();
      warn(`dropped a BFD packet from ${address}: ${messageOf(error)}`);
    }
  });
  return { sessions, close: () => void socket.close() };
}

function listenerKey(path: Path): string {
  return `${path.local} ${portOf(path)}`;
}

class Sessions {
  readonly #context: Context;
  readonly #refused: Counter;
  readonly #listeners = new Map<string, Listener>();
  /** Keyed by all of a session's settings, so that a change of any of them starts the session anew. */
  readonly #sessions = new Map<string, RunningSession>();

  constructor(context: Context) {
    const registers = [context.metrics];
    const known = (): RunningSession[] =>
      [...this.#sessions.values()].filter(({ session }) => session.verdict !== "unknown");
    function repeatAlarms(): void {
      for (const running of known()) running.publish();
    }
    this.#context = context;
    this.#refused = new Counter({ name: "backhaul_bfd_dropped_total", help: "BFD packets refused.", registers });
    everyAsConfigured(context, ({ timers }) => timers.repeatMs, repeatAlarms);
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

  /** Ends the sessions that are not among these, in good order, and starts those that are missing. */
  async reconcile(paths: readonly Path[]): Promise<void> {
    const { intervalMs, multiplier } = this.#context.config.bfd;
    const wanted = new Map(paths.map((path) => [JSON.stringify([path, intervalMs, multiplier]), path]));
    const unwanted = [...this.#sessions].filter(([key]) => !wanted.has(key));
    for (const [key, running] of unwanted) {
      this.#sessions.delete(key);
      this.#listeners.get(listenerKey(running.path))!.sessions.delete(running.discriminator);
    }
    await Promise.all(unwanted.map(([, running]) => running.stop()));
    const inUse = new Set(paths.map(listenerKey));
    for (const [key, listener] of this.#listeners) {
      if (!inUse.has(key) && this.#listeners.delete(key)) listener.close();
    }
    for (const [key, path] of wanted) {
      if (!this.#sessions.has(key)) this.#sessions.set(key, await this.#start(path));
    }
  }

  async #start(path: Path): Promise<RunningSession> {
    const context = this.#context;
    const listener = this.#listeners.get(listenerKey(path)) ?? (await listen(context, path, this.#refused));
    this.#listeners.set(listenerKey(path), listener);
    const warn = seldom(context.clock, (complaint) => context.log.warn(complaint));
    const sender = await openSender(path, (error) => warn(`cannot send BFD to ${path.peer}: ${error.message}`));
    let discriminator: number;
    do discriminator = randomInt(1, 2 ** 32);
    while ([...this.#listeners.values()].some(({ sessions }) => sessions.has(discriminator)));
    const running = new RunningSession(context, path, discriminator, sender);
    listener.sessions.set(discriminator, running);
    void running.step({ kind: "tick" });
    return running;
  }
}

/** Keeps the config's BFD sessions, and raises a cell's alarm for as long as one of them shows a cut. */
export function startBfd(context: Context): Promise<void> {
  let sessions: Sessions | undefined;
  let last = Promise.resolve();
  /** One at a time, since each opens and closes sockets. */
  function reconcile(paths: readonly Path[]): Promise<void> {
    if (paths.length > 0) sessions ??= new Sessions(context);
    last = last.catch(() => {}).then(() => sessions?.reconcile(paths));
    return last;
  }
  context.onStop(() => reconcile([]));
  context.onConfigChange(({ bfd }) => {
    reconcile(bfd.sessions).catch((error) => context.log.error(`not all of bfd.sessions run: ${messageOf(error)}`));
  });
  return reconcile(context.config.bfd.sessions);
}

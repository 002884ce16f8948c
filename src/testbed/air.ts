// The testbed's radios. Each takes its state from a real agent, and the simulator's judge says what they get through.
import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import type { Context } from "../bus/context.ts";
import { reachOf } from "../config/config.ts";
import { FLUSH_MS } from "../dataplane/queues.ts";
import { type Band, type Direction, type LivePlan, type Slot, WHOLE_BAND } from "../model/plan.ts";
import type { JudgedStream } from "../simulation/simulator/radio-medium.ts";
import type { Simulator } from "../simulation/simulator/simulator.ts";
import { every } from "../support/clock.ts";
import { messageOf } from "../support/errors.ts";
import { byLine } from "../support/subprocess.ts";
import type { AirLinks } from "./air-links.ts";
import type { RadioState, RealCell } from "./real-cell.ts";

/** How often a channel that moves by itself is judged again. */
const JUDGE_MS = 20;
/** An agent forgets a report that is not repeated. */
const REPEAT_MS = 500;

/** The version 2 line of docs/cells.md. */
interface StateLine {
  readonly cell: string;
  readonly on_air: boolean;
  readonly probing: boolean;
  readonly schedule: ScheduleJson | null;
  readonly admitted: readonly { readonly cell: string; readonly up_bps: number; readonly down_bps: number }[];
}

interface ScheduleJson {
  readonly id: string;
  readonly band: Band;
  readonly slots: readonly {
    readonly direction: Direction;
    readonly share: number;
    readonly helpers: readonly { readonly cell: string; readonly rate_bps: number; readonly precoder: number[][] }[];
  }[];
}

function planOf({ id, band, slots }: ScheduleJson): LivePlan {
  const liveSlots = slots.map(({ direction, share, helpers }) => ({
    direction,
    share,
    streams: helpers.map(({ cell, rate_bps: rateBps, precoder }) => {
      return { cell, rateBps, radioBps: rateBps, precoder: precoder.flat() };
    }),
  }));
  return { id, band, slots: liveSlots, patternId: "" };
}

function radioStateOf({ on_air: onAir, probing, schedule, admitted }: StateLine): RadioState {
  const admittedBps = new Map(admitted.map(({ cell, up_bps: up, down_bps: down }) => [cell, { up, down }]));
  return { onAir, probing, plan: schedule ? planOf(schedule) : undefined, admittedBps };
}

/** An Nr × Nt matrix of [real, imaginary] pairs for each neighbour. */
function matricesOf(gains: readonly number[], neighbours: readonly string[], columns: number): object {
  const inGroups = <T>(items: readonly T[], size: number): T[][] =>
    Array.from({ length: items.length / size }, (_, index) => items.slice(index * size, (index + 1) * size));
  const rows = inGroups(inGroups(gains, 2), columns);
  const matrices = inGroups(rows, rows.length / neighbours.length);
  return Object.fromEntries(neighbours.map((name, index) => [name, matrices[index]]));
}

/** Real air takes no time to think. So the judge draws its channels and compiles its code now, and not in the first cut. */
function warmUp({ cells, config, medium }: Simulator): void {
  const beam = (antennas: number): number[] => Array(2 * antennas).fill(0.1);
  for (const { config: cell, radio } of cells.values()) {
    const slotOf = (direction: Direction, antennas: number): Slot => ({
      direction,
      share: 0.4,
      streams: cell.neighbours.map((helper) => ({ cell: helper, rateBps: 0, radioBps: 0, precoder: beam(antennas) })),
    });
    const slots = [slotOf("up", config.radio.antennas), slotOf("down", config.radio.rxAntennas)];
    medium.transmit(cell.id, { id: "warm-up", band: WHOLE_BAND, patternId: "", slots });
    medium.judge(cell.id);
    if (cell.neighbours.length > 0) radio.pilots(reachOf(cell));
    medium.transmit(cell.id, undefined);
  }
}

interface Link {
  readonly from: string;
  readonly to: string;
  readonly cutCell: string;
  bps: number;
  judgedAtMs: number;
}

export class Air {
  readonly #context: Context;
  readonly #simulator: Simulator;
  readonly #kernel: AirLinks;
  readonly #radios = new Map<string, Socket>();
  readonly #links = new Map<string, Link>();
  /** What each radio was last told about each subject. */
  readonly #told = new Map<string, unknown>();
  #judging: NodeJS.Immediate | undefined;

  constructor(context: Context, simulator: Simulator, kernel: AirLinks) {
    this.#context = context;
    this.#simulator = simulator;
    this.#kernel = kernel;
    warmUp(simulator);
    simulator.onChange(() => {
      this.#judging ??= setImmediate(() => this.#judge());
    });
    every(context.clock, JUDGE_MS, () => this.#links.size > 0 && this.#judge());
    every(context.clock, REPEAT_MS, () => {
      this.#told.clear();
      this.#judge();
    });
  }

  async listen(path: string): Promise<void> {
    const server = createServer((socket) => {
      socket.on("error", () => {});
      socket.setEncoding("utf8").on(
        "data",
        byLine((line) => this.#hear(socket, JSON.parse(line))),
      );
    });
    await once(server.listen(path), "listening");
  }

  #hear(socket: Socket, line: StateLine): void {
    const cell = this.#simulator.cells.get(line.cell) as RealCell | undefined;
    if (!cell?.alive) return;
    if (this.#radios.get(line.cell) !== socket) this.#told.clear();
    this.#radios.set(line.cell, socket);
    cell.runRadio(radioStateOf(line));
  }

  /** The kernel is told first, because packets are waiting. */
  #judge(): void {
    const { cells, medium } = this.#simulator;
    this.#judging = undefined;
    const running = [...cells.values()].filter(({ plan, onAir }) => plan !== undefined || onAir);
    const judged = new Map(running.map(({ config: { id } }) => [id, medium.judge(id)]));
    const { clock, log } = this.#context;
    this.#kernel.set(this.#ratesOf(judged), clock.now()).catch((error) => log.error(messageOf(error)));
    for (const [cell, streams] of judged) this.#report(cell, streams);
  }

  /**
   * A stream that is sent above its true rate delivers nothing. One that a new schedule leaves out may still empty its
   * queue, as a radio empties its buffer.
   */
  #ratesOf(judged: ReadonlyMap<string, readonly JudgedStream[]>): Map<string, Map<string, number>> {
    const { clock, config } = this.#context;
    const nowMs = clock.now();
    for (const [cutCell, streams] of judged) {
      for (const { direction, helper, airtime, sentBps, trueBps } of streams) {
        const [from, to] = direction === "up" ? [cutCell, helper] : [helper, cutCell];
        const known = this.#links.get(`${from} ${to}`);
        const link = known?.judgedAtMs === nowMs ? known : { from, to, cutCell, bps: 0, judgedAtMs: nowMs };
        if (sentBps <= trueBps) link.bps += airtime * trueBps;
        this.#links.set(`${from} ${to}`, link);
      }
    }
    const rates = new Map<string, Map<string, number>>();
    for (const [key, { from, to, cutCell, bps, judgedAtMs }] of this.#links) {
      if (nowMs - judgedAtMs > FLUSH_MS || !judged.has(cutCell)) this.#links.delete(key);
      else rates.set(to, (rates.get(to) ?? new Map()).set(from, bps * (config.forwarding?.scale ?? 1)));
    }
    return rates;
  }

  #report(id: string, streams: readonly JudgedStream[]): void {
    const { plan, onAir, radio, config } = this.#simulator.cells.get(id)!;
    const schedule = plan?.id ?? "";
    const lines = new Map<string, string>();
    const tell = (receiver: string, subject: string, value: unknown, line: () => object): void => {
      const key = `${receiver} ${schedule} ${subject}`;
      if (this.#told.get(key) === value) return;
      this.#told.set(key, value);
      lines.set(receiver, `${lines.get(receiver) ?? ""}${JSON.stringify({ ...line(), schedule })}\n`);
    };
    for (const { direction, helper, slot, trueBps } of streams) {
      const [from, to] = direction === "up" ? [id, helper] : [helper, id];
      tell(to, `${from} ${slot}`, trueBps, () => ({ from, slot, rate_bps: trueBps }));
    }
    const reach = reachOf(config);
    const measured = onAir && reach.length > 0 ? radio.pilots(reach) : undefined;
    if (measured) {
      const pilots = (): object => matricesOf(measured.gains, reach, this.#context.config.radio.antennas);
      tell(id, "pilots", measured.gains, () => ({ pilots: pilots(), error: measured.error }));
    }
    for (const [receiver, text] of lines) {
      const socket = this.#radios.get(receiver);
      if (socket?.writable && !socket.writableNeedDrain) socket.write(text);
    }
  }
}

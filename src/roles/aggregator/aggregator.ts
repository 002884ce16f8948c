import { CsiAssembler, type CsiSet } from "../../bus/csi.ts";
import type { CsiChunk, Inputs, Interference, Load } from "../../bus/messages/telemetry.ts";
import { type CellConfig, type Config, geometryOf, reachOf, staleMs } from "../../config/config.ts";
import { bothWays, DIRECTIONS, type Direction } from "../../model/direction.ts";
import { ABSURD_LOAD } from "../../model/limits.ts";
import { isEqual } from "../../support/equal.ts";
import { InputError } from "../../support/errors.ts";
import { StaggeredSchedule } from "../../support/staggered-schedule.ts";
import { TokenBucket } from "../../support/token-bucket.ts";
import { type DatedLoad, Loads } from "./loads.ts";

export type AggregatorEvent =
  | { readonly kind: "load"; readonly cell: string; readonly load: Load }
  | { readonly kind: "csi"; readonly cell: string; readonly chunk: CsiChunk }
  | { readonly kind: "interference"; readonly cell: string; readonly interference: Interference }
  | { readonly kind: "tick" };

export type AggregatorAction =
  | { readonly kind: "inputs"; readonly cell: string; readonly inputs: Inputs }
  | { readonly kind: "want-csi"; readonly cell: string };

interface Dated<T> {
  readonly value: T;
  readonly atMs: number;
}

interface Held {
  cell: CellConfig;
  readonly loads: Loads;
  csi?: Dated<CsiSet>;
  /** The version before it, which a slow helper may still be relaying. */
  supersededVersion?: string;
  asked?: { readonly atMs: number; readonly waitMs: number };
  readonly interference: Map<string, Dated<Interference>>;
}

/** A smaller change of load, as a share of capacity, waits for the next repeat. */
const NOTABLE_LOAD = 0.01;
/** An aggregator that starts in a large cluster must not bring all its CSI down on the bus at once. */
const ASKS_PER_SECOND = 50;

/** Holds each cell's latest checked load and CSI, and says how old they are. Bad input throws an `InputError`. */
export class Aggregator {
  #config: Config;
  #held = new Map<string, Held>();
  #repeats: StaggeredSchedule<Held>;
  /** The cells whose inputs have changed, which the next tick passes on. */
  readonly #changed = new Set<Held>();
  readonly #assembler = new CsiAssembler(this);
  readonly #asking: TokenBucket;
  readonly #startedAtMs: number;

  constructor(config: Config, nowMs: number) {
    this.#config = config;
    this.#repeats = this.#holdCells(config);
    this.#asking = new TokenBucket(ASKS_PER_SECOND, nowMs);
    this.#startedAtMs = nowMs;
  }

  get config(): Config {
    return this.#config;
  }

  /** What is known of a cell stays, but for CSI that was sounded before the cell or its RIS moved. */
  reconfigure(config: Config): void {
    const before = this.#config;
    for (const held of this.#held.values()) {
      const cell = config.cells.get(held.cell.id);
      if (cell === undefined) this.#changed.delete(held);
      else if (geometryOf(config, cell) !== geometryOf(before, held.cell)) {
        // A set that states its geometry is refused by that, and is welcome again if the move is undone.
        const { version, geometry } = held.csi?.value.header ?? {};
        held.supersededVersion = geometry ? undefined : version;
        held.csi = undefined;
        held.asked = undefined;
      }
    }
    this.#config = config;
    this.#repeats = this.#holdCells(config);
  }

  #holdCells({ cells, timers }: Config): StaggeredSchedule<Held> {
    this.#held = new Map(
      [...cells].map(([id, cell]) => {
        const held = this.#held.get(id) ?? { cell, loads: new Loads(), interference: new Map() };
        held.cell = cell;
        return [id, held];
      }),
    );
    return new StaggeredSchedule(this.#held.values(), timers.repeatMs);
  }

  #loadOf({ loads }: Held, direction: Direction, nowMs: number): DatedLoad | undefined {
    return loads.current(direction, nowMs, staleMs(this.#config.timers));
  }

  csiOf(cell: string, nowMs: number): CsiSet | undefined {
    const csi = this.#held.get(cell)?.csi;
    return csi && { ...csi.value, header: { ...csi.value.header, ageMs: nowMs - csi.atMs } };
  }

  inputsOf(cell: string, nowMs: number): Inputs {
    const held = this.#held.get(cell)!;
    const { csi, interference, cell: settings } = held;
    const load = this.#loadOf(held, "up", nowMs);
    return {
      // Where nothing is known, a full cable is the assumption that promises nothing.
      loadBps: load?.loadBps ?? settings.loadBps ?? settings.capacityBps,
      downLoadBps: this.#loadOf(held, "down", nowMs)?.loadBps ?? settings.downLoadBps,
      loadAgeMs: load && nowMs - load.atMs,
      csi: csi && { version: csi.value.header.version, geometry: csi.value.header.geometry, ageMs: nowMs - csi.atMs },
      interference: [...interference.values()]
        .filter(({ atMs }) => nowMs - atMs <= staleMs(this.#config.timers))
        .map(({ value }) => value),
    };
  }

  step(event: AggregatorEvent, nowMs: number): AggregatorAction[] {
    if (event.kind === "tick") return this.#tick(nowMs);
    const held = this.#held.get(event.cell)!;
    if (event.kind === "load") this.#load(held, event.load, nowMs);
    else if (event.kind === "csi") this.#csi(held, event.chunk, nowMs);
    else this.#interference(held, event.interference, nowMs);
    return [];
  }

  #load(held: Held, load: Load, nowMs: number): void {
    const loadBps = Math.max(load.loadBps, load.downLoadBps ?? 0);
    const { capacityBps } = held.cell;
    if (loadBps > ABSURD_LOAD * capacityBps) {
      throw new InputError(`a load of ${loadBps} bit/s on a cable of ${capacityBps} bit/s. Check the unit`);
    }
    const before = bothWays((direction) => this.#loadOf(held, direction, nowMs));
    held.loads.add(load, nowMs);
    const moved = (direction: Direction): boolean => {
      const thenBps = before[direction]?.loadBps;
      const nowBps = this.#loadOf(held, direction, nowMs)?.loadBps;
      if (thenBps === undefined || nowBps === undefined) return thenBps !== nowBps;
      // A direction that was idle has no air time, so its first traffic is news however little it is.
      return Math.abs(nowBps - thenBps) > NOTABLE_LOAD * capacityBps || (thenBps === 0 && nowBps > 0);
    };
    if (DIRECTIONS.some(moved)) this.#changed.add(held);
    // A cell that has been away is asked for its CSI afresh.
    const awayMs = nowMs - (before.up?.atMs ?? Number.NEGATIVE_INFINITY);
    if (!load.source && awayMs > staleMs(this.#config.timers)) held.asked = undefined;
  }

  #csi(held: Held, chunk: CsiChunk, nowMs: number): void {
    if (chunk.cell !== held.cell.id) throw new InputError(`it is the CSI of ${chunk.cell}`);
    const version = held.csi?.value.header.version;
    if (chunk.header.version === version || chunk.header.version === held.supersededVersion) return;
    const set = this.#assembler.add(chunk);
    if (set === undefined) return;
    held.asked = undefined;
    held.supersededVersion = version;
    held.csi = { value: set, atMs: nowMs - set.header.ageMs };
    this.#changed.add(held);
  }

  #interference(held: Held, interference: Interference, nowMs: number): void {
    const { helper, all, distant } = interference;
    if (!reachOf(held.cell).includes(helper)) throw new InputError(`${helper} is no neighbour of ${held.cell.id}`);
    const expected = 2 * this.#config.radio.rxAntennas ** 2;
    if ([all, distant].some(({ length }) => length !== 0 && length !== expected)) {
      throw new InputError(`a covariance must have ${expected} values`);
    }
    if (!isEqual(all, held.interference.get(helper)?.value.all ?? [])) this.#changed.add(held);
    if (all.length === 0) held.interference.delete(helper);
    else held.interference.set(helper, { value: interference, atMs: nowMs });
  }

  #tick(nowMs: number): AggregatorAction[] {
    const actions: AggregatorAction[] = [];
    const due = new Set([...this.#changed, ...this.#repeats.due(nowMs)]);
    this.#changed.clear();
    // The config's load stands in only once the cell has had the time to report its own.
    const settled = nowMs - this.#startedAtMs > 2 * this.#config.timers.repeatMs;
    for (const held of due) {
      const cell = held.cell.id;
      if (settled || this.#loadOf(held, "up", nowMs))
        actions.push({ kind: "inputs", cell, inputs: this.inputsOf(cell, nowMs) });
      if (this.#asksForCsi(held, nowMs)) actions.push({ kind: "want-csi", cell });
    }
    return actions;
  }

  /** CSI is too large to repeat, so a set that is missing or overdue is asked for, less and less often. */
  #asksForCsi(held: Held, nowMs: number): boolean {
    const { csiIntervalMs, repeatMs } = this.#config.timers;
    if (held.csi && nowMs - held.csi.atMs <= 1.5 * csiIntervalMs) return false;
    const { atMs = Number.NEGATIVE_INFINITY, waitMs = repeatMs / 2 } = held.asked ?? {};
    if (nowMs - atMs < waitMs || !this.#asking.available(nowMs)) return false;
    this.#asking.spend();
    held.asked = { atMs: nowMs, waitMs: Math.min(csiIntervalMs, 2 * waitMs) };
    return true;
  }
}

import type { Bus } from "../../bus/bus.ts";
import type { Context } from "../../bus/context.ts";
import { EmbeddedBroker } from "../../bus/embedded.ts";
import { type Fault, isCsiFault, isRisFault } from "../../bus/faults.ts";
import { type CellConfig, type Config, surfaceOf } from "../../config/config.ts";
import type { BothWays } from "../../model/direction.ts";
import { distanceM } from "../../radio/layout.ts";
import { drawLoads, TRAFFIC_PATTERNS } from "../../radio/traffic.ts";
import { every } from "../../support/clock.ts";
import { isEqual } from "../../support/equal.ts";
import { InputError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import { someOf } from "../../support/text.ts";
import { type Delivery, deliversGrant, deliveryOf } from "./delivery.ts";
import { InvariantChecker, type Violation } from "./invariant-checker.ts";
import type { JudgedCell, Surroundings } from "./judged-cell.ts";
import { RadioMedium } from "./radio-medium.ts";
import { SimulatedCell } from "./simulated-cell.ts";
import { SimulatedRis } from "./simulated-ris.ts";
import { TrueChannels } from "./true-channels.ts";

export type { Delivery } from "./delivery.ts";

export interface SimulatorOptions {
  /** Runs a task one hop of the control link later. */
  readonly overTheAir?: (task: () => void) => void;
  /** For cells whose cables and agents are real. */
  readonly createCell?: (config: CellConfig, loadBps: BothWays, world: Surroundings) => JudgedCell;
}

const INVARIANT_CHECK_MS = 100;

/** The first cell carries η of its capacity up, and the hotspot of equation 19 is centred on it. */
function loadsOf({ cells, simulator }: Config): Map<string, BothWays> {
  const [first, ...others] = cells.values();
  const traffic = TRAFFIC_PATTERNS[simulator.traffic](simulator.eta);
  const distancesM = others.map((cell) => distanceM(first!, cell));
  const shares = [simulator.eta, ...drawLoads(traffic, distancesM, new Random(simulator.seed, "loads"))];
  return new Map(
    [...cells.values()].map(({ id, loadBps, downLoadBps, capacityBps }, index) => [
      id,
      { up: Math.round(loadBps ?? shares[index]! * capacityBps), down: Math.round(downLoadBps) },
    ]),
  );
}

/** All that a cell's channels are drawn from. */
function siteOf(config: Config, id: string): unknown {
  const cell = config.cells.get(id)!;
  const ris = surfaceOf(config, cell);
  const positions = [cell, ris, ...cell.neighbours.map((neighbour) => config.cells.get(neighbour))];
  const { preset, seed } = config.simulator;
  return [preset, seed, ris?.elements, positions.map((place) => place && [place.id, place.xM, place.yM])];
}

function named<T>(things: ReadonlyMap<string, T>, name: string, kind: string): T {
  const thing = things.get(name);
  if (thing !== undefined) return thing;
  throw new InputError(`the simulator has no ${kind} ${JSON.stringify(name)}. It has ${someOf(things.keys())}.`);
}

/** The cells and surfaces of a config, and the judge of what they deliver. It takes nothing on a plan's word. */
export class Simulator {
  readonly channels: TrueChannels;
  readonly medium: RadioMedium;
  readonly #cells = new Map<string, JudgedCell>();
  readonly #surfaces = new Map<string, SimulatedRis>();
  readonly #context: Context;
  readonly #createCell: (config: CellConfig, loadBps: BothWays) => JudgedCell;
  readonly #invariants: InvariantChecker;
  readonly #listeners = new Set<() => void>();
  readonly #cutAtMs = new Map<string, number>();
  readonly #recoveryMs = new Map<string, number>();
  #config: Config;
  #judgementDue = false;

  /** `bus` is the context's own, on which each cell gets a cable. */
  constructor(context: Context, bus: Bus, { overTheAir, createCell }: SimulatorOptions = {}) {
    const { config, clock, log } = context;
    this.#context = context;
    this.#config = config;
    this.channels = new TrueChannels(config, clock);
    this.medium = new RadioMedium(config, this.channels, (ris) => this.#surfaces.get(ris)!.shown);
    this.#invariants = new InvariantChecker(context, (message) => log.error(`invariant broken: ${message}`));
    const world: Surroundings = {
      context,
      bus,
      controlLink: new EmbeddedBroker(overTheAir).connect(),
      channels: this.channels,
      medium: this.medium,
      surfaces: this.#surfaces,
      changed: (cell) => this.#cellChanged(cell),
    };
    this.#createCell = (cell, loadBps) => createCell?.(cell, loadBps, world) ?? new SimulatedCell(cell, loadBps, world);
    this.#addSurfaces();
    this.#addCells();
    every(clock, INVARIANT_CHECK_MS, () => this.#invariants.checkAll(this.#cells));
    context.onConfigChange((next) => this.#reconfigure(next));
    context.onStop(() => world.controlLink.close());
  }

  get config(): Config {
    return this.#config;
  }

  get cells(): ReadonlyMap<string, JudgedCell> {
    return this.#cells;
  }

  get surfaces(): ReadonlyMap<string, SimulatedRis> {
    return this.#surfaces;
  }

  /** The latest broken invariants. */
  get violations(): readonly Violation[] {
    return this.#invariants.violations;
  }

  /** Throws an `InputError` for an unknown target. */
  apply({ kind, target, amount = 0, helper = "" }: Fault): void {
    if (isRisFault(kind)) {
      named(this.#surfaces, target, "RIS").apply(kind, amount);
      return;
    }
    const cell = named(this.#cells, target, "cell");
    if (kind.startsWith("cut") && cell.cableWhole) {
      this.#cutAtMs.set(target, this.#context.clock.now());
      this.#recoveryMs.delete(target);
    }
    if (kind === "repair") this.#cutAtMs.delete(target);

    if (kind === "fade") this.channels.fade(target, amount);
    else if (kind === "block") this.channels.block(target, named(this.#cells, helper, "cell").config.id, amount);
    else if (kind === "clear") this.channels.clear(target);
    else if (isCsiFault(kind)) cell.radio.apply(kind, amount);
    else cell.apply(kind, amount);
    this.#cellChanged(cell);
  }

  /** Calls back, at once, after each change that bears on delivered traffic. Fading calls nobody. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** From the cell's latest cut until the rates of its settled grant were delivered; nothing if they have not been. */
  recoveryMs(cell: string): number | undefined {
    return this.#recoveryMs.get(cell);
  }

  /** The cell's traffic is on its cable, and its RIS shows the day pattern. */
  restored(id: string): boolean {
    const { alive, cableWhole, onAir, config } = this.#cells.get(id)!;
    return alive && cableWhole && !onAir && (this.#surfaces.get(config.ris ?? "")?.showsDayPattern ?? true);
  }

  delivery(id: string): Delivery {
    return deliveryOf(this.#cells.get(id)!, this.#cells, () => this.medium.judge(id));
  }

  deliversGrant(id: string): boolean {
    return deliversGrant(this.#cells.get(id)!, this.#cells, () => this.delivery(id));
  }

  #addSurfaces(): void {
    for (const [id, surface] of this.#config.surfaces) {
      if (this.#surfaces.has(id)) continue;
      this.#surfaces.set(id, new SimulatedRis(this.#config, surface, this.#context.clock, () => this.#switched(id)));
    }
  }

  #addCells(): void {
    for (const [id, loadBps] of loadsOf(this.#config)) {
      if (!this.#cells.has(id)) this.#cells.set(id, this.#createCell(this.#config.cells.get(id)!, loadBps));
    }
  }

  /** What stays keeps its state. A surface of another size is another board, and a load follows the config's own. */
  #reconfigure(config: Config): void {
    const before = this.#config;
    this.#config = config;
    for (const [id, cell] of this.#cells) {
      if (config.cells.has(id)) continue;
      cell.stop();
      this.#cells.delete(id);
      this.#cutAtMs.delete(id);
    }
    for (const [id, { elements, states }] of before.surfaces) {
      const surface = config.surfaces.get(id);
      if (surface?.elements !== elements || !isEqual(surface.states, states)) this.#surfaces.delete(id);
    }
    this.#addSurfaces();
    this.channels.reconfigure(config);
    this.medium.reconfigure(config);
    const kept = [...this.#cells];
    this.#addCells();
    for (const [id, cell] of kept) {
      const was = cell.config;
      const now = config.cells.get(id)!;
      cell.reconfigure(now, config);
      cell.radio.reconfigure(now, !isEqual(siteOf(before, id), siteOf(config, id)));
      if (now.loadBps !== undefined && now.loadBps !== was.loadBps) cell.apply("load", now.loadBps);
      if (now.downLoadBps !== was.downLoadBps) cell.apply("down_load", now.downLoadBps);
    }
    this.#changed();
  }

  #switched(id: string): void {
    const ris = this.#surfaces.get(id);
    if (ris === undefined) return;
    this.medium.switched(id);
    this.#invariants.checkRis(id, ris);
    this.#changed();
  }

  #cellChanged(cell: JudgedCell): void {
    this.#invariants.checkCell(cell);
    this.#changed();
  }

  /** A storm changes many things in one turn, and the recoveries are judged once at its end. */
  #changed(): void {
    if (this.#cutAtMs.size > 0 && !this.#judgementDue) {
      this.#judgementDue = true;
      queueMicrotask(() => this.#noteRecoveries());
    }
    for (const listener of [...this.#listeners]) listener();
  }

  #noteRecoveries(): void {
    const nowMs = this.#context.clock.now();
    this.#judgementDue = false;
    for (const [id, cutAtMs] of this.#cutAtMs) {
      if (!this.deliversGrant(id)) continue;
      this.#recoveryMs.set(id, nowMs - cutAtMs);
      this.#cutAtMs.delete(id);
    }
  }
}

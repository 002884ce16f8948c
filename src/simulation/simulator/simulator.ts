import type { Bus } from "../../bus/bus.ts";
import type { Context } from "../../bus/context.ts";
import { EmbeddedBroker } from "../../bus/embedded.ts";
import { type Fault, isRisFault } from "../../bus/faults.ts";
import type { Config } from "../../config/config.ts";
import { streamsOf, sum, totalBps } from "../../model/plan.ts";
import { distanceM } from "../../radio/layout.ts";
import { drawLoads, TRAFFIC_PATTERNS } from "../../radio/traffic.ts";
import { every } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import { someOf } from "../../support/text.ts";
import { InvariantChecker, type Violation } from "./invariant-checker.ts";
import { RadioMedium } from "./radio-medium.ts";
import { SimulatedCell } from "./simulated-cell.ts";
import { SimulatedRis } from "./simulated-ris.ts";
import { TrueChannels } from "./true-channels.ts";

/** What really arrives of one cell's traffic. */
export interface Delivery {
  readonly demandBps: number;
  readonly deliveredBps: number;
  /** Empty while the traffic takes the cable. */
  readonly streams: readonly { readonly helper: string; readonly sentBps: number; readonly deliveredBps: number }[];
}

const INVARIANT_CHECK_MS = 100;

/** The first cell carries η of its capacity, and the hotspot of equation 19 is centred on it. */
function loadsOf({ cells, simulator }: Config): number[] {
  const [first, ...others] = cells.values();
  const traffic = TRAFFIC_PATTERNS[simulator.traffic](simulator.eta);
  const distancesM = others.map((cell) => distanceM(first!, cell));
  const shares = [simulator.eta, ...drawLoads(traffic, distancesM, new Random(simulator.seed, "loads"))];
  return [...cells.values()].map(({ loadBps, capacityBps }, index) =>
    Math.round(loadBps ?? shares[index]! * capacityBps),
  );
}

function named<T>(things: ReadonlyMap<string, T>, name: string, kind: string): T {
  const thing = things.get(name);
  if (thing !== undefined) return thing;
  throw new InputError(`the simulator has no ${kind} ${JSON.stringify(name)}. It has ${someOf(things.keys())}.`);
}

/** The cells and surfaces of a config, and the judge of what they deliver. It takes nothing on a plan's word. */
export class Simulator {
  readonly cells: ReadonlyMap<string, SimulatedCell>;
  readonly surfaces: ReadonlyMap<string, SimulatedRis>;
  readonly #context: Context;
  readonly #medium: RadioMedium;
  readonly #invariants: InvariantChecker;
  readonly #listeners = new Set<() => void>();
  readonly #cutAtMs = new Map<string, number>();
  readonly #recoveryMs = new Map<string, number>();

  /** `bus` is the context's own, on which each cell gets a cable. `overTheAir` runs a task one radio hop later. */
  constructor(context: Context, bus: Bus, overTheAir?: (task: () => void) => void) {
    const { config, clock } = context;
    const channels = new TrueChannels(config);
    const medium = new RadioMedium(config, channels, (ris) => this.surfaces.get(ris)!.board.shown);
    const invariants = new InvariantChecker(config, (message) => context.log.error(`invariant broken: ${message}`));
    const changed = (cell: SimulatedCell): void => {
      invariants.checkCell(cell, clock.now());
      this.#changed();
    };
    const switched = (ris: string): void => {
      medium.switched(ris);
      invariants.checkRis(ris, this.surfaces.get(ris)!);
      this.#changed();
    };
    const world = { context, bus, air: new EmbeddedBroker(overTheAir).connect(), channels, medium, changed };
    const loadsBps = loadsOf(config);
    this.#context = context;
    this.#medium = medium;
    this.surfaces = new Map(
      [...config.surfaces].map(([id, ris]) => [id, new SimulatedRis(config, ris, clock, () => switched(id))]),
    );
    this.cells = new Map(
      [...config.cells].map(([id, cell], index) => [id, new SimulatedCell(cell, loadsBps[index]!, world)]),
    );
    this.#invariants = invariants;
    every(clock, INVARIANT_CHECK_MS, () => {
      for (const cell of this.cells.values()) invariants.checkCell(cell, clock.now());
      invariants.checkGrants(this.cells, clock.now());
    });
    context.onStop(() => world.air.close());
  }

  /** The latest broken invariants. */
  get violations(): readonly Violation[] {
    return this.#invariants.violations;
  }

  /** Throws an `InputError` for an unknown target. */
  apply({ kind, target, amount = 0 }: Fault): void {
    if (isRisFault(kind)) {
      named(this.surfaces, target, "RIS").apply(kind, amount);
      return;
    }
    const cell = named(this.cells, target, "cell");
    if (kind.startsWith("cut") && cell.cableWhole) {
      this.#cutAtMs.set(target, this.#context.clock.now());
      this.#recoveryMs.delete(target);
    }
    if (kind === "repair") this.#cutAtMs.delete(target);
    cell.apply(kind, amount);
    this.#invariants.checkCell(cell, this.#context.clock.now());
    this.#changed();
  }

  /** Calls back, at once, after each change that bears on delivered traffic. */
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
    const { alive, cableWhole, onAir, config } = this.cells.get(id)!;
    return alive && cableWhole && !onAir && (this.surfaces.get(config.ris ?? "")?.showsDayPattern ?? true);
  }

  delivery(id: string): Delivery {
    return this.deliveryNow(id)();
  }

  /** Takes note of this moment, and leaves the radio's sums for later. */
  deliveryNow(id: string): () => Delivery {
    const { alive, cableWhole, onAir, plan, loadBps, config } = this.cells.get(id)!;
    const cableBps = alive && cableWhole && !onAir ? config.capacityBps : 0;
    const noted = streamsOf(plan).map(({ cell: helper, rateBps: sentBps }, stream) => ({
      helper,
      sentBps,
      forwardedBps: this.#forwardedBps(helper, id),
      trueRateBps: this.#medium.trueRateBps(id, stream, helper),
    }));
    return () => {
      // A stream above its true rate cannot be decoded, and delivers nothing.
      const streams = noted.map(({ helper, sentBps, forwardedBps, trueRateBps }) => ({
        helper,
        sentBps,
        deliveredBps: sentBps <= trueRateBps() ? Math.min(sentBps, forwardedBps) : 0,
      }));
      const deliveredBps = Math.min(loadBps, cableBps + sum(streams.map((stream) => stream.deliveredBps)));
      return { demandBps: loadBps, deliveredBps, streams };
    };
  }

  /** What a helper's cable takes of a caller's traffic: what the helper admits, as far as there really is room. */
  #forwardedBps(helper: string, caller: string): number {
    const { cableWhole, admittedBps, spareBps } = this.cells.get(helper)!;
    const roomBps = cableWhole ? spareBps : 0;
    return (admittedBps.get(caller) ?? 0) * Math.min(1, roomBps / Math.max(1, sum(admittedBps.values())));
  }

  #changed(): void {
    const nowMs = this.#context.clock.now();
    for (const [id, cutAtMs] of this.#cutAtMs) {
      const { plan, loadBps } = this.cells.get(id)!;
      // A grant of nothing is kept easily, and recovers nothing.
      if ((!streamsOf(plan).length && loadBps > 0) || !this.deliversGrant(id)) continue;
      this.#recoveryMs.set(id, nowMs - cutAtMs);
      this.#cutAtMs.delete(id);
    }
    for (const listener of [...this.#listeners]) listener();
  }

  /** The cell runs a settled grant, and all of it arrives. */
  deliversGrant(id: string): boolean {
    const { state, loadBps } = this.cells.get(id)!;
    if (!state?.grant?.settled) return false;
    const helpers = streamsOf(state.grant.plan);
    if (helpers.some(({ cell, rateBps }) => this.#forwardedBps(cell, id) < rateBps - 1)) return false;
    return this.delivery(id).deliveredBps >= Math.min(loadBps, totalBps(helpers)) - helpers.length;
  }
}

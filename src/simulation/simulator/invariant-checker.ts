import type { Context } from "../../bus/context.ts";
import { powerW } from "../../config/plan-fits.ts";
import { DIRECTIONS, type Direction } from "../../model/direction.ts";
import type { Fence } from "../../model/fence.ts";
import { ratesByHelper, sum } from "../../model/plan.ts";
import { type JudgedCell, spareOf } from "./judged-cell.ts";
import type { SimulatedRis } from "./simulated-ris.ts";

export interface Violation {
  readonly serial: number;
  readonly message: string;
}

const KEPT_VIOLATIONS = 20;

const exceeds = (amount: number, limit: number): boolean => amount > limit * (1 + 1e-6);
const mbps = (bps: number, direction: Direction): string =>
  `${(bps / 1e6).toFixed(1)} Mbit/s${direction === "down" ? " down" : ""}`;

/** Written apart from the receivers' own rule, which is among the things under test. */
function isStale(obeyed: Fence, earlier: Fence): boolean {
  if (obeyed.epoch.counter !== earlier.epoch.counter) return obeyed.epoch.counter < earlier.epoch.counter;
  return obeyed.epoch.bootId !== earlier.epoch.bootId || obeyed.sequence < earlier.sequence;
}

/** Holds the ground truth to the invariants. Each breach is reported once, when it begins. */
export class InvariantChecker {
  readonly violations: Violation[] = [];
  readonly #context: Pick<Context, "config" | "clock">;
  readonly #onViolation: (message: string) => void;
  readonly #breaches = new Map<string, { readonly sinceMs: number; reported: boolean }>();
  readonly #fences = new WeakMap<object, { readonly boots: number; readonly fence: Fence }>();

  constructor(context: Pick<Context, "config" | "clock">, onViolation: (message: string) => void) {
    this.#context = context;
    this.#onViolation = onViolation;
  }

  /** What must hold at every instant. */
  checkCell(cell: JudgedCell): void {
    const { id } = cell.config;
    const budgetW = this.#context.config.radio.powerW;
    const usedW = cell.plan ? powerW(cell.plan) : 0;
    this.#hold("power", id, 0, exceeds(usedW, budgetW) && `${id} sends ${usedW} W of a budget of ${budgetW} W`);
    for (const direction of cell.loadIsMeasured ? [] : DIRECTIONS) {
      const admittedBps = sum([...cell.admittedBps.values()].map((bps) => bps[direction]));
      const spareBps = spareOf(cell)[direction];
      const breach =
        cell.cableWhole &&
        exceeds(admittedBps, spareBps) &&
        `${id} admits ${mbps(admittedBps, direction)}, over its spare of ${mbps(spareBps, direction)}`;
      this.#hold(`admit ${direction}`, id, 0, breach);
    }
    this.#checkFence(id, cell, cell.state?.fence);
  }

  checkRis(id: string, ris: SimulatedRis): void {
    this.#checkFence(id, ris, ris.fence);
  }

  /** That, and what must hold once the system has had time to react. */
  checkAll(cells: ReadonlyMap<string, JudgedCell>): void {
    for (const cell of cells.values()) this.checkCell(cell);
    if ([...cells.values()].some(({ loadIsMeasured }) => loadIsMeasured)) return;
    for (const direction of DIRECTIONS) this.#checkGrants(cells, direction);
  }

  /** A helper that is cut or has crashed does not count, because the cut cell may have no other to be told through. */
  #checkGrants(cells: ReadonlyMap<string, JudgedCell>, direction: Direction): void {
    const { leaseMs, repeatMs } = this.#context.config.timers;
    // A grant may lag a change of load for as long as it takes to replace a leader and hear from everyone.
    const graceMs = 2 * leaseMs + 4 * repeatMs;
    const promisedBps = new Map<string, number>();
    for (const [id, { state, loadBps }] of cells) {
      let grantedBps = 0;
      for (const [name, floorBps] of state?.grant ? ratesByHelper(state.grant.plan) : []) {
        const helper = cells.get(name);
        if (!helper?.alive || !helper.cableWhole) continue;
        promisedBps.set(name, (promisedBps.get(name) ?? 0) + floorBps[direction]);
        grantedBps += floorBps[direction];
      }
      const breach =
        exceeds(grantedBps, loadBps[direction]) &&
        `${id} is granted more than its demand of ${mbps(loadBps[direction], direction)}`;
      this.#hold(`demand ${direction}`, id, graceMs, breach);
    }
    for (const [id, helper] of cells) {
      const bps = promisedBps.get(id) ?? 0;
      const spareBps = spareOf(helper)[direction];
      const breach =
        exceeds(bps, spareBps) &&
        `${id} is promised for ${mbps(bps, direction)}, over its spare of ${mbps(spareBps, direction)}`;
      this.#hold(`spare ${direction}`, id, graceMs, breach);
    }
  }

  #checkFence(id: string, receiver: { readonly boots: number }, fence: Fence | undefined): void {
    const last = this.#fences.get(receiver);
    if (fence === undefined || fence === last?.fence) return;
    this.#fences.set(receiver, { boots: receiver.boots, fence });
    if (last?.boots !== receiver.boots || !isStale(fence, last.fence)) return;
    const [stale, held] = [fence, last.fence].map(
      ({ epoch, sequence }) => `epoch ${epoch.counter}, sequence ${sequence}`,
    );
    this.#report(`${id} obeyed a stale command (${stale}) after a newer one (${held})`);
  }

  #hold(rule: string, id: string, graceMs: number, breach: string | false): void {
    if (breach === false) {
      if (this.#breaches.size > 0) this.#breaches.delete(`${rule} ${id}`);
      return;
    }
    const nowMs = this.#context.clock.now();
    const known = this.#breaches.get(`${rule} ${id}`) ?? { sinceMs: nowMs, reported: false };
    this.#breaches.set(`${rule} ${id}`, known);
    if (known.reported || nowMs - known.sinceMs < graceMs) return;
    known.reported = true;
    this.#report(breach);
  }

  #report(message: string): void {
    this.violations.push({ serial: (this.violations.at(-1)?.serial ?? 0) + 1, message });
    if (this.violations.length > KEPT_VIOLATIONS) this.violations.shift();
    this.#onViolation(message);
  }
}

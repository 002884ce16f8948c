import type { Config } from "../../config/config.ts";
import { powerW } from "../../config/plan-fits.ts";
import type { Fence } from "../../model/fence.ts";
import { streamsOf, sum, totalBps } from "../../model/plan.ts";
import type { SimulatedCell } from "./simulated-cell.ts";
import type { SimulatedRis } from "./simulated-ris.ts";

export interface Violation {
  readonly serial: number;
  readonly message: string;
}

const KEPT_VIOLATIONS = 20;
const TOLERANCE = 1 + 1e-6;

const mbps = (bps: number): string => `${(bps / 1e6).toFixed(1)} Mbit/s`;

/** Written apart from the receivers' own rule, which is among the things under test. */
function isStale(obeyed: Fence, earlier: Fence): boolean {
  if (obeyed.epoch.counter !== earlier.epoch.counter) return obeyed.epoch.counter < earlier.epoch.counter;
  return obeyed.epoch.bootId !== earlier.epoch.bootId || obeyed.sequence < earlier.sequence;
}

/** Holds the ground truth to the invariants. Each breach is reported once, when it begins. */
export class InvariantChecker {
  readonly violations: Violation[] = [];
  readonly #config: Config;
  readonly #onViolation: (message: string) => void;
  /** A grant may lag a change of load for as long as it takes to replace a leader and hear from everyone. */
  readonly #graceMs: number;
  readonly #breaches = new Map<string, { readonly sinceMs: number; reported: boolean }>();
  readonly #fences = new Map<object, { readonly boots: number; readonly fence: Fence }>();

  constructor(config: Config, onViolation: (message: string) => void) {
    this.#config = config;
    this.#onViolation = onViolation;
    this.#graceMs = 2 * config.timers.leaseMs + 4 * config.timers.repeatMs;
  }

  /** What must hold at every instant. */
  checkCell(cell: SimulatedCell, nowMs: number): void {
    const { id } = cell.config;
    const budgetW = this.#config.radio.powerW;
    const [usedW, admittedBps] = [cell.plan ? powerW(cell.plan) : 0, sum(cell.admittedBps.values())];
    this.#hold(
      "power",
      id,
      nowMs,
      0,
      usedW > budgetW * TOLERANCE && `${id} sends ${usedW} W of a budget of ${budgetW} W`,
    );
    const over = cell.cableWhole && admittedBps > cell.spareBps * TOLERANCE;
    this.#hold(
      "admit",
      id,
      nowMs,
      0,
      over && `${id} admits ${mbps(admittedBps)}, over its spare of ${mbps(cell.spareBps)}`,
    );
    this.#checkFence(id, cell, cell.state?.fence);
  }

  checkRis(id: string, ris: SimulatedRis): void {
    this.#checkFence(id, ris, ris.fence);
  }

  /** What must hold once the system has had time to react. A cell that no helper hears cannot be told anything. */
  checkGrants(cells: ReadonlyMap<string, SimulatedCell>, nowMs: number): void {
    const listens = (id: string): boolean => cells.get(id)!.alive && cells.get(id)!.cableWhole;
    const grantedBps = new Map<string, number>();
    for (const [id, { state, loadBps }] of cells) {
      const helpers = streamsOf(state?.grant?.plan).filter(({ cell }) => listens(cell));
      for (const { cell, rateBps } of helpers) grantedBps.set(cell, (grantedBps.get(cell) ?? 0) + rateBps);
      const over = totalBps(helpers) > loadBps * TOLERANCE;
      this.#hold(
        "demand",
        id,
        nowMs,
        this.#graceMs,
        over && `${id} is granted more than its demand of ${mbps(loadBps)}`,
      );
    }
    for (const [id, { spareBps }] of cells) {
      const bps = grantedBps.get(id) ?? 0;
      const over = bps > spareBps * TOLERANCE;
      this.#hold(
        "spare",
        id,
        nowMs,
        this.#graceMs,
        over && `${id} is promised for ${mbps(bps)}, over its spare of ${mbps(spareBps)}`,
      );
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

  #hold(rule: string, id: string, nowMs: number, graceMs: number, breach: string | false): void {
    if (breach === false) {
      if (this.#breaches.size > 0) this.#breaches.delete(`${rule} ${id}`);
      return;
    }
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

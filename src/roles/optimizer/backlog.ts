import type { CsiSet } from "../../bus/csi.ts";
import type { SolveRequest } from "../../bus/messages/recovery.ts";
import { type Config, surfaceOf } from "../../config/config.ts";
import { checkPlanFits } from "../../config/plan-fits.ts";
import { patternFault } from "../../model/pattern.ts";
import { InputError } from "../../support/errors.ts";
import { LruCache } from "../../support/lru-cache.ts";
import type { Job } from "./standby.ts";

const MAX_WAITING = 256;
const CACHED_SETS = 32;
/** By then the coordinator has asked again, if it still wants the answer. */
const PATIENCE_MS = 10_000;

interface Waiting {
  readonly request: SolveRequest;
  readonly sinceMs: number;
  csi: CsiSet | undefined;
}

/** The requests that wait for their CSI or for the solver: one for each cell, and incidents first. */
export class Backlog {
  readonly #config: Config;
  readonly #waiting = new Map<string, Waiting>();
  readonly #cache = new LruCache<string, CsiSet>(CACHED_SETS);

  constructor(config: Config) {
    this.#config = config;
  }

  get size(): number {
    return this.#waiting.size;
  }

  /** Throws an `InputError` for a request that does not fit the config. */
  add(cell: string, request: SolveRequest, nowMs: number): void {
    this.#check(cell, request);
    for (const [other, { sinceMs }] of this.#waiting) if (nowMs - sinceMs > PATIENCE_MS) this.#waiting.delete(other);
    if (this.#waiting.size >= MAX_WAITING && !request.incident && !this.#waiting.has(cell)) return;
    const known = [this.#waiting.get(cell)?.csi, this.#cache.get(cell)];
    const csi = known.find((set) => set?.header.version === request.basis.csiVersion);
    this.#waiting.set(cell, { request, sinceMs: nowMs, csi });
  }

  /** The version that this cell's request still waits for. */
  missingCsi(cell: string): string | undefined {
    const waiting = this.#waiting.get(cell);
    return waiting?.csi === undefined ? waiting?.request.basis.csiVersion : undefined;
  }

  supply(csi: CsiSet): void {
    if (this.missingCsi(csi.cell) !== csi.header.version) return;
    this.#waiting.get(csi.cell)!.csi = this.#cache.set(csi.cell, csi);
  }

  take(): Job | undefined {
    const ready = [...this.#waiting.values()].filter(({ csi }) => csi !== undefined);
    const next = ready.find(({ request }) => request.incident) ?? ready[0];
    if (next?.csi === undefined) return undefined;
    this.#waiting.delete(next.csi.cell);
    return { request: next.request, csi: next.csi, radio: this.#config.radio };
  }

  #check(id: string, { basis, incumbents }: SolveRequest): void {
    const cell = this.#config.cells.get(id)!;
    const elements = surfaceOf(this.#config, cell)?.elements ?? 0;
    const { spareBps, pattern, states, stuck, interference } = basis;
    const covariances = interference.flatMap(({ all, distant }) => [all.length, distant.length]);
    const fits =
      spareBps.length === cell.neighbours.length &&
      covariances.every((length) => length === 0 || length === 2 * this.#config.radio.rxAntennas ** 2) &&
      stuck.every(({ element, state }) => element < elements && state < states.length) &&
      (pattern === undefined || (elements > 0 && patternFault(pattern, elements, states.length) === undefined));
    if (!fits) throw new InputError(`it does not fit ${id}. Give every role the same config`);
    for (const plan of incumbents) checkPlanFits(this.#config, cell, plan, states.length);
  }
}

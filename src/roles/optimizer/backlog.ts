import type { CsiSet } from "../../bus/csi.ts";
import type { SolveRequest } from "../../bus/messages/recovery.ts";
import { type Config, surfaceOf } from "../../config/config.ts";
import { checkPlanFits } from "../../config/plan-fits.ts";
import { type Pattern, patternFault } from "../../model/pattern.ts";
import { InputError } from "../../support/errors.ts";
import { LruCache } from "../../support/lru-cache.ts";
import type { Job } from "./job.ts";

const MAX_WAITING = 256;
/** Enough for every cell of a storm, whose CSI would otherwise be fetched again for each solve. */
const CACHED_SETS = 128;
/** By then the coordinator has asked again, if it still wants the answer. */
const PATIENCE_MS = 10_000;

interface Waiting {
  readonly request: SolveRequest;
  readonly sinceMs: number;
  csi: CsiSet | undefined;
}

/** The requests that wait for their CSI or for the solver: one for each cell. Incidents go first, and the quick ones among them. */
export class Backlog {
  readonly #process: { readonly config: Config };
  readonly #waiting = new Map<string, Waiting>();
  readonly #cache = new LruCache<string, CsiSet>(CACHED_SETS);

  constructor(process: { readonly config: Config }) {
    this.#process = process;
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
    // A coordinator of the first release names no neighbours, and means those of the config.
    const { basis } = request;
    const neighbours = basis.neighbours?.length ? basis.neighbours : this.#process.config.cells.get(cell)!.neighbours;
    this.#waiting.set(cell, { request: { ...request, basis: { ...basis, neighbours } }, sinceMs: nowMs, csi });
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
    const next =
      ready.find(({ request }) => request.scope) ?? ready.find(({ request }) => request.incident) ?? ready[0];
    if (next?.csi === undefined) return undefined;
    this.#waiting.delete(next.csi.cell);
    return { request: next.request, csi: next.csi, radio: this.#process.config.radio };
  }

  /** The coordinator may hold another config, with other neighbours. It names them, so only the sizes need agree. */
  #check(id: string, { basis, incumbents }: SolveRequest): void {
    const { config } = this.#process;
    const { antennas, rxAntennas } = config.radio;
    const known = config.cells.get(id)!;
    const cell = basis.neighbours?.length ? { ...known, neighbours: basis.neighbours } : known;
    const elements = surfaceOf(config, cell)?.elements ?? 0;
    const { spareBps, goal, pattern, pilots, pilotPattern, states, stuck, interference } = basis;
    const covariances = interference.flatMap(({ all, distant }) => [all.length, distant.length]);
    const shows = (some: Pattern | undefined): boolean =>
      some === undefined || (elements > 0 && patternFault(some, elements, states.length) === undefined);
    const fits =
      spareBps.length === cell.neighbours.length &&
      [0, spareBps.length].includes(goal?.downSpareBps.length ?? 0) &&
      (pilots === undefined || pilots.gains.length === 2 * pilots.neighbours.length * rxAntennas * antennas) &&
      covariances.every((length) => length === 0 || length === 2 * rxAntennas ** 2) &&
      stuck.every(({ element, state }) => element < elements && state < states.length) &&
      shows(pattern) &&
      shows(pilotPattern);
    if (!fits) throw new InputError(`it does not fit ${id}. Give every role the same config`);
    for (const plan of incumbents) checkPlanFits(config, cell, plan, states.length);
  }
}

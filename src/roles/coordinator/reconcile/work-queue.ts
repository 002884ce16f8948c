import type { CellView } from "../state/cell-view.ts";

/** How much must be decided again for a cell. Each takes in those before it. */
const DEPTHS = ["report", "rates", "everything"] as const;
export type Depth = (typeof DEPTHS)[number];

export interface Work {
  readonly depth: Depth;
  /** In words, for the incident's history. */
  readonly cause: string;
}

export function deeper(a: Work, b: Work): Work {
  return DEPTHS.indexOf(b.depth) > DEPTHS.indexOf(a.depth) ? b : a;
}

/** The cells that wait to be reconciled. However many events concern one, it is reconciled once. */
export class WorkQueue {
  #waiting = new Map<CellView, Work>();

  add(view: CellView, depth: Depth, cause: string): void {
    const known = this.#waiting.get(view);
    this.#waiting.set(view, known ? deeper(known, { depth, cause }) : { depth, cause });
  }

  get size(): number {
    return this.#waiting.size;
  }

  takeAll(): ReadonlyMap<CellView, Work> {
    const taken = this.#waiting;
    this.#waiting = new Map();
    return taken;
  }
}

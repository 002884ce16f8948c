/** The latest changes that are remembered, and how many it takes to tell a moving channel from a few single steps. */
const CHANGES = { kept: 15, fewest: 8 };
/** A radio may report less often than once a heartbeat. Changes that lie further apart than this are separate events. */
const MAX_GAP_TICKS = 12;
/** The channel has come to rest after this many of its usual gaps without a change. */
const GAPS_TO_REST = 3;
/**
 * The margin, in usual changes. The `lean` one delivers most, but loses a few packets in a hundred, which slows TCP. So
 * the `safe` one is taken, as far as it costs no more than `affordable`.
 */
const MARGIN = { lean: 1.6, safe: 4, affordable: 0.1, most: 0.4 };

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** The share of its measured rate that a link leaves unused, so that a fading channel seldom falls below it between reports. */
export class FadeMargin {
  #changes: { readonly share: number; readonly gapTicks: number }[] = [];
  #ticksSinceChange = 0;
  #margin = 0;

  get value(): number {
    return this.#margin;
  }

  /** Call at each heartbeat, with the share by which the links' rates have changed since the last. */
  tick(share: number): void {
    this.#ticksSinceChange++;
    if (this.#ticksSinceChange > MAX_GAP_TICKS) this.#changes = [];
    if (share > 0) {
      this.#changes = [...this.#changes, { share, gapTicks: this.#ticksSinceChange }].slice(-CHANGES.kept);
      this.#ticksSinceChange = 0;
    }
    this.#margin = this.#isMoving() ? marginFor(median(this.#changes.map((change) => change.share))) : 0;
  }

  #isMoving(): boolean {
    if (this.#changes.length < CHANGES.fewest) return false;
    return this.#ticksSinceChange <= GAPS_TO_REST * median(this.#changes.map(({ gapTicks }) => gapTicks));
  }
}

function marginFor(usualChange: number): number {
  const safe = Math.min(MARGIN.affordable, MARGIN.safe * usualChange);
  return Math.min(MARGIN.most, Math.max(safe, MARGIN.lean * usualChange));
}

/** Gives each item one turn per period, spread evenly, so that a thousand repeats never come as one burst. */
export class StaggeredSchedule<T> {
  readonly #items: readonly T[];
  readonly #periodMs: number;
  #lastTurn: number | undefined;

  constructor(items: Iterable<T>, periodMs: number) {
    this.#items = [...items];
    this.#periodMs = periodMs;
  }

  /** The items whose turn has come since the last call, each at most once. */
  due(nowMs: number): T[] {
    const count = this.#items.length;
    const turn = Math.floor((nowMs / this.#periodMs) * count);
    const length = Math.min(count, turn - (this.#lastTurn ?? turn));
    this.#lastTurn = turn;
    return Array.from({ length }, (_, index) => this.#items[(turn - length + index + count) % count]!);
  }
}

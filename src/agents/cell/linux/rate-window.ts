/** The rate of a byte counter over the last `windowMs`, or over what there is of that. */
export class RateWindow {
  readonly #windowMs: number;
  #samples: { readonly bytes: number; readonly atMs: number }[] = [];

  constructor(windowMs = 1000) {
    this.#windowMs = windowMs;
  }

  /** Nothing until there are two samples. */
  get bps(): number | undefined {
    const first = this.#samples[0];
    const last = this.#samples.at(-1);
    if (!first || !last || last.atMs <= first.atMs) return undefined;
    return (8000 * (last.bytes - first.bytes)) / (last.atMs - first.atMs);
  }

  /** A counter that is missing or has gone back belongs to a new interface or table, and the window starts again. */
  add(bytes: number | undefined, nowMs: number): void {
    if (bytes === undefined || bytes < (this.#samples.at(-1)?.bytes ?? 0)) this.#samples = [];
    if (bytes !== undefined) this.#samples.push({ bytes, atMs: nowMs });
    while (this.#samples.length > 2 && nowMs - this.#samples[1]!.atMs >= this.#windowMs) this.#samples.shift();
  }
}

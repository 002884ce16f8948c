/** Works out a cell's own traffic from a byte counter that may also count other cells', or miss the cell's own. */
export class LoadMeter {
  #last: { readonly bytes: number; readonly atMs: number } | undefined;
  /** The last reading that was the cell's own traffic and nothing else. */
  #cleanBps: number | undefined;
  #loadBps: number | undefined;
  #now = { bypassed: false, admittedBps: 0 };
  /** The worst since the last sample. */
  #window = this.#now;

  get loadBps(): number | undefined {
    return this.#loadBps;
  }

  /** `bypassed`: the cell's own traffic does not pass the counter. `admittedBps`: so much of others' may. */
  note(bypassed: boolean, admittedBps: number): void {
    this.#now = { bypassed, admittedBps };
    this.#window = {
      bypassed: bypassed || this.#window.bypassed,
      admittedBps: Math.max(admittedBps, this.#window.admittedBps),
    };
  }

  sample(bytes: number | undefined, nowMs: number): void {
    const last = this.#last;
    const { bypassed, admittedBps } = this.#window;
    this.#last = bytes === undefined ? undefined : { bytes, atMs: nowMs };
    this.#window = this.#now;
    // A counter that goes back has wrapped, or belongs to a new interface.
    if (bypassed || bytes === undefined || last === undefined || bytes < last.bytes || nowMs <= last.atMs) return;
    const totalBps = Math.round((8000 * (bytes - last.bytes)) / (nowMs - last.atMs));
    if (admittedBps === 0) this.#cleanBps = totalBps;
    // Others send anything from nothing to all that was admitted. Taking all of it off would invent spare, so the
    // load stays as it was for as long as the counter allows that.
    this.#loadBps = Math.min(totalBps, Math.max(totalBps - admittedBps, this.#cleanBps ?? totalBps));
  }
}

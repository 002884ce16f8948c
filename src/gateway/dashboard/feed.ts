// Pushes the overview to browsers, as server-sent events.
import { type Clock, every } from "../../support/clock.ts";
import { refusal } from "../http/guard.ts";
import type { CellView, Layout, SurfaceView, Update } from "./view.ts";
import { wordsOf } from "./words.ts";

const MAX_VIEWERS = 32;
/** A viewer this many updates behind is let go. Its browser connects again, and starts afresh. */
const MAX_BEHIND = 40;
/** Shows the page, and any proxy between, that the stream is alive. */
const QUIET_MS = 3000;

/** What a person could see of it. Ages and rates move all the time, and most of that is not worth sending. */
function cellLook(cell: CellView): string {
  return Object.values(wordsOf(cell)).join();
}

function surfaceLook({ reachable, held_for, pattern }: SurfaceView): string {
  return [reachable, held_for, pattern].join();
}

function event(update: Update): Uint8Array {
  return Buffer.from(`retry: 1000\ndata: ${JSON.stringify(update)}\n\n`);
}

export class Feed {
  readonly #clock: Clock;
  readonly #current: () => Update;
  readonly #viewers = new Set<ReadableStreamDefaultController<Uint8Array>>();
  readonly #looks = new Map<string, string>();
  #sentAtMs = 0;

  /** Nothing is computed while nobody watches. */
  constructor(clock: Clock, periodMs: number, current: () => Update) {
    this.#clock = clock;
    this.#current = current;
    every(clock, periodMs, () => this.watched && this.#push(current()));
  }

  get watched(): boolean {
    return this.#viewers.size > 0;
  }

  open(layout: Layout): ReadableStream<Uint8Array> {
    if (this.#viewers.size >= MAX_VIEWERS) throw refusal(429, `the dashboard has its limit of ${MAX_VIEWERS} viewers`);
    const whole = this.#current();
    // The others are brought to the same point first, so that one record of what was sent serves all.
    this.#push(whole);
    let viewer: ReadableStreamDefaultController<Uint8Array>;
    const start = (controller: typeof viewer): void => {
      viewer = controller;
      this.#viewers.add(viewer);
      viewer.enqueue(event({ ...whole, layout }));
    };
    return new ReadableStream(
      { start, cancel: () => void this.#viewers.delete(viewer) },
      { highWaterMark: MAX_BEHIND },
    );
  }

  #changed(key: string, look: string): boolean {
    const differs = this.#looks.get(key) !== look;
    if (differs) this.#looks.set(key, look);
    return differs;
  }

  #push({ cells: allCells, surfaces: allSurfaces, ...rest }: Update): void {
    const cells = allCells.filter((cell) => this.#changed(`cell ${cell.id}`, cellLook(cell)));
    const surfaces = allSurfaces.filter((surface) => this.#changed(`ris ${surface.id}`, surfaceLook(surface)));
    const hasNews = this.#changed("", JSON.stringify(rest)) || cells.length + surfaces.length > 0;
    if (!this.watched || (!hasNews && this.#clock.now() - this.#sentAtMs < QUIET_MS)) return;
    this.#sentAtMs = this.#clock.now();
    const bytes = event({ ...rest, cells, surfaces });
    for (const viewer of this.#viewers) {
      if (viewer.desiredSize! > 0) viewer.enqueue(bytes);
      else if (this.#viewers.delete(viewer)) viewer.close();
    }
  }
}

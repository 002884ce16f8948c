import { DIRECTIONS, type Direction } from "../../../model/direction.ts";
import { type LivePlan, planBps } from "../../../model/plan.ts";

/** The time that a helper gets to admit traffic again after its restart, or the coordinator to send a new plan. */
const GRACE_MS = 300;

/**
 * The agent takes a helper that has stopped answering out of its plan. Often only that helper's agent has died, and its
 * kernel still forwards. So a direction that would have no helper left keeps its last ones, until a new plan comes.
 * One whose helpers all fall to a rate of 0 keeps their last rates for a moment.
 */
export class LastPath {
  #running: LivePlan | undefined;
  /** When each direction that is being kept is given up. Infinite while its helpers are away. */
  #keptUntilMs = new Map<Direction, number>();

  /** When to call `choose` again, although the wanted plan has not changed. */
  get changesAtMs(): number | undefined {
    const atMs = Math.min(...this.#keptUntilMs.values());
    return Number.isFinite(atMs) ? atMs : undefined;
  }

  /** The plan to run, when the agent wants this one. */
  choose(wanted: LivePlan | undefined, nowMs: number): LivePlan | undefined {
    const before = this.#running;
    const comparable = wanted !== undefined && before !== undefined && sameSlots(wanted, before);
    this.#keptUntilMs = comparable ? this.#directionsToKeep(wanted, before, nowMs) : new Map();
    this.#running = comparable && this.#keptUntilMs.size > 0 ? this.#merge(wanted, before) : wanted;
    return this.#running;
  }

  #directionsToKeep(wanted: LivePlan, before: LivePlan, nowMs: number): Map<Direction, number> {
    const kept = new Map<Direction, number>();
    for (const direction of DIRECTIONS) {
      if (planBps(wanted)[direction] > 0 || planBps(before)[direction] === 0) continue;
      const hasHelpers = wanted.slots.some((slot) => slot.direction === direction && slot.streams.length > 0);
      const untilMs = hasHelpers ? Math.min(this.#keptUntilMs.get(direction) ?? Infinity, nowMs + GRACE_MS) : Infinity;
      if (untilMs > nowMs) kept.set(direction, untilMs);
    }
    return kept;
  }

  /** The shares stay too, because a direction with no helper is soon given no air time. */
  #merge(wanted: LivePlan, before: LivePlan): LivePlan {
    const slots = before.slots.map((slot, index) =>
      this.#keptUntilMs.has(slot.direction) ? slot : { ...slot, streams: wanted.slots[index]!.streams },
    );
    return { ...wanted, slots };
  }
}

function sameSlots(a: LivePlan, b: LivePlan): boolean {
  const outline = ({ id, band, slots }: LivePlan): string =>
    [id, band.index, band.count, ...slots.map(({ direction }) => direction)].join();
  return outline(a) === outline(b);
}

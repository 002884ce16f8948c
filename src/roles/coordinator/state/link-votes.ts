import type { Link, LinkState } from "../../../bus/messages/telemetry.ts";

/** Any fresh detector's "up" wins. After that, evidence beats the lack of it. */
const PRECEDENCE: readonly Link[] = ["up", "cut", "suspect", "unreachable"];
const MAX_DETECTORS = 16;

/** Merges what the detectors say. With no fresh detector, the last word stands. */
export class LinkVotes {
  readonly #detectors = new Map<string, { heardAtMs: number; readonly states: Map<string, LinkState> }>();

  /** Returns the merged state of each cell that this message may have changed. A vote stands for `freshMs`. */
  hear(detector: string, states: readonly LinkState[], nowMs: number, freshMs: number): LinkState[] {
    const touched = new Set<string>();
    for (const [id, other] of this.#detectors) {
      if (nowMs - other.heardAtMs <= freshMs) continue;
      this.#detectors.delete(id);
      for (const cell of other.states.keys()) touched.add(cell);
    }
    const voter = this.#detectors.get(detector) ?? { heardAtMs: nowMs, states: new Map<string, LinkState>() };
    // One that has nothing to say takes no place from one that has.
    if (states.length > 0 && this.#detectors.size < MAX_DETECTORS) this.#detectors.set(detector, voter);
    voter.heardAtMs = nowMs;
    for (const state of states) {
      const old = voter.states.get(state.cell);
      if (old?.link !== state.link || old.repaired !== state.repaired) touched.add(state.cell);
      voter.states.set(state.cell, state);
    }
    return [...touched].flatMap((cell) => this.#stateOf(cell) ?? []);
  }

  /** For a cell that leaves the config. If it comes back, its cable may be in another state. */
  forget(cell: string): void {
    for (const { states } of this.#detectors.values()) states.delete(cell);
  }

  #stateOf(cell: string): LinkState | undefined {
    const votes = [...this.#detectors.values()].flatMap(({ states }) => states.get(cell) ?? []);
    return votes.sort((a, b) => PRECEDENCE.indexOf(a.link) - PRECEDENCE.indexOf(b.link))[0];
  }
}

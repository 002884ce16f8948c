import type { Context } from "../../../bus/context.ts";
import { topics } from "../../../bus/topics.ts";
import type { Epoch } from "../../../model/fence.ts";
import type { Election } from "./election.ts";

export type Mandate = Pick<Election, "epoch" | "notice" | "resign">;

/**
 * Stands in for the election under `--observe`. An observer takes no lease, so it can never keep a real leader out,
 * and it stops planning while one is heard.
 */
export function observerMandate(context: Context): Mandate {
  const { bootId, clock, bus } = context;
  const own: Epoch = { counter: 0, bootId };
  let leaderHeardAtMs = Number.NEGATIVE_INFINITY;
  bus.subscribe(topics.leader, "*", () => {
    leaderHeardAtMs = clock.now();
  });
  return {
    get epoch() {
      return clock.now() - leaderHeardAtMs > context.config.timers.leaseMs ? own : undefined;
    },
    notice: () => {},
    resign: async () => {},
  };
}

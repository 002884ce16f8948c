import { expect, it } from "vitest";
import { maximize } from "../../../src/solver/paper/barrier.ts";
import { solveP1 } from "../../../src/solver/paper/selection.ts";
import { precoderProblem, type Receiver } from "../../../src/solver/paper/transform.ts";
import { drawn, somePoint } from "../../support/drawn.ts";

function subsets<T>(items: T[], size: number): T[][] {
  if (size === 0) return [[]];
  return items.flatMap((first, index) => subsets(items.slice(index + 1), size - 1).map((rest) => [first, ...rest]));
}

const optimum = (helpers: Receiver[]) => maximize(precoderProblem(helpers)).value;

it.each([-10, -5, 0, 5, 10, 20])("chooses as well as trying every set, at %i dB of extra loss", (extraLossDb) => {
  const { receivers } = somePoint(drawn(extraLossDb + 10, { antennas: 3, neighbours: 6, elements: 8, extraLossDb }));
  const best = Math.max(...subsets(receivers, 3).map(optimum));
  for (const incumbent of [[], [3, 4, 5]]) {
    const chosen = solveP1(receivers, 3, incumbent);
    expect(chosen.size).toBe(3);
    expect(optimum(receivers.filter(({ cell }) => chosen.has(cell))) / best).toBeGreaterThan(0.9998);
  }
});

import { expect, it } from "vitest";
import { SWEEPS, sweepCases } from "../../../src/planning/study/experiments.ts";
import { measure, toCsv } from "../../../src/planning/study/measure.ts";
import type { Trial } from "../../../src/planning/study/trial.ts";

async function sizeSweep(draws: number) {
  let count = 0;
  const [rows] = await measure(
    [sweepCases(SWEEPS[1])],
    { algorithm: "fast", draws, seed: 4 },
    async (trials: readonly Trial[]) => {
      count = trials.length;
      return trials.map(({ scenario, seed }) => ({
        resolvableBps: scenario.environment.elements,
        survivability: seed / 10,
      }));
    },
  );
  return { count, lines: toCsv(rows).split("\n") };
}

it("gives each point the mean and the interval of its own draws", async () => {
  const { lines } = await sizeSweep(3);
  expect(lines[0]).toBe("preset,ris,elements,resolvable_bps,survivability,ci95");
  expect(lines).toContain("blocked,true,256,256,0.5000,0.2484");
  expect(lines).toContain("blocked,false,256,0,0.5000,0.2484");
});

it("solves the baseline without a RIS once for a whole sweep", async () => {
  expect((await sizeSweep(3)).count).toBe(2 * (6 + 1) * 3);
});

it("claims no precision for one draw", async () => {
  expect((await sizeSweep(1)).lines).toContain("paper,true,64,64,0.4000,1.0000");
});

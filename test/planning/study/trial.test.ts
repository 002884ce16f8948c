import { expect, it } from "vitest";
import { headlineScenario } from "../../../src/planning/study/experiments.ts";
import { runTrial } from "../../../src/planning/study/trial.ts";
import { ALGORITHMS } from "../../../src/solver/paper/solve.ts";
import { drawn } from "../../support/drawn.ts";

const trial = { scenario: headlineScenario("blocked"), ris: false, csiError: 0, algorithm: "fast", seed: 3 } as const;

it.each(["fast", "paper"] as const)("measures what the %s algorithm carries", (algorithm) => {
  expect(runTrial({ ...trial, algorithm }).resolvableBps).toBeCloseTo(
    ALGORITHMS[algorithm](drawn(3), { ris: false }).resolvableBps,
    -3,
  );
});

it("scores a plan for wrong channels on the true ones", () => {
  expect(runTrial({ ...trial, csiError: 1 }).resolvableBps).toBeLessThan(0.8 * runTrial(trial).resolvableBps);
});

import type { AlgorithmName } from "../../solver/paper/solve.ts";
import type { Case, Labels } from "./experiments.ts";
import { type Estimate, estimate } from "./statistics.ts";
import type { Outcome, Trial } from "./trial.ts";

export interface Method {
  readonly algorithm: AlgorithmName;
  readonly draws: number;
  /** Draw k of every point has seed + k, so that the points of a curve differ by their parameter alone. */
  readonly seed: number;
}

export interface Row {
  readonly labels: Labels;
  readonly resolvableBps: Estimate;
  readonly survivability: Estimate;
}

export type RunTrials = (trials: readonly Trial[]) => Promise<readonly Outcome[]>;

/** A row for each case of each table. Cases with the same setup share their trials. */
export async function measure(tables: readonly (readonly Case[])[], method: Method, run: RunTrials): Promise<Row[][]> {
  const { algorithm, draws, seed } = method;
  const keyOf = ({ setup }: Case): string => JSON.stringify(setup);
  const setups = new Map(tables.flat().map((point) => [keyOf(point), point.setup]));
  // Draw by draw, so that quick and slow trials mix and the progress bar can estimate the time left.
  const trials = Array.from({ length: draws }, (_, draw) =>
    Array.from(setups.values(), (setup) => ({ ...setup, algorithm, seed: seed + draw })),
  );
  const outcomes = await run(trials.flat());

  const keys = [...setups.keys()];
  const rowOf = (point: Case): Row => {
    const place = keys.indexOf(keyOf(point));
    const own = trials.map((_, draw) => outcomes[draw * keys.length + place]!);
    return {
      labels: point.labels,
      resolvableBps: estimate(own.map(({ resolvableBps }) => resolvableBps)),
      survivability: estimate(own.map(({ survivability }) => survivability)),
    };
  };
  return tables.map((cases) => cases.map(rowOf));
}

/** `ci95` belongs to `survivability`, and is 1 where one draw gives no interval. */
export function toCsv(rows: readonly Row[], { withRate = true } = {}): string {
  const heading = [...Object.keys(rows[0]!.labels), ...(withRate ? ["resolvable_bps"] : []), "survivability", "ci95"];
  const lines = rows.map(({ labels, resolvableBps, survivability }) => [
    ...Object.values(labels),
    ...(withRate ? [Math.round(resolvableBps.mean)] : []),
    survivability.mean.toFixed(4),
    Math.min(1, survivability.ci95).toFixed(4),
  ]);
  return [heading, ...lines].map((line) => `${line.join(",")}\n`).join("");
}

// The figures that show a single draw: the paper's Figures 2 and 3.
import { sum } from "../../model/plan.ts";
import { PRESET_NAMES, type PresetName } from "../../radio/environment.ts";
import { drawSite, generateProblem } from "../../radio/generate.ts";
import type { Iteration } from "../../solver/paper/algorithm.ts";
import { ALGORITHMS, solveByPaper } from "../../solver/paper/solve.ts";
import { solve } from "../../solver/solve.ts";
import { COLOURS, type Figure, type Panel } from "./chart.ts";
import { HEADLINE_ETA, headlineScenario } from "./experiments.ts";
import type { Method } from "./measure.ts";

/** The paper says that the changes die away within 30. */
const TRACED_ITERATIONS = 40;

function convergence(preset: PresetName, seed: number): { trace: Iteration[]; fastBps: number } {
  const problem = generateProblem(headlineScenario(preset), seed);
  const trace: Iteration[] = [];
  solveByPaper(problem, { iterations: TRACED_ITERATIONS, onIteration: (iteration) => trace.push(iteration) });
  return { trace, fastBps: solve(problem).resolvableBps };
}

function tracePanel(title: string, curves: Readonly<Record<string, readonly number[]>>): Panel {
  const values = Object.entries(curves).flatMap(([solver, ys]) => ys.map((y, index) => ({ solver, x: index + 1, y })));
  return {
    height: 170,
    data: { values },
    encoding: {
      x: { field: "x", type: "quantitative", title: "Iteration" },
      y: { field: "y", type: "quantitative", title, scale: { zero: false } },
      color: { field: "solver", type: "nominal", title: null },
      strokeDash: { field: "solver", type: "nominal", title: null },
    },
    layer: [{ mark: "line" }],
  };
}

export function convergenceFigure({ seed }: Method): Figure {
  const runs = new Map(PRESET_NAMES.map((preset) => [preset, convergence(preset, seed)]));
  const traced = (preset: PresetName, of: (step: Iteration) => number): Record<string, number[]> => ({
    "Algorithm 1": runs.get(preset)!.trace.map(of),
  });
  return {
    title: "Figure 2: Convergence of Algorithm 1",
    subtitle: `N = 4, hotspot at η = ${HEADLINE_ETA}. One draw (seed ${seed}), as in the paper.`,
    rows: [
      (preset) =>
        tracePanel("(a) R (Gbit/s)", {
          ...traced(preset, ({ resolvableBps }) => resolvableBps / 1e9),
          "The fast solver's result": Array(TRACED_ITERATIONS).fill(runs.get(preset)!.fastBps / 1e9),
        }),
      (preset) =>
        tracePanel(
          "(b) Phase change",
          traced(preset, ({ phaseChange }) => phaseChange),
        ),
      (preset) =>
        tracePanel(
          "(c) Precoder change",
          traced(preset, ({ precoderChange }) => precoderChange),
        ),
    ],
  };
}

const KINDS = ["Cut cell", "Helper", "Other neighbour", "RIS"] as const;

interface Marker {
  readonly xM: number;
  readonly yM: number;
  readonly kind: (typeof KINDS)[number];
  readonly label: readonly string[];
}

interface Snapshot {
  readonly markers: readonly Marker[];
  /** What the helpers' shares add up to, beside the demand. */
  readonly summary: string[];
}

function snapshot(preset: PresetName, { algorithm, seed }: Method): Snapshot {
  const scenario = headlineScenario(preset);
  const { cell, ris, neighbours, loads } = drawSite(scenario, seed);
  const { helpers, survivability } = ALGORITHMS[algorithm](generateProblem(scenario, seed));
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const shareOf = (rateBps: number): number => rateBps / scenario.environment.capacityBps;
  const markers = neighbours.map((place, index): Marker => {
    const helper = helpers.find((candidate) => candidate.cell === index);
    const local = `Local ${percent(loads[index]!)}`;
    if (!helper) return { ...place, kind: "Other neighbour", label: [local] };
    return {
      ...place,
      kind: "Helper",
      label: [local, `Redistributed ${percent(shareOf(helper.rateBps))}`],
    };
  });
  return {
    markers: [
      ...markers,
      { ...cell, kind: "Cut cell", label: [`Local ${percent(HEADLINE_ETA)}`] },
      { ...ris, kind: "RIS", label: [] },
    ],
    summary: [
      `The helpers can take ${sum(helpers.map(({ rateBps }) => Math.round(100 * shareOf(rateBps))))}% in all.`,
      `The cut cell needs ${percent(HEADLINE_ETA)}.`,
      `Its survivability is ${percent(survivability)}.`,
    ],
  };
}

function mapPanel({ markers, summary }: Snapshot): Panel {
  const kind = { field: "kind", type: "nominal", title: null } as const;
  return {
    // One pixel is one metre, both ways.
    width: 360,
    height: 440,
    data: { values: markers },
    encoding: {
      x: { field: "xM", type: "quantitative", title: "East (m)", scale: { domain: [-90, 270], nice: false } },
      y: { field: "yM", type: "quantitative", title: "North (m)", scale: { domain: [-220, 220], nice: false } },
    },
    layer: [
      {
        transform: [{ filter: { field: "kind", equal: "Helper" } }],
        mark: { type: "rule", color: COLOURS.blue, opacity: 0.25, strokeWidth: 2 },
        encoding: { x2: { datum: 0 }, y2: { datum: 0 } },
      },
      {
        mark: { type: "point", filled: true, size: 150, opacity: 1 },
        encoding: {
          color: {
            ...kind,
            scale: { domain: [...KINDS], range: [COLOURS.red, COLOURS.blue, COLOURS.grey, COLOURS.green] },
          },
          shape: { ...kind, scale: { domain: [...KINDS], range: ["cross", "circle", "triangle-up", "square"] } },
        },
      },
      { mark: { type: "text", baseline: "top", dy: 11, fontSize: 11 }, encoding: { text: { field: "label" } } },
      {
        data: { values: [{ xM: -80, yM: 205 }] },
        mark: { type: "text", align: "left", baseline: "top", fontSize: 12, text: summary },
      },
    ],
  };
}

export function snapshotFigure(method: Method): Figure {
  return {
    title: "Figure 3: Network snapshot",
    subtitle: [
      `N = 4, hotspot at η = ${HEADLINE_ETA}. One draw (seed ${method.seed}). Each figure is a share of that cell's own cable.`,
      '"Redistributed" is the most that a helper can take, whatever the demand, so these can add up to over 100%.',
    ],
    rows: [(preset) => mapPanel(snapshot(preset, method))],
  };
}

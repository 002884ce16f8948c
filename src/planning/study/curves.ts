// The figures that show means over draws: the paper's Figures 4 and 5, and the sweeps.
import type { PresetName } from "../../radio/environment.ts";
import type { Figure, Panel } from "./chart.ts";
import { HEADLINE_ETA, type Labels, type Sweep } from "./experiments.ts";
import type { Method, Row } from "./measure.ts";
import type { Estimate } from "./statistics.ts";

interface Measure {
  readonly title: string;
  readonly of: (row: Row) => Estimate;
  readonly unit: number;
  readonly max?: number;
}

const MEASURES: readonly Measure[] = [
  { title: "(a) Resolvable R (Gbit/s)", of: (row) => row.resolvableBps, unit: 1e9 },
  { title: "(b) Survivability ψ (%)", of: (row) => row.survivability, unit: 0.01, max: 100 },
];

interface Axes extends Pick<Sweep, "column" | "axis" | "scale"> {
  /** The label that colours tell apart, and the legend's title for it. */
  readonly series?: readonly [label: string, title: string];
}

const ETA_AXIS = { column: "eta", axis: "Traffic intensity η", scale: "linear" } as const;

function pointOf(row: Row, { of, unit, max = Number.POSITIVE_INFINITY }: Measure): Labels {
  const { mean, ci95 } = of(row);
  const reach = Number.isFinite(ci95) ? ci95 : 0;
  return {
    ...row.labels,
    surface: row.labels.ris ? "with RIS" : "without RIS",
    mean: mean / unit,
    low: Math.max(0, (mean - reach) / unit),
    high: Math.min(max, (mean + reach) / unit),
  };
}

function panel(rows: readonly Row[], measure: Measure, { column, axis, scale, series }: Axes): Panel {
  const ticks = [...new Set(rows.map(({ labels }) => labels[column] as number))];
  const y = {
    type: "quantitative",
    title: measure.title,
    scale: measure.max ? { domain: [0, measure.max] as number[] } : {},
  } as const;
  return {
    data: { values: rows.map((row) => pointOf(row, measure)) },
    encoding: {
      x:
        scale === "point"
          ? {
              field: column,
              title: axis,
              type: "ordinal",
              sort: null,
              axis: { labelAngle: 0 },
              scale: { type: scale, padding: 0 },
            }
          : {
              field: column,
              title: axis,
              type: "quantitative",
              axis: { values: ticks },
              scale: { type: scale, nice: false },
            },
      ...(series && { color: { field: series[0], title: series[1], type: "nominal", legend: { symbolOpacity: 1 } } }),
      detail: { field: "surface" },
    },
    layer: [
      {
        mark: { type: "area", opacity: 0.18 },
        encoding: { y: { ...y, field: "low", stack: null }, y2: { field: "high" } },
      },
      {
        mark: "line",
        encoding: { y: { ...y, field: "mean" }, strokeDash: { field: "surface", title: "Surface", type: "nominal" } },
      },
      { mark: { type: "circle", size: 22, opacity: 1 }, encoding: { y: { ...y, field: "mean" } } },
    ],
  };
}

export function describeMethod({ algorithm, draws }: Method): string {
  const solver = algorithm === "paper" ? "Algorithm 1" : "The fast solver";
  return `${solver}; ${draws > 1 ? `means of ${draws} draws, with 95% confidence bands` : "one draw, so no confidence bands"}.`;
}

function curves(title: string, setting: string, rows: readonly Row[], axes: Axes, method: Method): Figure {
  const rowsOf = (preset: PresetName): Row[] => rows.filter(({ labels }) => labels.preset === preset);
  return {
    title,
    subtitle: `${setting}. ${describeMethod(method)}`,
    rows: MEASURES.map((measure) => (preset) => panel(rowsOf(preset), measure, axes)),
  };
}

export function trafficFigure(rows: readonly Row[], method: Method): Figure {
  const shown = rows.filter(({ labels }) => labels.antennas === 4);
  return curves("Figure 4: Traffic pattern", "N = 4", shown, { ...ETA_AXIS, series: ["traffic", "Traffic"] }, method);
}

export function antennasFigure(rows: readonly Row[], method: Method): Figure {
  const shown = rows.filter(({ labels }) => labels.traffic === "uniform");
  return curves(
    "Figure 5: Number of antennas",
    "Uniform traffic",
    shown,
    { ...ETA_AXIS, series: ["antennas", "Antennas, N"] },
    method,
  );
}

export function sweepFigure(sweep: Sweep, rows: readonly Row[], method: Method): Figure {
  return curves(sweep.title, `N = 4, hotspot at η = ${HEADLINE_ETA}`, rows, sweep, method);
}

// The figures that show means over draws: the paper's Figures 4 and 5, schedules, and the sweeps.
import type { PresetName } from "../../radio/environment.ts";
import { COLOUR_PAIRS, COLOURS, type Figure, type Panel } from "./chart.ts";
import { HEADLINE_ETA, type Labels, SCHEDULE_ANTENNAS, type Sweep } from "./experiments.ts";
import type { Method, Row } from "./measure.ts";
import type { Estimate } from "./statistics.ts";

interface Measure {
  readonly title: string;
  readonly of: (row: Row) => Estimate;
  readonly unit: number;
  readonly max?: number;
}

const RESOLVABLE: Measure = { title: "(a) Resolvable R (Gbit/s)", of: (row) => row.resolvableBps, unit: 1e9 };
const SURVIVABILITY: Measure = {
  title: "(b) Survivability ψ (%)",
  of: (row) => row.survivability,
  unit: 0.01,
  max: 100,
};

interface Axes extends Pick<Sweep, "column" | "axis" | "scale"> {
  /** Names the pair of curves, with and without the RIS, that a row belongs to. Absent where there is only one pair. */
  readonly series?: (labels: Labels) => string;
}

const ETA_AXIS = { column: "eta", axis: "Traffic intensity η", scale: "linear" } as const;

function pointOf(row: Row, { of, unit, max = Number.POSITIVE_INFINITY }: Measure): Labels {
  const { mean, ci95 } = of(row);
  const reach = Number.isFinite(ci95) ? ci95 : 0;
  return {
    ...row.labels,
    mean: mean / unit,
    low: Math.max(0, (mean - reach) / unit),
    high: Math.min(max, (mean + reach) / unit),
  };
}

function curveName(series: string | undefined, ris: boolean): string {
  const surface = ris ? "with RIS" : "without RIS";
  return series ? `${series}, ${surface}` : surface;
}

/** Every curve has a colour of its own, so that each confidence band shows whose it is. */
function curveStyles(pairs: readonly (string | undefined)[]): {
  names: string[];
  colours: string[];
  dashes: number[][];
} {
  return {
    names: pairs.flatMap((series) => [curveName(series, true), curveName(series, false)]),
    colours: pairs.length > 1 ? COLOUR_PAIRS.slice(0, pairs.length).flat() : [COLOURS.blue, COLOURS.red],
    dashes: pairs.flatMap(() => [
      [1, 0],
      [5, 3],
    ]),
  };
}

function panel(rows: readonly Row[], measure: Measure, { column, axis, scale, series }: Axes): Panel {
  const { names, colours, dashes } = curveStyles([...new Set(rows.map(({ labels }) => series?.(labels)))]);
  const curveOf = ({ labels }: Row): string => curveName(series?.(labels), labels.ris === true);
  const curve = { field: "curve", type: "nominal", title: null } as const;
  const legend = {
    symbolType: "stroke",
    symbolOpacity: 1,
    symbolSize: 400,
    columns: names.length / 2,
    direction: "vertical" as const,
  };
  const ticks = [...new Set(rows.map(({ labels }) => labels[column] as number))];
  const y = {
    type: "quantitative",
    title: measure.title,
    scale: measure.max ? { domain: [0, measure.max] as number[] } : {},
  } as const;
  return {
    data: { values: rows.map((row) => ({ ...pointOf(row, measure), curve: curveOf(row) })) },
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
      color: { ...curve, scale: { domain: names, range: colours }, legend },
    },
    layer: [
      {
        mark: { type: "area", opacity: 0.15 },
        encoding: { y: { ...y, field: "low", stack: null }, y2: { field: "high" } },
      },
      {
        mark: "line",
        encoding: {
          y: { ...y, field: "mean" },
          strokeDash: { ...curve, scale: { domain: names, range: dashes }, legend },
        },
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
    rows: [RESOLVABLE, SURVIVABILITY].map((measure) => (preset) => panel(rowsOf(preset), measure, axes)),
  };
}

export function trafficFigure(rows: readonly Row[], method: Method): Figure {
  const shown = rows.filter(({ labels }) => labels.antennas === 4);
  return curves(
    "Figure 4: Traffic pattern",
    "N = 4",
    shown,
    { ...ETA_AXIS, series: ({ traffic }) => `${traffic}` },
    method,
  );
}

export function antennasFigure(rows: readonly Row[], method: Method): Figure {
  const shown = rows.filter(({ labels }) => labels.traffic === "uniform");
  return curves(
    "Figure 5: Number of antennas",
    "Uniform traffic",
    shown,
    { ...ETA_AXIS, series: ({ antennas }) => `N = ${antennas}` },
    method,
  );
}

export function schedulesFigure(rows: readonly Row[], method: Method): Figure {
  const axes: Axes = { ...ETA_AXIS, series: ({ slots }) => (slots === "one" ? "one slot (the paper)" : "schedule") };
  return {
    title: "Schedules beside the paper's one slot",
    subtitle: [
      "Uniform traffic, all of it up. Schedules are this project's own, always from its solver, with no guard time.",
      describeMethod(method),
    ],
    rows: SCHEDULE_ANTENNAS.map((antennas) => (preset) => {
      const shown = rows.filter(({ labels }) => labels.preset === preset && labels.antennas === antennas);
      return panel(shown, { ...SURVIVABILITY, title: `N = ${antennas}: survivability ψ (%)` }, axes);
    }),
  };
}

export function sweepFigure(sweep: Sweep, rows: readonly Row[], method: Method): Figure {
  return curves(sweep.title, `N = 4, hotspot at η = ${HEADLINE_ETA}`, rows, sweep, method);
}

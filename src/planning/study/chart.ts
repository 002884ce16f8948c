// What the study's figures share: a column for each preset, one style, and the way to SVG.
import { parse, View } from "vega";
import { type Config, compile, type TopLevelSpec } from "vega-lite";
import { PRESET_NAMES, type PresetName } from "../../radio/environment.ts";

/** One plot, in Vega-Lite's grammar. */
export type Panel = Extract<TopLevelSpec, { layer: unknown }>;

export interface Figure {
  readonly title: string;
  /** One line, or several. */
  readonly subtitle: string | string[];
  /** Each row has a panel for each preset. */
  readonly rows: readonly ((preset: PresetName) => Panel)[];
}

export const PRESET_TITLES: Readonly<Record<PresetName, string>> = {
  paper: "paper: Table I as printed",
  blocked: "blocked: a fit to the paper's headline",
};

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
export const COLOURS = { blue: "#0072b2", red: "#d55e00", green: "#009e73", grey: "#777777" } as const;

/** For pairs of curves: a dark colour with the RIS, and a light one of the same hue without. */
export const COLOUR_PAIRS = [
  [COLOURS.blue, "#56b4e9"],
  [COLOURS.red, "#e69f00"],
  [COLOURS.green, "#7cc47f"],
] as const;

const STYLE: Config = {
  font: "Helvetica, Arial, sans-serif",
  padding: 12,
  view: { stroke: null },
  axis: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: "normal", gridColor: "#e8e8e8" },
  legend: { labelFontSize: 12, titleFontSize: 12, labelLimit: 0, orient: "bottom", symbolStrokeWidth: 2 },
  title: { fontSize: 13, subtitleFontSize: 12, subtitlePadding: 6 },
  mark: { color: COLOURS.blue },
  range: { category: [COLOURS.blue, COLOURS.red, COLOURS.green] },
};

export function toSvg({ title, subtitle, rows }: Figure): Promise<string> {
  const spec: TopLevelSpec = {
    title: { text: title, subtitle, anchor: "start", fontSize: 16, offset: 14 },
    columns: PRESET_NAMES.length,
    spacing: 28,
    concat: rows.flatMap((panelOf, row) =>
      PRESET_NAMES.map((preset) => ({
        width: 360,
        height: 210,
        ...(row === 0 && { title: PRESET_TITLES[preset] }),
        ...panelOf(preset),
      })),
    ),
    config: STYLE,
  };
  return new View(parse(compile(spec).spec), { renderer: "none" }).toSVG();
}

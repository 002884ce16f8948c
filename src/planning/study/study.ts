import { PRESET_NAMES } from "../../radio/environment.ts";
import { type Figure, PRESET_TITLES, toSvg } from "./chart.ts";
import { antennasFigure, describeMethod, sweepFigure, trafficFigure } from "./curves.ts";
import { HEADLINE_ETA, loadCases, SWEEPS, sweepCases } from "./experiments.ts";
import { type Method, measure, type Row, type RunTrials, toCsv } from "./measure.ts";
import { convergenceFigure, snapshotFigure } from "./one-draw.ts";
import { page, type Section } from "./page.ts";

export interface Study {
  /** Contents by file name. */
  readonly files: ReadonlyMap<string, string>;
  /** The paper's headline beside ours, as the rows of a table under `HEADLINE_COLUMNS`. */
  readonly headline: readonly (readonly string[])[];
}

type Drawn = Figure & Section;

function headlineOf(rows: readonly Row[]): string[][] {
  const shown = rows.filter(({ labels }) => labels.traffic === "hotspot" && labels.eta === HEADLINE_ETA);
  const cell = ({ survivability: { mean, ci95 } }: Row): string =>
    `${(100 * mean).toFixed(1)}%${ci95 <= 1 ? ` ± ${(100 * ci95).toFixed(1)}` : ""}`;
  return [
    ["The paper's text", "58%", "72%"],
    ...PRESET_NAMES.map((preset) => [
      PRESET_TITLES[preset],
      ...shown.filter(({ labels }) => labels.preset === preset).map(cell),
    ]),
  ];
}

function paperFigures(rows: readonly Row[], method: Method): Drawn[] {
  return [
    {
      ...convergenceFigure(method),
      name: "figure-2-convergence",
      note: "The changes are ‖Φ − Φ′‖ and Σ ‖w − w′‖ in √W, against the iteration before.",
    },
    {
      ...snapshotFigure(method),
      name: "figure-3-snapshot",
      note: "A helper needs both a good channel and spare, so the helpers need not be the nearest cells.",
    },
    {
      ...trafficFigure(rows, method),
      name: "figure-4-traffic",
      note:
        "Equation 19 gives the nearest cells the same load under both patterns, and the others less under a hotspot. " +
        "So a hotspot is the easier case, and the curves coincide where only the nearest cells help.",
      csv: "results.csv",
    },
    {
      ...antennasFigure(rows, method),
      name: "figure-5-antennas",
      note: "N antennas reach the spare of at most N helpers.",
      csv: "results.csv",
    },
  ];
}

export async function runStudy(method: Method, run: RunTrials): Promise<Study> {
  const [loadRows = [], ...sweepRows] = await measure([loadCases(), ...SWEEPS.map(sweepCases)], method, run);
  const files = new Map([["results.csv", toCsv(loadRows)]]);
  const paper = paperFigures(loadRows, method);
  const beyond = SWEEPS.map((sweep, index): Drawn => {
    const name = `sweep-${sweep.name}`;
    files.set(`${name}.csv`, toCsv(sweepRows[index]!));
    return { ...sweepFigure(sweep, sweepRows[index]!, method), name, note: sweep.note, csv: `${name}.csv` };
  });
  for (const figure of [...paper, ...beyond]) files.set(`${figure.name}.svg`, await toSvg(figure));
  const headline = headlineOf(loadRows);
  files.set("index.html", page(describeMethod(method), headline, paper, beyond));
  return { files, headline };
}

import { PRESET_NAMES } from "../../radio/environment.ts";
import { percent } from "../../support/text.ts";
import { type Figure, PRESET_TITLES, toSvg } from "./chart.ts";
import { antennasFigure, describeMethod, schedulesFigure, sweepFigure, trafficFigure } from "./curves.ts";
import { HEADLINE_ETA, loadCases, SCHEDULE_ANTENNAS, SWEEPS, scheduleCases, sweepCases } from "./experiments.ts";
import { type Method, measure, type Row, type RunTrials, toCsv } from "./measure.ts";
import { convergenceFigure, snapshotFigure } from "./one-draw.ts";
import { page, type Section, type Table } from "./page.ts";

interface Study {
  /** Contents by file name. */
  readonly files: ReadonlyMap<string, string>;
  /** The paper's headline beside ours, as the rows of a table under `HEADLINE_COLUMNS`. */
  readonly headline: readonly (readonly string[])[];
}

type Drawn = Figure & Section;

/** The loads that the table of schedules shows. schedules.csv has them all. */
const TABLE_ETAS = [0.6, 0.8, 0.9];

/** A single draw has no interval. */
function cell({ survivability: { mean, ci95 } }: Row): string {
  if (!Number.isFinite(ci95)) return percent(mean);
  return `${percent(mean)} ± ${ci95 <= 1 ? (100 * ci95).toFixed(1) : "over 100"}`;
}

function headlineOf(rows: readonly Row[]): string[][] {
  const shown = rows.filter(({ labels }) => labels.traffic === "hotspot" && labels.eta === HEADLINE_ETA);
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
      note:
        "A helper needs both a good channel and spare, so the helpers need not be the nearest cells. " +
        "The paper maximizes what the helpers can take, whatever the demand. So their shares, each of its own cable, can add up to several times what the cut cell has to send.",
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

function scheduleTable(rows: readonly Row[]): Table {
  const lines = PRESET_NAMES.flatMap((preset) =>
    SCHEDULE_ANTENNAS.flatMap((antennas) =>
      TABLE_ETAS.map((eta) => {
        const own = rows.filter(
          ({ labels }) => labels.preset === preset && labels.antennas === antennas && labels.eta === eta,
        );
        return [preset, `${antennas}`, `${eta}`, ...own.map(cell)];
      }),
    ),
  );
  return {
    caption: "Survivability under uniform traffic",
    columns: ["Preset", "N", "η", "One slot, no RIS", "Schedule, no RIS", "One slot, RIS", "Schedule, RIS"],
    rows: lines,
  };
}

function schedulesSection(rows: readonly Row[], method: Method): Drawn {
  return {
    ...schedulesFigure(rows, method),
    name: "schedules",
    note:
      "The paper sends to at most N helpers at once. A schedule takes turns among sets of helpers under one pattern, " +
      "so it reaches the spare of every cable. Where the curves coincide, turns add nothing.",
    csv: "schedules.csv",
    table: scheduleTable(rows),
  };
}

export async function runStudy(method: Method, run: RunTrials): Promise<Study> {
  const tables = [loadCases(), scheduleCases(), ...SWEEPS.map(sweepCases)];
  const [loadRows = [], scheduleRows = [], ...sweepRows] = await measure(tables, method, run);
  const files = new Map([
    ["results.csv", toCsv(loadRows)],
    ["schedules.csv", toCsv(scheduleRows, { withRate: false })],
  ]);
  const paper = paperFigures(loadRows, method);
  const sweeps = SWEEPS.map((sweep, index): Drawn => {
    const name = `sweep-${sweep.name}`;
    files.set(`${name}.csv`, toCsv(sweepRows[index]!));
    return { ...sweepFigure(sweep, sweepRows[index]!, method), name, note: sweep.note, csv: `${name}.csv` };
  });
  const beyond = [schedulesSection(scheduleRows, method), ...sweeps];
  for (const figure of [...paper, ...beyond]) files.set(`${figure.name}.svg`, await toSvg(figure));
  const headline = headlineOf(loadRows);
  files.set("index.html", page(describeMethod(method), headline, paper, beyond));
  return { files, headline };
}

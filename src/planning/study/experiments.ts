// What the study measures: the points of the paper's Figures 4 and 5, and beyond them schedules and four sweeps.
import { evenStates } from "../../model/complex.ts";
import { type Environment, PRESET_NAMES, PRESETS, type PresetName } from "../../radio/environment.ts";
import type { Scenario } from "../../radio/generate.ts";
import { hotspot, TRAFFIC_PATTERNS, type TrafficName } from "../../radio/traffic.ts";
import type { Setup } from "./trial.ts";

/** The values that name a point. They are the first columns of its CSV row, in this order. */
export type Labels = Readonly<Record<string, string | number | boolean>>;

export interface Case {
  readonly labels: Labels;
  readonly setup: Setup;
}

/** The load at which the paper reports 58% without a RIS and 72% with one. */
export const HEADLINE_ETA = 0.8;

const ETAS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1];

/** Figure 4 compares the traffic patterns at N = 4. Figure 5 compares numbers of antennas under uniform traffic. */
const CURVES: readonly (readonly [TrafficName, antennas: number])[] = [
  ["hotspot", 4],
  ["uniform", 2],
  ["uniform", 4],
  ["uniform", 6],
];

export function headlineScenario(preset: PresetName): Scenario {
  return { environment: PRESETS[preset], traffic: hotspot(HEADLINE_ETA) };
}

function withEnvironment(scenario: Scenario, change: Partial<Environment>): Scenario {
  return { ...scenario, environment: { ...scenario.environment, ...change } };
}

/** Without the RIS, nothing about it matters. Dropping it lets a sweep's points share one set of such trials. */
function setupOf(preset: PresetName, scenario: Scenario, ris: boolean, csiError = 0): Setup {
  if (ris) return { scenario, ris, csiError };
  const { environment, traffic } = withEnvironment(scenario, {
    elements: 0,
    risDistanceM: PRESETS[preset].risDistanceM,
  });
  return { scenario: { environment, traffic }, ris, csiError };
}

function loadSetup(preset: PresetName, traffic: TrafficName, antennas: number, ris: boolean, eta: number): Setup {
  return setupOf(
    preset,
    { environment: { ...PRESETS[preset], antennas }, traffic: TRAFFIC_PATTERNS[traffic](eta) },
    ris,
  );
}

export function loadCases(): Case[] {
  return PRESET_NAMES.flatMap((preset) =>
    CURVES.flatMap(([traffic, antennas]) =>
      [false, true].flatMap((ris) =>
        ETAS.map((eta) => ({
          labels: { preset, traffic, antennas, ris, eta },
          setup: loadSetup(preset, traffic, antennas, ris, eta),
        })),
      ),
    ),
  );
}

/** Figure 5's, and the one chain that many mmWave radios have. */
export const SCHEDULE_ANTENNAS = [1, 2, 4, 6];

/** The points of Figure 5, each with one slot and with a schedule. */
export function scheduleCases(): Case[] {
  return PRESET_NAMES.flatMap((preset) =>
    SCHEDULE_ANTENNAS.flatMap((antennas) =>
      [false, true].flatMap((ris) =>
        ETAS.flatMap((eta) => {
          const labels = { preset, antennas, ris, eta };
          const setup = loadSetup(preset, "uniform", antennas, ris, eta);
          return [
            { labels: { ...labels, slots: "one" }, setup },
            { labels: { ...labels, slots: "schedule" }, setup: { ...setup, schedule: true } },
          ];
        }),
      ),
    ),
  );
}

/** One parameter, varied around the headline scenario. */
export interface Sweep {
  /** The name of its files. */
  readonly name: string;
  readonly title: string;
  readonly note: string;
  readonly column: string;
  readonly axis: string;
  readonly scale: "linear" | "log" | "point";
  readonly points: (base: Scenario) => readonly { value: string | number; scenario: Scenario; csiError?: number }[];
}

export const SWEEPS: readonly Sweep[] = [
  {
    name: "bits",
    title: "Bits per element",
    note: "Each element has 2^bits evenly spaced phases. The paper assumes any phase.",
    column: "bits",
    axis: "Bits per element",
    scale: "point",
    points: (base) => [
      ...[1, 2, 3, 4].map((bits) => ({ value: bits, scenario: { ...base, states: evenStates(bits) } })),
      { value: "continuous", scenario: base },
    ],
  },
  {
    name: "surface-size",
    title: "Surface size",
    note: "Table I has 512 elements.",
    column: "elements",
    axis: "Elements, M",
    scale: "log",
    points: (base) =>
      [64, 128, 256, 512, 1024, 2048].map((elements) => ({
        value: elements,
        scenario: withEnvironment(base, { elements }),
      })),
  },
  {
    name: "ris-distance",
    title: "RIS distance",
    note: "The RIS stands at a random bearing from the cut cell. The paper does not say how far away.",
    column: "ris_distance_m",
    axis: "Cut cell to RIS (m)",
    scale: "log",
    points: (base) =>
      [5, 10, 20, 50, 100].map((risDistanceM) => ({
        value: risDistanceM,
        scenario: withEnvironment(base, { risDistanceM }),
      })),
  },
  {
    name: "csi-error",
    title: "CSI error",
    note:
      "The solver sees every link with this relative error. Its plan is scored on the true channels, " +
      "each stream at the rate that they support. The paper assumes no error.",
    column: "csi_error",
    axis: "Relative CSI error",
    scale: "linear",
    points: (base) => [0, 0.1, 0.2, 0.4, 0.6].map((csiError) => ({ value: csiError, scenario: base, csiError })),
  },
];

export function sweepCases({ column, points }: Sweep): Case[] {
  return PRESET_NAMES.flatMap((preset) =>
    [false, true].flatMap((ris) =>
      points(headlineScenario(preset)).map(({ value, scenario, csiError }) => ({
        labels: { preset, ris, [column]: value },
        setup: setupOf(preset, scenario, ris, csiError),
      })),
    ),
  );
}

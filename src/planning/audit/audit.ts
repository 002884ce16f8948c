import { RIS_RANGE_M, type Site, type Sites, surfaceIndices } from "../../files/sites/sites.ts";
import type { PresetName } from "../../radio/environment.ts";
import { neighbourLists } from "../../radio/layout.ts";
import { counted, percent, quoted, someOf } from "../../support/text.ts";
import { runOnAllCores } from "../../support/worker-pool.ts";
import type { Verdict } from "./cut.ts";
import { assumedRis, type Cell, type Cut, type Model } from "./network.ts";
import type { Remedy } from "./remedy.ts";

/** Rows this close share a mast and a cable, so they are cut together and cannot help each other. */
export const MAST_RADIUS_M = 5;

export interface Settings extends Model {
  readonly preset: PresetName;
  /** The load of a cell that states none, as a share of its capacity. */
  readonly eta: number;
  /** Gives a RIS to each cell that has none in range. */
  readonly assumeRis: boolean;
  /** How many cells may help one, the far neighbours included. */
  readonly reach: number;
}

interface Outcome extends Verdict {
  /** Absent for a cell that survives in full. */
  readonly remedy: Remedy | undefined;
}

export interface Finding extends Cell, Outcome {}

export interface Audit {
  /** The weakest first. */
  readonly findings: readonly Finding[];
  readonly surfaces: readonly Site[];
  readonly settings: Settings;
  /** One sentence for each assumption that the result rests on, and that the sites file did not state. */
  readonly assumptions: readonly string[];
}

function cellOf({ id, xM, yM, zM, place, ...site }: Site, { environment, eta }: Settings): Cell {
  const capacityBps = site.capacityBps ?? environment.capacityBps;
  const loadBps = { up: site.loadBps ?? eta * capacityBps, down: site.downLoadBps ?? 0 };
  return { id, xM, yM, zM, place, capacityBps, loadBps, antennas: site.antennas ?? environment.antennas };
}

function cutsOf(sites: Sites, model: Settings): Cut[] {
  const { environment, assumeRis, reach } = model;
  const cells = sites.cells.map((site) => cellOf(site, model));
  const surfaces = surfaceIndices(sites);
  // Of two neighbours at one distance the earlier is taken, and the order of the rows must not decide that.
  const byPosition = cells.toSorted((a, b) => a.xM - b.xM || a.yM - b.yM);
  const lists = neighbourLists(byPosition, reach);
  const neighboursOf = new Map(byPosition.map((cell, index) => [cell, lists[index]!.map((at) => byPosition[at]!)]));
  return cells.map((cell, index) => {
    const ris = sites.surfaces[surfaces[index] ?? -1] ?? (assumeRis ? assumedRis(model, cell) : undefined);
    const neighbours = neighboursOf.get(cell)!.map((each, rank) => ({ ...each, far: rank >= environment.neighbours }));
    return { model, cell, neighbours, ris: environment.elements > 0 ? ris : undefined };
  });
}

/** Most often the sign of a load in the wrong unit, or of a capacity that the file leaves out. */
function overloadNotes(cells: readonly Cell[]): string[] {
  const over = cells.filter(({ loadBps, capacityBps }) => Math.max(loadBps.up, loadBps.down) > capacityBps);
  if (over.length === 0) return [];
  const names = someOf(over.map(({ id }) => quoted(id)));
  return [`The load is more than the cable can carry at ${names}. Check its unit, and the capacity.`];
}

function assumptionsOf({ cells, surfaces, notes }: Sites, settings: Settings): string[] {
  const { environment: env, preset, draws, seed, eta, bits, assumeRis, maxSlots, guardShare, reach } = settings;
  const byDefault = (key: keyof Site, what: string): string[] => {
    const count = cells.filter((cell) => cell[key] === undefined).length;
    return count === 0 ? [] : [`For ${count === cells.length ? "every cell" : counted(count, "cell")}, the ${what}.`];
  };
  const radio = `${env.carrierHz / 1e9} GHz, ${env.bandwidthHz / 1e6} MHz, ${env.powerW} W, a path-loss exponent of ${env.directExponent}`;
  const elements = `${env.elements} elements of ${bits === undefined ? "any phase" : counted(bits, "bit")} (--elements, --bits)`;
  const further = reach > env.neighbours ? `, or the ${reach} nearest where those lack spare` : "";
  const listed =
    surfaces.length > 0 ? `Each cell uses the nearest listed RIS within ${RIS_RANGE_M} m.` : "The file lists no RIS.";
  const assumed = assumeRis
    ? `A cell with none is given one ${env.risDistanceM} m away (--ris-distance-m).`
    : "--assume-ris gives one to each cell that has none.";
  return [
    `The channels are modelled, not measured: ${counted(draws, "draw")} (--draws) with seed ${seed} from the ${preset} preset (--preset), ` +
      `at ${radio} and ${env.extraLossDb} dB of extra loss. No building or hill is in the model.`,
    `One cable is cut at a time, and the ${env.neighbours} nearest cells may help${further} (--neighbours).`,
    `A schedule has at most ${counted(maxSlots, "slot")} in each direction (--max-slots). ` +
      `Where there are several, each loses ${percent(guardShare)} of the frame to its guard time (--guard-share).`,
    ...byDefault("capacityBps", `capacity is taken as ${env.capacityBps / 1e6} Mbit/s (--capacity-bps)`),
    ...byDefault("loadBps", `load is taken as ${percent(eta)} of the capacity (--eta)`),
    ...byDefault("downLoadBps", "downlink load is taken as 0 (the column down_load_mbps)"),
    ...byDefault("antennas", `antennas are taken as ${env.antennas} (--antennas)`),
    `${listed} ${assumed} A RIS has ${elements}.`,
    ...notes,
    ...overloadNotes(cells.map((site) => cellOf(site, settings))),
  ];
}

/** Cuts each cell in turn, on every core. */
export async function runAudit(sites: Sites, settings: Settings, onCell: () => void): Promise<Audit> {
  const cuts = cutsOf(sites, settings);
  const outcomes = await runOnAllCores<Cut, Outcome>(
    new URL("../../../dist/planning/audit/worker.js", import.meta.url),
    cuts,
    onCell,
  );
  const findings = cuts.map(({ cell }, index) => ({ ...cell, ...outcomes[index]! }));
  findings.sort((a, b) => a.survivability - b.survivability);
  return { findings, surfaces: sites.surfaces, settings, assumptions: assumptionsOf(sites, settings) };
}

import { RIS_RANGE_M, type Site, type Sites, surfaceIndices } from "../../files/sites/sites.ts";
import type { PresetName } from "../../radio/environment.ts";
import { neighbourLists, placeRis } from "../../radio/layout.ts";
import { Random } from "../../support/random.ts";
import { counted, percent } from "../../support/text.ts";
import { runOnAllCores } from "../../support/worker-pool.ts";
import type { Cell, Cut, Model, Verdict } from "./cut.ts";

export interface Settings extends Model {
  readonly preset: PresetName;
  /** The load of a cell that states none, as a share of its capacity. */
  readonly eta: number;
  /** Gives a RIS to each cell that has none in range. */
  readonly assumeRis: boolean;
}

export interface Finding extends Cell, Verdict, Pick<Site, "place"> {}

export interface Audit {
  /** The weakest first. */
  readonly findings: readonly Finding[];
  readonly surfaces: readonly Site[];
  readonly settings: Settings;
  /** Sentences on all that the result rests on and the file did not say. */
  readonly assumptions: readonly string[];
}

function cutsOf(sites: Sites, model: Settings): Cut[] {
  const { environment, eta, assumeRis, seed } = model;
  const cells = sites.cells.map(({ capacityBps = environment.capacityBps, loadBps, antennas, ...site }) => ({
    ...site,
    capacityBps,
    loadBps: loadBps ?? eta * capacityBps,
    antennas: antennas ?? environment.antennas,
  }));
  const [neighbours, surfaces] = [neighbourLists(cells, environment.neighbours), surfaceIndices(sites)];
  return cells.map((cell, index) => {
    const assumed = assumeRis ? placeRis(cell, environment.risDistanceM, new Random(seed, cell.id, "ris")) : undefined;
    const ris = environment.elements > 0 ? (sites.surfaces[surfaces[index] ?? -1] ?? assumed) : undefined;
    return { model, cell, neighbours: neighbours[index]!.map((other) => cells[other]!), ris };
  });
}

function assumptionsOf({ cells, surfaces, notes }: Sites, settings: Settings): string[] {
  const { environment: env, preset, draws, seed, eta, bits, assumeRis } = settings;
  const byDefault = (key: keyof Site, what: string): string[] => {
    const count = cells.filter((cell) => cell[key] === undefined).length;
    return count === 0 ? [] : [`For ${count === cells.length ? "every cell" : counted(count, "cell")}, the ${what}.`];
  };
  const radio = `${env.carrierHz / 1e9} GHz, ${env.bandwidthHz / 1e6} MHz, ${env.powerW} W, a path-loss exponent of ${env.directExponent}`;
  const elements = `${env.elements} elements of ${bits === undefined ? "any phase" : counted(bits, "bit")} (--elements, --bits)`;
  const listed =
    surfaces.length > 0 ? `Each cell uses the nearest listed RIS within ${RIS_RANGE_M} m.` : "The file lists no RIS.";
  const assumed = assumeRis
    ? `A cell with none is given one ${env.risDistanceM} m away (--ris-distance-m).`
    : "--assume-ris gives one to each cell that has none.";
  return [
    `The channels are modelled, not measured: ${counted(draws, "draw")} (--draws) with seed ${seed} from the ${preset} preset (--preset), ` +
      `at ${radio} and ${env.extraLossDb} dB of extra loss. No building or hill is in the model.`,
    `One cable is cut at a time, and the ${env.neighbours} nearest cells may help (--neighbours).`,
    ...byDefault("capacityBps", `capacity is taken as ${env.capacityBps / 1e6} Mbit/s (--capacity-bps)`),
    ...byDefault("loadBps", `load is taken as ${percent(eta)} of the capacity (--eta)`),
    ...byDefault("antennas", `antennas are taken as ${env.antennas} (--antennas)`),
    `${listed} ${assumed}${surfaces.length > 0 || assumeRis ? ` A RIS has ${elements}.` : ""}`,
    ...notes,
  ];
}

/** Cuts each cell in turn, on every core. */
export async function runAudit(sites: Sites, settings: Settings, onCell: () => void): Promise<Audit> {
  const cuts = cutsOf(sites, settings);
  const verdicts = await runOnAllCores<Cut, Verdict>(
    new URL("../../../dist/planning/audit/worker.js", import.meta.url),
    cuts,
    onCell,
  );
  const findings = cuts.map(({ cell }, index) => ({ ...cell, ...verdicts[index]! }));
  findings.sort((a, b) => a.survivability - b.survivability);
  return { findings, surfaces: sites.surfaces, settings, assumptions: assumptionsOf(sites, settings) };
}

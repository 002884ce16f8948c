import { dirname, resolve } from "node:path";
import type { Sites } from "../files/sites/sites.ts";
import { readYaml } from "../files/yaml.ts";
import { evenStates, polar } from "../model/complex.ts";
import { PRESETS } from "../radio/environment.ts";
import { gridPoints, nearest, neighbourLists, type Point, placeRis, REACH } from "../radio/layout.ts";
import { InputError } from "../support/errors.ts";
import { Random } from "../support/random.ts";
import { check, KeyError } from "../support/schema-issue.ts";
import type { TlsFiles } from "../support/tls.ts";
import { checkNames, checkWhole } from "./checks.ts";
import type { CellConfig, Config, SurfaceConfig } from "./config.ts";
import { controlsIn, resolveControls } from "./descriptor.ts";
import { type ConfigFile, type ConfigInput, configSchema } from "./schema.ts";
import { type Listing, listSites, sitesNamedBy } from "./sites.ts";

type ListedCell = Listing["cells"][number];
type ListedSurface = Listing["surfaces"][number];

/**
 * Reads a config or an xApp descriptor. Files that it names are found from its own folder. `onSitesFile` is told the
 * path of the sites file before that is read.
 */
export async function readConfig(path: string, onSitesFile?: (path: string) => void): Promise<Config> {
  const config = await readYaml(path, async (file) => {
    const sites = await sitesNamedBy(controlsIn(file), path, onSitesFile);
    return resolveControls(file, (input) => resolveConfig(input, sites));
  });
  const beside = (tls: TlsFiles | undefined): TlsFiles | undefined =>
    tls && Object.fromEntries(Object.entries(tls).map(([key, file]) => [key, resolve(dirname(path), file)]));
  const { https } = config.gateway;
  return {
    ...config,
    gateway: {
      ...config.gateway,
      https: https && { ...https, ...beside({ certFile: https.certFile, keyFile: https.keyFile }) },
    },
    bus: { ...config.bus, tls: beside(config.bus.tls) },
    controllers: { tls: beside(config.controllers.tls) },
  };
}

/** Checks a config that a program has put together, with the keys of the YAML file. */
export function parseConfig(input: ConfigInput): Config {
  try {
    return resolveConfig(input);
  } catch (error) {
    throw error instanceof KeyError ? new InputError(`in the config, ${error.message}.`) : error;
  }
}

/** Fills in what the file leaves out, and checks it. `sites` is the file that it names, already read. Throws a `KeyError`. */
export function resolveConfig(input: unknown, sites?: Sites): Config {
  const file = check(configSchema, input);
  const { version: _version, grid: _grid, sites: _sites, ...settings } = file;
  const listing = listingOf(file, sites);
  checkNames(listing);
  const cells = placeCells(file, listing.cells);
  const surfaces = placeSurfaces(file, listing.surfaces, cells);
  const config = { ...settings, observe: false, cells: byId(cells), surfaces: byId(surfaces) };
  checkWhole(config);
  return config;
}

function byId<T extends { readonly id: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item) => [item.id, item]));
}

function listingOf(file: ConfigFile, sites: Sites | undefined): Listing {
  if (file.sites && (file.grid || file.cells || file.surfaces)) {
    throw new KeyError(["sites"], "has its own cells and surfaces. Remove it, or remove the grid and the lists");
  }
  if (file.grid && (file.cells || file.surfaces)) {
    throw new KeyError(["grid"], "makes its own cells and surfaces. Remove it, or remove the lists");
  }
  if (file.sites) return listSites(sites, file.sites);
  if (file.grid) return listGrid(file, file.grid);
  if (!file.cells)
    throw new KeyError(["cells"], "is missing. List the cells, or ask for a grid of them, or name a sites file");
  return { cells: file.cells, surfaces: file.surfaces ?? [] };
}

function listGrid({ simulator }: ConfigFile, grid: NonNullable<ConfigFile["grid"]>): Listing {
  const { spacingM, risDistanceM } = PRESETS[simulator.preset];
  const { controller, elements, bits, capacityBps, surfaces: count = grid.cells } = grid;
  if (count > grid.cells) throw new KeyError(["grid", "surfaces"], `must be at most the ${grid.cells} cells`);
  const points = gridPoints(grid.cells, spacingM);
  const surfaces = Array.from({ length: count }, (_, index) => {
    const id = `ris-${index}`;
    const host = points[Math.floor((index * grid.cells) / count)]!;
    return { id, controller, elements, bits, ...placeRis(host, risDistanceM, new Random(simulator.seed, id)) };
  });
  const cells = points.map((point, index) => {
    const ris = surfaces[count === grid.cells ? index : (nearest(surfaces, point, 1)[0] ?? -1)]?.id;
    return { id: `cell-${index}`, ...point, capacityBps, ris, priority: 0 };
  });
  return { cells, surfaces };
}

function statedPoint({ xM, yM }: Partial<Point>, path: readonly PropertyKey[]): Point | undefined {
  if (xM !== undefined && yM !== undefined) return { xM, yM };
  if (xM === undefined && yM === undefined) return undefined;
  throw new KeyError(path, "has only one of x_m and y_m. Give both or neither");
}

function placeCells({ simulator }: ConfigFile, listed: readonly ListedCell[]): CellConfig[] {
  const { spacingM, neighbours: nearestCount } = PRESETS[simulator.preset];
  const stated = listed.map((cell, index) => statedPoint(cell, ["cells", index]));
  const unplaced = stated.indexOf(undefined);
  if (unplaced >= 0 && stated.some(Boolean)) {
    throw new KeyError(["cells", unplaced], "has no x_m and y_m, though others do. Place every cell or none");
  }
  const points = unplaced < 0 ? (stated as Point[]) : gridPoints(listed.length, spacingM);
  const nearestLists = listed.every(({ neighbours }) => neighbours) ? [] : neighbourLists(points, REACH);
  const nearestTo = (index: number, from: number, to: number): string[] =>
    nearestLists[index]!.slice(from, to).map((other) => listed[other]!.id);
  return listed.map(
    ({ id, capacityBps, loadBps, downLoadBps = 0, ris, priority, neighbours, farNeighbours }, index) => ({
      id,
      ...points[index]!,
      capacityBps,
      loadBps,
      downLoadBps,
      neighbours: neighbours ?? nearestTo(index, 0, nearestCount),
      farNeighbours: farNeighbours ?? (neighbours ? [] : nearestTo(index, nearestCount, REACH)),
      ris,
      priority,
    }),
  );
}

function placeSurfaces(file: ConfigFile, listed: readonly ListedSurface[], cells: CellConfig[]): SurfaceConfig[] {
  const { preset, seed } = file.simulator;
  const firstUser = new Map(cells.toReversed().map((cell) => [cell.ris, cell]));
  return listed.map(({ id, controller, elements, bits, states, ...place }, index) => ({
    id,
    ...(statedPoint(place, ["surfaces", index]) ??
      placeRis(firstUser.get(id) ?? cells[0]!, PRESETS[preset].risDistanceM, new Random(seed, id))),
    controller,
    elements,
    states: states?.map(({ gain, phaseDeg }) => polar(gain, (phaseDeg * Math.PI) / 180)) ?? evenStates(bits!),
  }));
}

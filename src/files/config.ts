import { dirname, resolve } from "node:path";
import { evenStates, polar } from "../model/complex.ts";
import { type CellConfig, type Config, type SurfaceConfig, someOf } from "../model/config.ts";
import { type ConfigFile, type ConfigInput, configSchema } from "../model/config-schema.ts";
import { InputError } from "../model/errors.ts";
import { LIMITS } from "../model/limits.ts";
import { Random } from "../model/random.ts";
import { check, KeyError } from "../model/schema-issue.ts";
import type { TlsFiles } from "../model/tls.ts";
import { PRESETS } from "../radio/environment.ts";
import { gridPoints, nearest, type Point, placeRis } from "../radio/layout.ts";
import { resolveControls } from "./descriptor.ts";
import { readYaml } from "./yaml.ts";

type ListedCell = NonNullable<ConfigFile["cells"]>[number];
type ListedSurface = NonNullable<ConfigFile["surfaces"]>[number];

interface Listing {
  readonly cells: readonly ListedCell[];
  readonly surfaces: readonly ListedSurface[];
}

/** Reads a config or an xApp descriptor. Files that it names are found from its own folder. */
export async function readConfig(path: string): Promise<Config> {
  const config = await readYaml(path, (file) => resolveControls(file, resolveConfig));
  const beside = (tls: TlsFiles | undefined): TlsFiles | undefined =>
    tls && Object.fromEntries(Object.entries(tls).map(([key, file]) => [key, resolve(dirname(path), file)]));
  return {
    ...config,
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

/** Fills in what the file leaves out, and checks what no single key can show. Throws a `KeyError`. */
export function resolveConfig(input: unknown): Config {
  const file = check(configSchema, input);
  const { version: _version, grid: _grid, ...settings } = file;
  const listing = listingOf(file);
  checkNames(listing);
  const cells = placeCells(file, listing.cells);
  const surfaces = placeSurfaces(file, listing.surfaces, cells);
  const config = { ...settings, observe: false, cells: byId(cells), surfaces: byId(surfaces) };
  checkSizes(config);
  checkCellsNamed(config);
  checkBfd(config);
  checkE2(config);
  return config;
}

function byId<T extends { readonly id: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item) => [item.id, item]));
}

function listingOf(file: ConfigFile): Listing {
  if (file.grid && (file.cells || file.surfaces)) {
    throw new KeyError(["grid"], "makes its own cells and surfaces. Remove it, or remove the lists");
  }
  if (file.grid) return listGrid(file, file.grid);
  if (!file.cells) throw new KeyError(["cells"], "is missing. List the cells, or ask for a grid of them");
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

function uniqueNames(key: string, items: readonly { readonly id: string }[]): Set<string> {
  const names = new Set<string>();
  for (const [index, { id }] of items.entries()) {
    if (names.has(id)) throw new KeyError([key, index, "id"], `is "${id}" again. Give each its own name`);
    names.add(id);
  }
  return names;
}

function checkNames(listing: Listing): void {
  const cells = uniqueNames("cells", listing.cells);
  const surfaces = uniqueNames("surfaces", listing.surfaces);
  for (const [index, { id, ris, neighbours = [] }] of listing.cells.entries()) {
    if (ris !== undefined && !surfaces.has(ris)) {
      throw new KeyError(
        ["cells", index, "ris"],
        `is the unknown surface "${ris}". The surfaces are ${someOf(surfaces)}`,
      );
    }
    for (const [place, name] of neighbours.entries()) {
      const path = ["cells", index, "neighbours", place];
      if (!cells.has(name)) throw new KeyError(path, `is the unknown cell "${name}". The cells are ${someOf(cells)}`);
      if (name === id) throw new KeyError(path, "is the cell itself. Remove it");
      if (neighbours.indexOf(name) < place) throw new KeyError(path, `is "${name}" again. Name each neighbour once`);
    }
  }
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
  const nearestTo = (index: number): string[] =>
    nearest(points, points[index]!, nearestCount + 1)
      .filter((other) => other !== index)
      .slice(0, nearestCount)
      .map((other) => listed[other]!.id);
  return listed.map(({ id, capacityBps, loadBps, ris, priority, neighbours }, index) => ({
    id,
    ...points[index]!,
    capacityBps,
    loadBps,
    neighbours: neighbours ?? nearestTo(index),
    ris,
    priority,
  }));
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

function checkSizes({ cells, surfaces, radio }: Config): void {
  for (const [index, { neighbours, ris }] of [...cells.values()].entries()) {
    const elements = surfaces.get(ris ?? "")?.elements ?? 0;
    const entries = neighbours.length * radio.rxAntennas * (radio.antennas + elements) + elements * radio.antennas;
    if (entries > LIMITS.channelEntries) {
      const complaint = `would have ${entries} channel entries, past the limit of ${LIMITS.channelEntries}`;
      throw new KeyError(["cells", index], `${complaint}. Give it fewer neighbours, antennas or elements`);
    }
  }
}

/** The sections about the outside world name cells, which must exist. */
function checkCellsNamed({ cells, bfd, ves, e2 }: Config): void {
  const lists: [path: string[], entries: readonly { readonly cell: string }[]][] = [
    [["bfd", "sessions"], bfd.sessions],
    [["ves", "sources"], ves.sources],
    [["e2", "nodes"], e2.nodes],
  ];
  for (const [path, entries] of lists) {
    const index = entries.findIndex(({ cell }) => !cells.has(cell));
    if (index < 0) continue;
    throw new KeyError(
      [...path, index, "cell"],
      `is the unknown cell "${entries[index]!.cell}". The cells are ${someOf(cells.keys())}`,
    );
  }
}

function checkBfd({ bfd }: Config): void {
  const paths = new Set<string>();
  for (const [index, { peer, local, multihop }] of bfd.sessions.entries()) {
    const place = ["bfd", "sessions", index];
    const path = `${peer} ${local} ${multihop}`;
    if (paths.has(path)) throw new KeyError(place, `joins ${local} and ${peer} again. BFD has one session for a path`);
    paths.add(path);
  }
}

function checkE2({ e2, ric }: Config): void {
  if (e2.nodes.length > 0 && !(ric?.e2Manager && ric.subscriptionManager)) {
    throw new KeyError(["e2", "nodes"], "need the RIC's URLs. Give ric.e2_manager and ric.subscription_manager");
  }
  for (const key of ["name", "cell"] as const) {
    const seen = new Set<string>();
    for (const [index, node] of e2.nodes.entries()) {
      if (seen.has(node[key]))
        throw new KeyError(["e2", "nodes", index, key], `is "${node[key]}" again. Map one node to each cell`);
      seen.add(node[key]);
    }
  }
}

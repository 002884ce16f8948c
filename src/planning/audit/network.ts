// One cut cell and what lies around it, and the problem that a draw of its channels poses.
import { evenStates } from "../../model/complex.ts";
import type { BothWays, Direction } from "../../model/direction.ts";
import { drawChannels } from "../../radio/channel-model.ts";
import { checkSize } from "../../radio/check-problem.ts";
import type { ComplexArray } from "../../radio/complex-array.ts";
import type { Environment } from "../../radio/environment.ts";
import type { Place } from "../../radio/globe.ts";
import { type Point, placeRis } from "../../radio/layout.ts";
import type { Problem } from "../../radio/problem.ts";
import { Random } from "../../support/random.ts";

export interface Model {
  readonly environment: Environment;
  /** Absent: any phase. */
  readonly bits: number | undefined;
  readonly draws: number;
  readonly seed: number;
  /** In each direction. */
  readonly maxSlots: number;
  /** The share of the frame that each slot costs, where there are several. */
  readonly guardShare: number;
}

export interface Cell extends Point {
  readonly id: string;
  /** Absent for a file in metres. */
  readonly place?: Place;
  readonly capacityBps: number;
  readonly loadBps: BothWays;
  readonly antennas: number;
}

interface Neighbour extends Cell {
  /** Only near neighbours are sounded, so the RIS cannot be aimed at a far one. */
  readonly far?: boolean;
}

export interface Cut {
  readonly model: Model;
  readonly cell: Cell;
  /** The nearest first. */
  readonly neighbours: readonly Neighbour[];
  readonly ris: Point | undefined;
}

/** Seeded by the position as the file gives it, so that neither the cell's name nor other rows change its draws. */
function randomFor({ seed }: Model, { place, xM, yM }: Cell, purpose: string | number): Random {
  return new Random(seed, String(place ? [place.latDeg, place.lonDeg] : [xM, yM]), purpose);
}

/** Where a RIS stands that the file does not list. */
export function assumedRis(model: Model, cell: Cell): Point {
  return placeRis(cell, model.environment.risDistanceM, randomFor(model, cell, "ris"));
}

export function spareBpsOf({ capacityBps, loadBps }: Cell, direction: Direction): number {
  return Math.max(0, capacityBps - loadBps[direction]);
}

/** Sets each neighbour's rows to zero, from the first `keptRows` on. */
function zeroRows({ re, im }: ComplexArray, rxAntennas: number, keptRows: readonly number[]): void {
  const row = re.length / keptRows.length / rxAntennas;
  for (const [index, kept] of keptRows.entries()) {
    for (const part of [re, im]) part.fill(0, (index * rxAntennas + kept) * row, (index + 1) * rxAntennas * row);
  }
}

export function problemOf({ model, cell, neighbours, ris }: Cut, draw: number): Problem {
  const rxAntennas = Math.max(...neighbours.map(({ antennas }) => antennas));
  const environment = { ...model.environment, antennas: cell.antennas, rxAntennas };
  checkSize({ ...environment, neighbours: neighbours.length, txAntennas: cell.antennas });
  const channels = drawChannels(environment, cell, ris, neighbours, randomFor(model, cell, draw));
  // A problem has one number of receive antennas, so those that a neighbour lacks hear nothing.
  const directRows = neighbours.map(({ antennas }) => antennas);
  const reflectedRows = neighbours.map(({ antennas, far }) => (far ? 0 : antennas));
  zeroRows(channels.direct, rxAntennas, directRows);
  zeroRows(channels.risToCell, rxAntennas, reflectedRows);
  return {
    channels,
    spareBps: neighbours.map((neighbour) => spareBpsOf(neighbour, "up")),
    downSpareBps: neighbours.map((neighbour) => spareBpsOf(neighbour, "down")),
    demandBps: cell.loadBps.up,
    downDemandBps: cell.loadBps.down,
    bandwidthHz: environment.bandwidthHz,
    powerW: environment.powerW,
    noiseW: environment.noiseW,
    states: model.bits === undefined ? undefined : evenStates(model.bits),
  };
}

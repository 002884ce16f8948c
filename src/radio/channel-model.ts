// The paper's section IV: Rayleigh fading between cells, Rician fading to and from a RIS, close-in path loss.
import type { Random } from "../support/random.ts";
import { block, type ComplexArray, energy } from "./complex-array.ts";
import type { Environment } from "./environment.ts";
import { distanceM, type Point } from "./layout.ts";
import type { Channels } from "./problem.ts";

const LIGHT_M_PER_S = 299_792_458;

/** The model is flat, so the sine of each link's elevation at the RIS is drawn from ± this. */
const MAX_ELEVATION = 0.1;

function singles(length: number): ComplexArray {
  return { re: new Float32Array(length), im: new Float32Array(length) };
}

/** Power gain: free space over the first metre, and `exponent` from there on. */
export function pathGain(carrierHz: number, lengthM: number, exponent: number): number {
  return (LIGHT_M_PER_S / (4 * Math.PI * carrierHz)) ** 2 / Math.max(1, lengthM) ** exponent;
}

/** Independent entries from CN(0, power). */
export function scatter(length: number, power: number, random: Random): ComplexArray {
  const { re, im } = singles(length);
  const deviation = Math.sqrt(power / 2);
  for (let index = 0; index < length; index++) {
    re[index] = deviation * random.normal();
    im[index] = deviation * random.normal();
  }
  return { re, im };
}

/** The response of a half-wavelength array, filled row by row, to a wave with these direction sines. */
function steeringVector(length: number, columns: number, across: number, up: number): ComplexArray {
  const { re, im } = singles(length);
  for (let index = 0; index < length; index++) {
    const phaseRad = Math.PI * ((index % columns) * across + Math.floor(index / columns) * up);
    re[index] = Math.cos(phaseRad);
    im[index] = Math.sin(phaseRad);
  }
  return { re, im };
}

/** A cell's linear array stands at an unknown angle to the link. */
function cellSteering(antennas: number, random: Random): ComplexArray {
  return steeringVector(antennas, antennas, Math.sin(2 * Math.PI * random.uniform()), 0);
}

/** The RIS is a planar array whose rows run north to south: 32 × 16 at 512 elements. */
function risSteering(elements: number, ris: Point, cell: Point, random: Random): ComplexArray {
  const columns = 2 ** Math.ceil(Math.log2(elements) / 2);
  const across = Math.sin(Math.atan2(cell.yM - ris.yM, cell.xM - ris.xM));
  return steeringVector(elements, columns, across, MAX_ELEVATION * (2 * random.uniform() - 1));
}

/** The line of sight, `arrival` × `departure`ᵀ, plus scattering that is κ times weaker. */
function rician(
  env: Environment,
  lengthM: number,
  arrival: ComplexArray,
  departure: ComplexArray,
  random: Random,
): ComplexArray {
  const gain = pathGain(env.carrierHz, lengthM, env.risExponent);
  const scattered = gain / (1 + 10 ** (env.ricianDb / 10));
  const sight = Math.sqrt(gain - scattered);
  const rows = arrival.re.length;
  const columns = departure.re.length;
  const { re, im } = scatter(rows * columns, scattered, random);
  for (let row = 0; row < rows; row++) {
    const rowRe = sight * arrival.re[row]!;
    const rowIm = sight * arrival.im[row]!;
    for (let column = 0; column < columns; column++) {
      re[row * columns + column]! += rowRe * departure.re[column]! - rowIm * departure.im[column]!;
      im[row * columns + column]! += rowRe * departure.im[column]! + rowIm * departure.re[column]!;
    }
  }
  return { re, im };
}

function rxAntennasOf(env: Environment): number {
  return env.rxAntennas ?? env.antennas;
}

/** H: Nr × Nt. */
export function drawDirect(env: Environment, from: Point, to: Point, random: Random): ComplexArray {
  const gain = pathGain(env.carrierHz, distanceM(from, to), env.directExponent) / 10 ** (env.extraLossDb / 10);
  return scatter(rxAntennasOf(env) * env.antennas, gain, random);
}

/** G̃: M × Nt. */
export function drawCellToRis(env: Environment, cell: Point, ris: Point, random: Random): ComplexArray {
  const arrival = risSteering(env.elements, ris, cell, random);
  return rician(env, distanceM(cell, ris), arrival, cellSteering(env.antennas, random), random);
}

/** G: Nr × M. */
export function drawRisToCell(env: Environment, ris: Point, cell: Point, random: Random): ComplexArray {
  const arrival = cellSteering(rxAntennasOf(env), random);
  return rician(env, distanceM(ris, cell), arrival, risSteering(env.elements, ris, cell, random), random);
}

/** Equally long arrays, end to end, in single precision. */
export function stack(parts: readonly ComplexArray[]): ComplexArray {
  const length = parts[0]?.re.length ?? 0;
  const { re, im } = singles(parts.length * length);
  for (const [index, part] of parts.entries()) {
    re.set(part.re, index * length);
    im.set(part.im, index * length);
  }
  return { re, im };
}

/** The direct links come first, so that a seed gives the same ones whatever the RIS. */
export function drawChannels(
  env: Environment,
  cell: Point,
  ris: Point | undefined,
  neighbours: readonly Point[],
  random: Random,
): Channels {
  return {
    neighbours: neighbours.length,
    rxAntennas: rxAntennasOf(env),
    txAntennas: env.antennas,
    elements: ris ? env.elements : 0,
    direct: stack(neighbours.map((neighbour) => drawDirect(env, cell, neighbour, random))),
    cellToRis: ris ? drawCellToRis(env, cell, ris, random) : singles(0),
    risToCell: stack(ris ? neighbours.map((neighbour) => drawRisToCell(env, ris, neighbour, random)) : []),
  };
}

/** weightA·a + weightB·b, in single precision. */
export function weightedSum(a: ComplexArray, weightA: number, b: ComplexArray, weightB: number): ComplexArray {
  const { re, im } = singles(a.re.length);
  for (let index = 0; index < re.length; index++) {
    re[index] = weightA * a.re[index]! + weightB * b.re[index]!;
    im[index] = weightA * a.im[index]! + weightB * b.im[index]!;
  }
  return { re, im };
}

/** Each entry becomes √(1 − ε²)·h + ε·rms·CN(0, 1), which keeps the link's mean power. ε lies in [0, 1]. */
function perturbLink(link: ComplexArray, relativeError: number, random: Random): ComplexArray {
  const length = link.re.length;
  const error = scatter(length, (relativeError ** 2 * energy(link)) / length, random);
  return weightedSum(link, Math.sqrt(1 - relativeError ** 2), error, 1);
}

/** The channels as an imperfect estimate sees them, or after drift: `perturbLink` on every link. */
export function perturb(channels: Channels, relativeError: number, random: Random): Channels {
  const eachLink = (array: ComplexArray, links: number): ComplexArray =>
    stack(
      Array.from({ length: links }, (_, link) =>
        perturbLink(block(array, link, array.re.length / links), relativeError, random),
      ),
    );
  return {
    ...channels,
    direct: eachLink(channels.direct, channels.neighbours),
    risToCell: eachLink(channels.risToCell, channels.neighbours),
    cellToRis: perturbLink(channels.cellToRis, relativeError, random),
  };
}

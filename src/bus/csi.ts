// How a cell's CSI travels on the bus: one versioned set of float32, cut into chunks and put together again.
import { type Config, geometryOf, surfaceOf } from "../config/config.ts";
import { LIMITS } from "../model/limits.ts";
import { sum } from "../model/plan.ts";
import type { ComplexArray } from "../radio/complex-array.ts";
import type { Channels } from "../radio/problem.ts";
import { InputError } from "../support/errors.ts";
import { LruCache } from "../support/lru-cache.ts";
import type { CsiChunk, CsiHeader } from "./messages/telemetry.ts";

const CHUNK_BYTES = 262_144;
/** Real gains are far below 1, but a sounding can only split a cascade into G and G̃ up to a scale. */
const MAX_GAIN = 1e6;

export type CsiShape = Omit<CsiHeader, "version" | "ageMs" | "error" | "geometry">;

export interface CsiSet {
  readonly cell: string;
  readonly header: CsiHeader;
  readonly values: Float32Array;
}

/** The shape of a sounding of all this cell's neighbours. */
export function csiShapeOf(config: Config, id: string): CsiShape {
  const cell = config.cells.get(id);
  if (cell === undefined) throw new InputError(`the config has no cell "${id}"`);
  return {
    neighbours: cell.neighbours,
    ris: cell.ris ?? "",
    rxAntennas: config.radio.rxAntennas,
    txAntennas: config.radio.antennas,
    elements: surfaceOf(config, cell)?.elements ?? 0,
  };
}

function lengthsOf({ neighbours, rxAntennas, txAntennas, elements }: CsiShape): [number, number, number] {
  const rows = neighbours.length * rxAntennas;
  return [rows * txAntennas, rows * elements, elements * txAntennas];
}

function emptyValues(shape: CsiShape): Float32Array {
  const [direct, risToCell, cellToRis] = lengthsOf(shape);
  return new Float32Array(2 * (direct + risToCell + cellToRis));
}

/** The set's channels, sharing its memory. */
export function channelsOf({ header, values }: Omit<CsiSet, "cell">): Channels {
  let offset = 0;
  const take = (length: number): ComplexArray => {
    offset += 2 * length;
    return { re: values.subarray(offset - 2 * length, offset - length), im: values.subarray(offset - length, offset) };
  };
  const [direct, risToCell, cellToRis] = lengthsOf(header);
  const { neighbours, rxAntennas, txAntennas, elements } = header;
  const sizes = { neighbours: neighbours.length, rxAntennas, txAntennas, elements };
  return { ...sizes, direct: take(direct), risToCell: take(risToCell), cellToRis: take(cellToRis) };
}

export function packCsi(cell: string, header: CsiHeader, channels: Channels): CsiSet {
  const set = { cell, header, values: emptyValues(header) };
  const packed = channelsOf(set);
  for (const name of ["direct", "risToCell", "cellToRis"] as const) {
    packed[name].re.set(channels[name].re);
    packed[name].im.set(channels[name].im);
  }
  return set;
}

// Every platform that Node's WebAssembly SIMD runs well on is little-endian, as the wire is.
function bytesOf(values: Float32Array): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

function chunkCount(values: Float32Array): number {
  return Math.max(1, Math.ceil(values.byteLength / CHUNK_BYTES));
}

function sliceOf(values: Float32Array, index: number): Uint8Array {
  return bytesOf(values).subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES);
}

export function chunksOf({ cell, header, values }: CsiSet): CsiChunk[] {
  return Array.from({ length: chunkCount(values) }, (_, index) => ({
    cell,
    header,
    index,
    data: sliceOf(values, index),
  }));
}

/** The inverse of `chunksOf`, for chunks that are known to be of one set and in order. Nothing if some are missing. */
export function joinChunks(chunks: readonly CsiChunk[]): CsiSet | undefined {
  if (chunks.length === 0) return undefined;
  const { cell, header } = chunks[0]!;
  const values = emptyValues(header);
  const bytes = Buffer.concat(chunks.map(({ data }) => data));
  if (bytes.length !== values.byteLength) return undefined;
  bytesOf(values).set(bytes);
  return { cell, header, values };
}

/** The neighbours may be any: rows are matched by name, so CSI from under another config stays usable. */
function checkHeader(config: Config, cell: string, header: CsiHeader): void {
  const { neighbours: _, ...sizes } = csiShapeOf(config, cell);
  for (const [key, expected] of Object.entries(sizes)) {
    const found = header[key as keyof typeof sizes];
    if (found !== expected) throw new InputError(`its ${key} is "${found}", and the config's "${expected}"`);
  }
  if (new Set(header.neighbours).size < header.neighbours.length) throw new InputError("it names a neighbour twice");
  if (sum(lengthsOf(header)) > LIMITS.channelEntries)
    throw new InputError(`it has over ${LIMITS.channelEntries} entries`);
  if (header.geometry && header.geometry !== geometryOf(config, config.cells.get(cell)!)) {
    throw new InputError("it was sounded when the cell or its RIS stood elsewhere. Sound it again");
  }
}

interface PartialSet extends CsiSet {
  readonly received: Set<number>;
}

/** Gives out a set only when all of its chunks have come, so that two soundings never mix. */
export class CsiAssembler {
  readonly #process: { readonly config: Config };
  readonly #partial = new LruCache<string, PartialSet>(32);

  constructor(process: { readonly config: Config }) {
    this.#process = process;
  }

  /** Throws an `InputError` for CSI that does not fit the config, or that is not a set of gains. */
  add({ cell, header, index, data }: CsiChunk): CsiSet | undefined {
    checkHeader(this.#process.config, cell, header);
    const key = `${cell} ${header.version} ${header.neighbours}`;
    const set = this.#partial.obtain(key, () => ({ cell, header, values: emptyValues(header), received: new Set() }));
    const count = chunkCount(set.values);
    const slice = sliceOf(set.values, index);
    if (index >= count || data.length !== slice.length) {
      throw new InputError(`chunk ${index} has ${data.length} bytes, and should have ${slice.length}`);
    }
    slice.set(data);
    if (set.received.add(index).size < count) return undefined;

    this.#partial.delete(key);
    const bad = set.values.findIndex((value) => !(Math.abs(value) <= MAX_GAIN));
    if (bad >= 0) throw new InputError(`value ${bad} is ${set.values[bad]}, which is no channel gain`);
    return { cell, header, values: set.values };
  }
}

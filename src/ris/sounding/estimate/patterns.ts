// The patterns of a sounding. Each element that can move flips between two states along its own column of a Hadamard
// matrix, so every measurement says something of every element.
import type { Complex } from "../../../model/complex.ts";
import { type Pattern, type StuckElement, withStuck } from "../../../model/pattern.ts";
import { block, type ComplexArray, zeros } from "../../../radio/complex-array.ts";
import { InputError } from "../../../support/errors.ts";
import { Random } from "../../../support/random.ts";
import { assign, rowsOf } from "./algebra.ts";
import { correlate, type Hadamard, hadamardOfAtLeast, signAt } from "./hadamard.ts";

/** Columns that no element follows. What shows up in them is noise. */
const MIN_IDLE_COLUMNS = 15;

export interface SoundedSurface {
  readonly elements: number;
  readonly states: readonly Complex[];
  readonly stuck: readonly StuckElement[];
}

export interface Schedule extends SoundedSurface {
  readonly count: number;
  /** The states for a sign of 1 and of −1. */
  readonly pair: readonly [number, number];
  /** The elements that are not stuck. Entry i follows column i + 1. */
  readonly moving: readonly number[];
  readonly hadamard: Hadamard;
  /** Each pattern's row, shuffled so that a slow drift spreads over all columns as noise does. */
  readonly rows: readonly number[];
  /** One for each column. Without these, some patterns would be beams. */
  readonly flips: readonly number[];
}

/** Measurements taken apart. Each row is as long as one of them. */
export interface Separated {
  /** The channel if every moving element reflected midway between the two states. */
  readonly midway: ComplexArray;
  /** A row for each moving element: its cascade, times half the difference of the two states. */
  readonly swings: readonly ComplexArray[];
  /** Further rows, with the same noise as those and nothing else. */
  readonly idle: readonly ComplexArray[];
}

/** The further apart two states lie, the more a flip between them stands out of the noise. */
export function furthestPair(states: readonly Complex[]): [number, number] {
  let pair: [number, number] | undefined;
  let widest = 0;
  for (const [first, a] of states.entries()) {
    for (const [second, b] of states.entries()) {
      const gap = Math.hypot(a[0] - b[0], a[1] - b[1]);
      if (gap <= widest + 1e-9) continue;
      pair = [first, second];
      widest = gap;
    }
  }
  if (pair) return pair;
  throw new InputError("all the surface's states reflect alike, so there is nothing to sound. Check its state table.");
}

export function movingElements({ elements, stuck }: SoundedSurface): number[] {
  const fixed = new Set(stuck.map(({ element }) => element));
  const moving = Array.from({ length: elements }, (_, element) => element).filter((element) => !fixed.has(element));
  if (moving.length === 0) throw new InputError("the surface has no element that can move. Check its description.");
  return moving;
}

/** The same surface always gets the same patterns. */
export function scheduleFor(surface: SoundedSurface): Schedule {
  const { elements, states, stuck } = surface;
  const moving = movingElements(surface);
  const hadamard = hadamardOfAtLeast(1 + moving.length + MIN_IDLE_COLUMNS);
  const random = new Random("sounding");
  const keys = Array.from({ length: hadamard.order }, () => random.uniform());
  const rows = [...keys.keys()].sort((a, b) => keys[a]! - keys[b]!);
  const flips = keys.map((_, column) => (column === 0 ? 1 : random.pick([1, -1])));
  return { elements, states, stuck, count: hadamard.order, pair: furthestPair(states), moving, hadamard, rows, flips };
}

export function patternAt({ elements, stuck, pair, moving, hadamard, rows, flips }: Schedule, index: number): Pattern {
  const pattern = new Uint8Array(elements);
  for (const [place, element] of moving.entries()) {
    pattern[element] = pair[signAt(hadamard, rows[index]!, place + 1) === flips[place + 1] ? 0 : 1];
  }
  return withStuck(pattern, stuck);
}

/** The least-squares answer, from one measurement for each pattern, in order. */
export function separate(
  { count, moving, hadamard, rows, flips }: Schedule,
  measured: readonly ComplexArray[],
): Separated {
  const width = measured[0]!.re.length;
  const all = zeros(count * width);
  for (const [index, channel] of measured.entries()) assign(block(all, rows[index]!, width), channel);
  correlate(hadamard, all);
  for (let at = 0; at < count * width; at++) {
    const flip = flips[Math.floor(at / width)]!;
    all.re[at]! *= flip;
    all.im[at]! *= flip;
  }
  const [midway, ...others] = rowsOf(all, width);
  return { midway: midway!, swings: others.slice(0, moving.length), idle: others.slice(moving.length) };
}

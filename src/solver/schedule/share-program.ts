// The linear program that splits air time among slots whose rates are known.
import { type BothWays, DIRECTIONS, type Direction } from "../../model/direction.ts";
import { LinearProgram } from "./simplex.ts";

export interface RatedSlot {
  readonly direction: Direction;
  /** `helper` indexes the spares, and `rateBps` is what the radio supports while the slot is on the air. */
  readonly streams: readonly { readonly helper: number; readonly rateBps: number }[];
}

export interface Loads {
  readonly demandBps: BothWays;
  /** By helper. May be zero or infinite. */
  readonly spareBps: BothWays<readonly number[]>;
}

/** Among splits of the same level, the program prefers the one that carries most in all, by this much. */
const TOTAL_GAIN = 1e-7;
/** The smaller demand is raised to at least this share of the larger, or rounding would leave it no air time. */
const MIN_DEMAND_RATIO = 1e-7;

/** One direction's part of the program. Its rates are in units of `unitBps`. */
interface Part {
  readonly direction: Direction;
  readonly unitBps: number;
  /** The helpers that a slot could send more than their spare. */
  readonly capped: readonly number[];
}

function partOf(slots: readonly RatedSlot[], { spareBps }: Loads, direction: Direction): Part {
  const capped: number[] = [];
  let unitBps = 0;
  for (const slot of slots) {
    if (slot.direction !== direction) continue;
    for (const { helper, rateBps } of slot.streams) {
      const spare = spareBps[direction][helper] ?? 0;
      if (spare <= 0) continue;
      unitBps = Math.max(unitBps, rateBps);
      if (rateBps > spare && !capped.includes(helper)) capped.push(helper);
    }
  }
  return { direction, unitBps, capped };
}

/**
 * The shares, of at most `frame` in all, that maximize the level t. The columns are the shares, then t, then what each
 * capped helper is sent beyond its spare. The rows are the frame, then each direction, then each capped helper:
 *
 *   Σ share ≤ frame        t × demand ≤ Σ share × rate − Σ excess        Σ share × rate − excess ≤ spare
 *
 * A direction that has no demand, or can carry nothing, gets no air time.
 */
export function splitFrame(slots: readonly RatedSlot[], loads: Loads, frame: number): number[] {
  const { demandBps, spareBps } = loads;
  const parts = DIRECTIONS.map((direction) => partOf(slots, loads, direction)).filter(
    ({ direction, unitBps }) => unitBps > 0 && demandBps[direction] > 0,
  );
  if (parts.length === 0 || frame <= 0) return slots.map(() => 0);
  const cappedCount = parts.reduce((count, { capped }) => count + capped.length, 0);
  const program = new LinearProgram(1 + parts.length + cappedCount, slots.length + 1 + cappedCount);
  const largestDemand = Math.max(...parts.map(({ direction, unitBps }) => demandBps[direction] / unitBps));
  const levelColumn = slots.length;
  program.addLimit(0, frame);
  program.addGain(levelColumn, 1);

  let firstCapped = 0;
  for (const [index, { direction, unitBps, capped }] of parts.entries()) {
    const demandRow = 1 + index;
    const firstCapRow = 1 + parts.length + firstCapped;
    program.add(demandRow, levelColumn, Math.max(MIN_DEMAND_RATIO, demandBps[direction] / unitBps / largestDemand));
    for (const [place, helper] of capped.entries()) {
      const excessColumn = levelColumn + 1 + firstCapped + place;
      program.addLimit(firstCapRow + place, spareBps[direction][helper]! / unitBps);
      program.add(firstCapRow + place, excessColumn, -1);
      program.add(demandRow, excessColumn, 1);
      program.addGain(excessColumn, -TOTAL_GAIN);
    }
    for (const [column, slot] of slots.entries()) {
      if (slot.direction !== direction) continue;
      program.add(0, column, 1);
      for (const { helper, rateBps } of slot.streams) {
        if (!(spareBps[direction][helper]! > 0)) continue;
        const place = capped.indexOf(helper);
        if (place >= 0) program.add(firstCapRow + place, column, rateBps / unitBps);
        program.add(demandRow, column, -rateBps / unitBps);
        program.addGain(column, (TOTAL_GAIN * rateBps) / unitBps);
      }
    }
    firstCapped += capped.length;
  }
  return program.maximize().slice(0, slots.length);
}

/** What one direction carries at these shares: each helper its Σ share × rate, and at most its spare. */
export function carriedBps(
  slots: readonly RatedSlot[],
  shares: readonly number[],
  spareBps: readonly number[],
  direction: Direction,
): number {
  const sentBps = spareBps.map(() => 0);
  for (const [index, slot] of slots.entries()) {
    if (slot.direction !== direction) continue;
    for (const { helper, rateBps } of slot.streams) sentBps[helper]! += shares[index]! * rateBps;
  }
  return spareBps.reduce((sum, spare, helper) => sum + Math.max(0, Math.min(spare, sentBps[helper]!)), 0);
}

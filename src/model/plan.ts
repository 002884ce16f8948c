import type { Complex } from "./complex.ts";
import { type BothWays, bothWays, type Direction, NOTHING } from "./direction.ts";
import type { Pattern } from "./pattern.ts";

export type { Direction } from "./direction.ts";

/** A cut cell's traffic through one helper, averaged over the frame. */
export interface Offer {
  readonly helper: string;
  /** What is granted up. */
  readonly rateBps: number;
  readonly downBps?: number;
  /** The most that the radio carries now. Absent: no more than is granted. */
  readonly maxBps?: number;
  readonly maxDownBps?: number;
}

/** One beam between a cut cell and a helper. Its rates are those while its slot is on the air. */
export interface Stream {
  /** The helper. */
  readonly cell: string;
  /** In a command, what is granted, which is a floor. In a plan that runs, what is sent. */
  readonly rateBps: number;
  /** What the radio supports by the plan, after the margin. */
  readonly radioBps: number;
  /** The sender's: real and imaginary parts in turn, in √W. */
  readonly precoder: readonly number[];
}

export interface Slot {
  readonly direction: Direction;
  /** Of the air time. A slot with none is unused just now, and keeps its place so that reports can index it. */
  readonly share: number;
  readonly streams: readonly Stream[];
}

/** Part `index` of the band, cut into `count` equal parts. */
export interface Band {
  readonly index: number;
  readonly count: number;
}

export const WHOLE_BAND: Band = { index: 0, count: 1 };

/** A schedule in the running system, where cells have names. The solver's schedules number them instead. */
export interface LivePlan {
  /** Names the precoders and the pattern. Rates and shares can change under one id. */
  readonly id: string;
  readonly slots: readonly Slot[];
  readonly band: Band;
  /** The pattern under which the rates hold. */
  readonly patternId: string;
  /** What a RIS plan sets. A direct plan has none. */
  readonly pattern?: Pattern;
}

/** A cell's traffic is kept on the air on purpose. Times are on the wall clock. */
export interface Drain {
  readonly sinceMs: number;
  readonly untilMs?: number;
  /** A maintenance window asked for it, and it ends with the window. */
  readonly byPolicy: boolean;
  /** It goes on although the air does not carry the demand. */
  readonly forced?: boolean;
}

export interface Grant {
  readonly plan: LivePlan;
  /** False while the plan only bridges the time until the RIS has switched. */
  readonly settled: boolean;
  /** Absent for a cut. */
  readonly purpose?: "drain" | "drill";
  readonly drain?: Drain;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** The paper's plan, and all that a cell of the first release can run: one up slot that fills the frame. */
export function isSingleSlot({ slots }: Pick<LivePlan, "slots">): boolean {
  return slots.length <= 1 && slots.every(({ direction, share }) => direction === "up" && share === 1);
}

/** What goes through each helper, averaged over the frame. */
export function ratesByHelper(
  plan: Pick<LivePlan, "slots"> | undefined,
  rate: "rateBps" | "radioBps" = "rateBps",
): Map<string, BothWays> {
  const rates = new Map<string, BothWays>();
  for (const { direction, share, streams } of plan?.slots ?? []) {
    for (const stream of share > 0 ? streams : []) {
      const before = rates.get(stream.cell) ?? NOTHING;
      rates.set(stream.cell, { ...before, [direction]: before[direction] + share * stream[rate] });
    }
  }
  return rates;
}

/** What a plan's rates add up to in each direction, averaged over the frame. */
export function planBps(plan: Pick<LivePlan, "slots"> | undefined): BothWays {
  return offeredBps(offersOf(plan));
}

/** What the plan carries, where no helper takes more than its spare. */
export function planBpsWithin(plan: Pick<LivePlan, "slots">, spareOf: (helper: string) => BothWays): BothWays {
  const rates = [...ratesByHelper(plan)];
  return bothWays((direction) =>
    sum(rates.map(([helper, bps]) => Math.min(bps[direction], spareOf(helper)[direction]))),
  );
}

/** The helpers that are granted something. */
export function offersOf(plan: Pick<LivePlan, "slots"> | undefined): Offer[] {
  return [...ratesByHelper(plan)]
    .filter(([, { up, down }]) => up + down > 0)
    .map(([helper, { up, down }]) => (down > 0 ? { helper, rateBps: up, downBps: down } : { helper, rateBps: up }));
}

export function offeredBps(offers: readonly Offer[]): BothWays {
  return bothWays((direction) =>
    sum(offers.map(({ rateBps, downBps = 0 }) => (direction === "up" ? rateBps : downBps))),
  );
}

export function pairUp(parts: readonly number[]): Complex[] {
  return Array.from({ length: parts.length / 2 }, (_, index): Complex => [parts[2 * index]!, parts[2 * index + 1]!]);
}

/** Every stream of a plan, slot by slot. */
export function streamsOf(plan: Pick<LivePlan, "slots"> | undefined): Stream[] {
  return plan?.slots.flatMap(({ streams }) => streams) ?? [];
}

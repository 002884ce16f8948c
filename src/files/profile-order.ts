import { KeyError } from "../support/schema-issue.ts";

type Grid = readonly (readonly number[])[];

const mirror = (grid: Grid): Grid => grid.map((row) => row.toReversed());
const flip = (grid: Grid): Grid => grid.toReversed();
const transpose = (grid: Grid): Grid => grid[0]!.map((_, column) => grid.map((row) => row[column]!));

/** Rotations are clockwise. */
const STEPS = {
  mirror,
  flip,
  transpose,
  rotate_90: (grid: Grid): Grid => mirror(transpose(grid)),
  rotate_180: (grid: Grid): Grid => mirror(flip(grid)),
  rotate_270: (grid: Grid): Grid => flip(transpose(grid)),
};

type Step = keyof typeof STEPS;
export const ORDER_STEPS = Object.keys(STEPS) as Step[];

/** For each place on the wire, the board's element that goes there. Throws a `KeyError` at `path`. */
export function wireOrder(
  rows: number,
  columns: number,
  order: readonly Step[] | readonly number[],
  path: readonly PropertyKey[],
): readonly number[] {
  if (order.every((step) => typeof step === "string")) {
    const plain = Array.from({ length: rows }, (_, row) =>
      Array.from({ length: columns }, (_, column) => row * columns + column),
    );
    return order.reduce<Grid>((grid, step) => STEPS[step](grid), plain).flat();
  }
  const count = rows * columns;
  if (order.length !== count) throw new KeyError(path, `lists ${order.length} elements, and a board has ${count}`);
  const listed = new Set(order);
  const missing = order.findIndex((_, element) => !listed.has(element));
  if (missing >= 0) throw new KeyError(path, `leaves out element ${missing}. List each of 0 to ${count - 1} once`);
  return order;
}

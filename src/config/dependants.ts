import type { Config } from "./config.ts";

/** The cells that one cell may have to help: those that have it as a neighbour, and as a far neighbour. */
export interface Dependants {
  readonly near: readonly string[];
  readonly far: readonly string[];
}

/** Worked out once for each config, because a simulator asks for each of its thousands of cells. */
const known = new WeakMap<Config["cells"], ReadonlyMap<string, Dependants>>();

function invert(cells: Config["cells"]): Map<string, Dependants> {
  const byHelper = new Map([...cells.keys()].map((id) => [id, { near: [] as string[], far: [] as string[] }]));
  for (const { id, neighbours, farNeighbours } of cells.values()) {
    for (const helper of neighbours) byHelper.get(helper)?.near.push(id);
    for (const helper of farNeighbours) byHelper.get(helper)?.far.push(id);
  }
  return byHelper;
}

export function dependantsOf({ cells }: Pick<Config, "cells">, helper: string): Dependants {
  if (!known.has(cells)) known.set(cells, invert(cells));
  return known.get(cells)!.get(helper) ?? { near: [], far: [] };
}

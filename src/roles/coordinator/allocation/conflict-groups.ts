import type { CellConfig } from "../../../config/config.ts";
import type { Band } from "../../../model/plan.ts";

type Place = Pick<CellConfig, "id" | "neighbours" | "ris">;

/** Splits cut cells into groups that share no neighbour and no RIS, so that each can be decided alone. */
export function conflictGroups<T extends { readonly cell: Place }>(items: readonly T[]): T[][] {
  const needsOf = ({ cell }: T): readonly string[] =>
    cell.ris ? [...cell.neighbours, ` ${cell.ris}`] : cell.neighbours;
  const users = new Map<string, T[]>();
  for (const item of items) {
    for (const need of needsOf(item)) users.set(need, [...(users.get(need) ?? []), item]);
  }
  const left = new Set(items);
  const groups: T[][] = [];
  for (const first of left) {
    const group = new Set([first]);
    for (const member of group) {
      left.delete(member);
      for (const need of needsOf(member)) for (const rival of users.get(need)!) group.add(rival);
    }
    groups.push([...group].sort((a, b) => (a.cell.id < b.cell.id ? -1 : 1)));
  }
  return groups;
}

/** Parts of the band such that no two cells with a neighbour in common use the same one: a greedy colouring. */
export function splitBand(cells: readonly Place[]): Band[] {
  const indices: number[] = [];
  for (const { neighbours } of cells) {
    const taken = indices.filter((_, other) => cells[other]!.neighbours.some((name) => neighbours.includes(name)));
    let index = 0;
    while (taken.includes(index)) index++;
    indices.push(index);
  }
  const count = Math.max(...indices) + 1;
  return indices.map((index) => ({ index, count }));
}

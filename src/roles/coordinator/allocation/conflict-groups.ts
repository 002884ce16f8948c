import type { Band } from "../../../model/plan.ts";

/** What a cell on the air may want for itself. */
export interface Contender {
  readonly cell: { readonly id: string; readonly ris?: string };
  /** The cells that may help it. */
  readonly helpers: readonly string[];
}

/** No name has a space, so a RIS cannot be taken for a cell of the same name. */
function resourcesOf({ cell, helpers }: Contender): readonly string[] {
  return cell.ris ? [...helpers, `ris ${cell.ris}`] : helpers;
}

/** Splits cells into groups that share no helper and no RIS, so that each group can be decided alone. */
export function conflictGroups<T extends Contender>(contenders: Iterable<T>): T[][] {
  const left = new Set(contenders);
  const users = new Map<string, T[]>();
  for (const contender of left) {
    for (const resource of resourcesOf(contender)) {
      if (!users.has(resource)) users.set(resource, []);
      users.get(resource)!.push(contender);
    }
  }
  const groups: T[][] = [];
  for (const first of left) {
    const group = new Set([first]);
    for (const member of group) {
      left.delete(member);
      for (const resource of resourcesOf(member)) for (const user of users.get(resource)!) group.add(user);
    }
    groups.push([...group].sort((a, b) => (a.cell.id < b.cell.id ? -1 : 1)));
  }
  return groups;
}

/** Parts of the band such that no two cells with a helper in common use the same one: a greedy colouring. */
export function splitBand(contenders: readonly Pick<Contender, "helpers">[]): Band[] {
  const partsAt = new Map<string, number[]>();
  const indices = contenders.map(({ helpers }) => {
    const taken = new Set(helpers.flatMap((helper) => partsAt.get(helper) ?? []));
    let index = 0;
    while (taken.has(index)) index++;
    for (const helper of helpers) partsAt.set(helper, [...(partsAt.get(helper) ?? []), index]);
    return index;
  });
  const count = Math.max(...indices) + 1;
  return indices.map((index) => ({ index, count }));
}

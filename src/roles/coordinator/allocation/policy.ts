import type { PolicyUpdate } from "../../../bus/messages/recovery.ts";
import type { CellConfig, Config } from "../../../config/config.ts";

export interface Policy {
  /** The share of its capacity that a helper never lends. */
  readonly keepBack: number;
  priorityOf(cell: CellConfig): number;
  mayBorrow(ris: string | undefined): boolean;
  /** Such a cell may go down at any moment, so it helps nobody. */
  inMaintenance(cell: string): boolean;
  /** The cells whose maintenance window asks for a drain. */
  readonly drained: ReadonlySet<string>;
}

/** The config's policy, with what an operator has set since laid over it. */
export function policyOf({ policy }: Config, update?: PolicyUpdate): Policy {
  const priorities = new Map(update?.priorities.map(({ cell, priority }) => [cell, priority]));
  const surfaces = new Map(update?.surfaces.map(({ ris, borrow }) => [ris, borrow]));
  const maintained = new Set(update?.inMaintenance);
  return {
    keepBack: update?.keepBack ?? policy.keepBack,
    priorityOf: ({ id, priority }) => priorities.get(id) ?? priority,
    mayBorrow: (ris) => ris !== undefined && (surfaces.get(ris) ?? update?.borrowRis ?? policy.borrowRis),
    inMaintenance: (cell) => maintained.has(cell),
    drained: new Set(update?.drained),
  };
}

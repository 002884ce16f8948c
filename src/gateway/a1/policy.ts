// The A1 policy type: what one instance may say, and what several say together.
import { z } from "zod";
import type { PolicyUpdate } from "../../bus/messages/recovery.ts";
import type { Config } from "../../config/config.ts";
import { NAME, share } from "../../model/fields.ts";
import { check, KeyError } from "../../support/schema-issue.ts";
import { someOf } from "../../support/text.ts";

export const POLICY_TYPE_ID = 21_001;

const name = z.string().regex(NAME, "must be 1 to 64 letters, digits, - or _");
const time = z.iso.datetime({ offset: true, error: "must be a time with its zone, such as 2030-01-31T22:00:00Z" });

const maintenanceWindow = z
  .strictObject({
    cells: z.array(name).min(1),
    start: time,
    end: time,
    drain: z.boolean().optional().describe("Also move their traffic to the air, if all of it fits."),
  })
  .refine(({ start, end }) => Date.parse(start) < Date.parse(end), { path: ["end"], message: "must be after start" });

/** Instances are stored in this form too. */
export const policySchema = z.strictObject({
  priorities: z
    .array(z.strictObject({ cell: name, priority: z.int().min(-1000).max(1000) }))
    .optional()
    .describe("Where cut cells compete for spare or a RIS, the higher priority is served first."),
  keep_back: share.optional().describe("The share of its capacity that a helper never lends."),
  borrow_ris: z.boolean().optional().describe("Whether a recovery may take a RIS from its day job."),
  surfaces: z
    .array(z.strictObject({ ris: name, borrow: z.boolean() }))
    .optional()
    .describe("Exceptions to borrow_ris."),
  maintenance: z
    .array(maintenanceWindow)
    .optional()
    .describe("From start until end, these cells help nobody and raise no cut or unarmed alarm."),
});
export type Policy = z.infer<typeof policySchema>;

/** Throws a `KeyError`. */
export function checkPolicy(payload: unknown, config: Config): Policy {
  const policy = check(policySchema, payload);
  function mustKnow(kind: "cell" | "surface", id: string, path: PropertyKey[]): void {
    const known = kind === "cell" ? config.cells : config.surfaces;
    if (!known.has(id))
      throw new KeyError(path, `is the unknown ${kind} "${id}". The ${kind}s are ${someOf(known.keys())}`);
  }
  const { priorities = [], surfaces = [], maintenance = [] } = policy;
  for (const [index, { cell }] of priorities.entries()) mustKnow("cell", cell, ["priorities", index, "cell"]);
  for (const [index, { ris }] of surfaces.entries()) mustKnow("surface", ris, ["surfaces", index, "ris"]);
  for (const [index, { cells }] of maintenance.entries()) {
    for (const [place, cell] of cells.entries()) mustKnow("cell", cell, ["maintenance", index, "cells", place]);
  }
  return policy;
}

function allAgree(says: readonly (boolean | undefined)[]): boolean | undefined {
  return says.includes(false) ? false : says.includes(true) || undefined;
}

function mayBorrow({ surfaces = [], borrow_ris }: Policy, ris: string): boolean | undefined {
  return allAgree(surfaces.filter((entry) => entry.ris === ris).map(({ borrow }) => borrow)) ?? borrow_ris;
}

/**
 * In a conflict the more protective value wins: the higher priority, the larger keep-back, and no to borrowing. Order
 * plays no part, since the mediator replays instances in any order.
 */
export function mergePolicies(
  policies: readonly Policy[],
  { cells, surfaces }: Config,
): Omit<PolicyUpdate, keyof Maintenance> {
  const ascending = policies.flatMap(({ priorities = [] }) => priorities).sort((a, b) => a.priority - b.priority);
  const highest = new Map(ascending.filter(({ cell }) => cells.has(cell)).map((entry) => [entry.cell, entry]));
  const keepBacks = policies.flatMap(({ keep_back }) => keep_back ?? []);
  const excepted = new Set(policies.flatMap((policy) => policy.surfaces ?? []).map(({ ris }) => ris));
  return {
    priorities: [...highest.values()],
    keepBack: keepBacks.length > 0 ? Math.max(...keepBacks) : undefined,
    borrowRis: allAgree(policies.map(({ borrow_ris }) => borrow_ris)),
    surfaces: [...excepted]
      .filter((ris) => surfaces.has(ris))
      .map((ris) => ({ ris, borrow: policies.every((policy) => mayBorrow(policy, ris) !== false) })),
  };
}

type Maintenance = Pick<PolicyUpdate, "inMaintenance" | "drained">;

/** The cells whose window is open at this time, and those of them whose window asks for a drain. */
export function maintenanceAt(policies: readonly Policy[], { cells }: Config, wallMs: number): Maintenance {
  const open = policies
    .flatMap(({ maintenance = [] }) => maintenance)
    .filter(({ start, end }) => Date.parse(start) <= wallMs && wallMs < Date.parse(end));
  const cellsOf = (windows: typeof open): string[] =>
    [...new Set(windows.flatMap((window) => window.cells))].filter((cell) => cells.has(cell));
  return { inMaintenance: cellsOf(open), drained: cellsOf(open.filter(({ drain }) => drain)) };
}

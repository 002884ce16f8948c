// A device profile, version 1: what a surface is made of, and what was measured of it. examples/ris/profile.yaml has the keys.
import { z } from "zod";
import { type Complex, polar } from "../model/complex.ts";
import { LIMITS } from "../model/limits.ts";
import type { StuckElement } from "../model/pattern.ts";
import { camelCased } from "../support/camel-case.ts";
import { check, KeyError } from "../support/schema-issue.ts";
import { ORDER_STEPS, wireOrder } from "./profile-order.ts";
import { readYaml } from "./yaml.ts";

const PROFILE_VERSION = 1;
const MAX_BOARDS = 64;
export const MAX_SWITCH_MS = 60_000;

interface BoardProfile {
  readonly device: string | undefined;
  readonly tile: number | undefined;
  /** For each place on the wire, the element of the whole surface that goes there. */
  readonly elements: readonly number[];
}

export interface Profile {
  /** Those of one board. */
  readonly rows: number;
  readonly columns: number;
  readonly boardsAcross: number;
  readonly boards: readonly BoardProfile[];
  readonly stateCount: number;
  /** Empty where nothing was measured. */
  readonly states: readonly Complex[];
  readonly dead: readonly StuckElement[];
  readonly switchMs: number | undefined;
  readonly timeoutMs: number | undefined;
}

const side = z.int().min(1).max(LIMITS.elements).default(16);
const index = z.int().min(0);

const order = z.union([z.array(z.enum(ORDER_STEPS)).max(16), z.array(index).max(LIMITS.elements)], {
  error: `must be a list of steps (${ORDER_STEPS.join(", ")}), or a list of element numbers`,
});

const board = z.strictObject({
  device: z.string().min(1).optional(),
  tile: z.int().min(1).max(3).optional(),
  order: order.optional(),
});

const schema = z
  .strictObject({
    version: z.literal(PROFILE_VERSION, { error: `must be ${PROFILE_VERSION}, which is the one this release reads` }),
    rows: side,
    columns: side,
    boards: z.array(board).min(1).max(MAX_BOARDS).default([{}]),
    boards_across: z.int().min(1).default(1),
    order: order.default([]),
    bits: z.int().min(1).max(LIMITS.bits).optional(),
    states: z
      .array(z.strictObject({ gain: z.number().min(0).max(1), phase_deg: z.number().min(-360).max(360) }))
      .min(2)
      .max(LIMITS.states)
      .optional(),
    dead: z
      .array(z.strictObject({ element: index, state: index }))
      .max(LIMITS.elements)
      .nullish(),
    switch_ms: z.number().min(0).max(MAX_SWITCH_MS).optional(),
    timeout_ms: z.number().min(1).max(600_000).optional(),
  })
  .transform(camelCased);

type ProfileFile = z.output<typeof schema>;

/** The boards fill a grid, row by row, and the elements are numbered row by row across all of it. */
function placeBoard(file: ProfileFile, place: number): BoardProfile {
  const { rows, columns, boardsAcross } = file;
  const { device, tile, order } = file.boards[place]!;
  const top = Math.floor(place / boardsAcross) * rows;
  const left = (place % boardsAcross) * columns;
  const path = order ? ["boards", place, "order"] : ["order"];
  const elements = wireOrder(rows, columns, order ?? file.order, path).map(
    (own) => (top + Math.floor(own / columns)) * columns * boardsAcross + left + (own % columns),
  );
  return { device, tile, elements };
}

function checkDead(dead: readonly StuckElement[], elements: number, stateCount: number): void {
  const seen = new Set<number>();
  for (const [place, { element, state }] of dead.entries()) {
    const fault = (key: string, complaint: string): KeyError => new KeyError(["dead", place, key], complaint);
    if (element >= elements) throw fault("element", `is ${element}, and the elements are 0 to ${elements - 1}`);
    if (state >= stateCount) throw fault("state", `is ${state}, and the states are 0 to ${stateCount - 1}`);
    if (seen.has(element)) throw fault("element", `is ${element} again. List each once`);
    seen.add(element);
  }
}

/** Takes the keys of the file, and fills in the rest. Throws a `KeyError`. */
export function resolveProfile(input: unknown): Profile {
  const file = check(schema, input);
  const { rows, columns, boardsAcross, bits, switchMs, timeoutMs } = file;
  const elements = rows * columns * file.boards.length;
  if (elements > LIMITS.elements) {
    throw new KeyError([], `describes ${elements} elements, past the limit of ${LIMITS.elements}`);
  }
  if (file.boards.length % boardsAcross !== 0) {
    throw new KeyError(["boards_across"], `must divide the number of boards, which is ${file.boards.length}`);
  }
  if (bits !== undefined && file.states) throw new KeyError(["bits"], "is given beside states. Keep one of them");
  const states = file.states?.map(({ gain, phaseDeg }) => polar(gain, (phaseDeg * Math.PI) / 180)) ?? [];
  const stateCount = file.states?.length ?? 2 ** (bits ?? 1);
  const dead = file.dead ?? [];
  checkDead(dead, elements, stateCount);
  const boards = file.boards.map((_, place) => placeBoard(file, place));
  return { rows, columns, boardsAcross, boards, stateCount, states, dead, switchMs, timeoutMs };
}

/** With no file, it is one one-bit board of 16 × 16, in the wire's row order. */
export async function readProfile(path: string | undefined): Promise<Profile> {
  return path === undefined ? resolveProfile({ version: PROFILE_VERSION }) : readYaml(path, resolveProfile);
}

// A sites file as a config's cells and surfaces.
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { madeUnique } from "../files/sites/names.ts";
import { readSites, type Site, type Sites, surfaceIndices } from "../files/sites/sites.ts";
import { NAME } from "../model/fields.ts";
import { LIMITS } from "../model/limits.ts";
import { KeyError } from "../support/schema-issue.ts";
import { type ConfigFile, DEFAULT_CONTROLLER } from "./schema.ts";

export interface Listing {
  readonly cells: readonly NonNullable<ConfigFile["cells"]>[number][];
  readonly surfaces: readonly NonNullable<ConfigFile["surfaces"]>[number][];
}

const named = z.object({ sites: z.union([z.string(), z.object({ file: z.string() }).transform(({ file }) => file)]) });

/**
 * Reads the file that the key `sites` of `holder` names, if there is one. Checking the key is left to the schema.
 * `onPath` is told the file's path first.
 */
export async function sitesNamedBy(
  holder: unknown,
  besidePath: string,
  onPath?: (path: string) => void,
): Promise<Sites | undefined> {
  const file = named.safeParse(holder).data?.sites;
  if (!file) return undefined;
  const path = resolve(dirname(besidePath), file);
  onPath?.(path);
  return readSites(path);
}

/** Names become parts of NATS subjects, so "Rue Émile 3" is "Rue-Emile-3". Those that fit already stay as they are. */
function busNames(sites: readonly Site[], fallback: string): string[] {
  const fitted = ({ id }: Site): string => {
    if (NAME.test(id)) return id;
    const plain = id
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .replace(/[^\w-]+/g, "-");
    // Short enough for the number that a repeated name is given.
    return plain.replace(/^-*$/, fallback).slice(0, 56);
  };
  const inTurn = sites.toSorted((a, b) => Number(NAME.test(b.id)) - Number(NAME.test(a.id)));
  const names = new Map(madeUnique(inTurn.map(fitted)).map((name, index) => [inTurn[index]!, name]));
  return sites.map((site) => names.get(site)!);
}

export function listSites(sites: Sites | undefined, keys: NonNullable<ConfigFile["sites"]>): Listing {
  if (sites === undefined) throw new KeyError(["sites"], "is read only from a config that is a file itself");
  if (Math.max(sites.cells.length, sites.surfaces.length) > LIMITS.cells) {
    throw new KeyError(["sites"], `lists more than a cluster's limit of ${LIMITS.cells} cells or surfaces. Split it`);
  }
  const { elements, bits } = keys;
  const cellNames = busNames(sites.cells, "cell");
  const risNames = busNames(sites.surfaces, "ris");
  const risIndices = surfaceIndices(sites);
  return {
    cells: sites.cells.map(({ xM, yM, capacityBps = keys.capacityBps, loadBps, downLoadBps }, index) => {
      const ris = risNames[risIndices[index] ?? -1];
      return { id: cellNames[index]!, xM, yM, capacityBps, loadBps, downLoadBps, ris, priority: 0 };
    }),
    surfaces: sites.surfaces.map(({ xM, yM, controller }, index) => ({
      id: risNames[index]!,
      xM,
      yM,
      controller: keys.controller ?? controller ?? DEFAULT_CONTROLLER,
      elements,
      bits,
    })),
  };
}

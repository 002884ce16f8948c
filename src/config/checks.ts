// What no single key of a config can show. Each check throws a `KeyError`.

import { LIMITS } from "../model/limits.ts";
import { KeyError } from "../support/schema-issue.ts";
import { someOf } from "../support/text.ts";
import type { Config } from "./config.ts";
import type { Listing } from "./sites.ts";

function uniqueNames(key: string, items: readonly { readonly id: string }[]): Set<string> {
  const names = new Set<string>();
  for (const [index, { id }] of items.entries()) {
    if (names.has(id)) throw new KeyError([key, index, "id"], `is "${id}" again. Give each its own name`);
    names.add(id);
  }
  return names;
}

export function checkNames(listing: Listing): void {
  const cells = uniqueNames("cells", listing.cells);
  const surfaces = uniqueNames("surfaces", listing.surfaces);
  for (const [index, { id, ris, neighbours, farNeighbours }] of listing.cells.entries()) {
    if (ris !== undefined && !surfaces.has(ris)) {
      throw new KeyError(
        ["cells", index, "ris"],
        `is the unknown surface "${ris}". The surfaces are ${someOf(surfaces)}`,
      );
    }
    if (farNeighbours && !neighbours) throw new KeyError(["cells", index, "far_neighbours"], "needs neighbours too");
    const named = new Set<string>();
    for (const [key, names = []] of Object.entries({ neighbours, far_neighbours: farNeighbours })) {
      for (const [place, name] of names.entries()) {
        const path = ["cells", index, key, place];
        if (!cells.has(name)) throw new KeyError(path, `is the unknown cell "${name}". The cells are ${someOf(cells)}`);
        if (name === id) throw new KeyError(path, "is the cell itself. Remove it");
        if (named.has(name)) throw new KeyError(path, `is "${name}" again. Name each neighbour once`);
        named.add(name);
      }
    }
    if (named.size > LIMITS.neighbours) {
      throw new KeyError(["cells", index], `has more than ${LIMITS.neighbours} near and far neighbours. Name fewer`);
    }
  }
}

function checkSizes({ cells, surfaces, radio }: Config): void {
  for (const [index, { neighbours, ris }] of [...cells.values()].entries()) {
    const elements = surfaces.get(ris ?? "")?.elements ?? 0;
    const entries = neighbours.length * radio.rxAntennas * (radio.antennas + elements) + elements * radio.antennas;
    if (entries > LIMITS.channelEntries) {
      const complaint = `would have ${entries} channel entries, past the limit of ${LIMITS.channelEntries}`;
      throw new KeyError(["cells", index], `${complaint}. Give it fewer neighbours, antennas or elements`);
    }
  }
}

/** The sections about the outside world name cells, which must exist. */
function checkCellsNamed({ cells, forwarding, bfd, ves, e2 }: Config): void {
  const lists: [path: string[], entries: readonly { readonly cell: string }[]][] = [
    [["forwarding", "cells"], forwarding?.cells ?? []],
    [["bfd", "sessions"], bfd.sessions],
    [["ves", "sources"], ves.sources],
    [["e2", "nodes"], e2.nodes],
  ];
  for (const [path, entries] of lists) {
    const index = entries.findIndex(({ cell }) => !cells.has(cell));
    if (index < 0) continue;
    throw new KeyError(
      [...path, index, "cell"],
      `is the unknown cell "${entries[index]!.cell}". The cells are ${someOf(cells.keys())}`,
    );
  }
}

function checkBfd({ bfd }: Config): void {
  const paths = new Set<string>();
  for (const [index, { peer, local, multihop }] of bfd.sessions.entries()) {
    const place = ["bfd", "sessions", index];
    const path = `${peer} ${local} ${multihop}`;
    if (paths.has(path)) throw new KeyError(place, `joins ${local} and ${peer} again. BFD has one session for a path`);
    paths.add(path);
  }
}

function checkE2({ e2, ric }: Config): void {
  if (e2.nodes.length > 0 && !(ric?.e2Manager && ric.subscriptionManager)) {
    throw new KeyError(["e2", "nodes"], "need the RIC's URLs. Give ric.e2_manager and ric.subscription_manager");
  }
  for (const key of ["name", "cell"] as const) {
    const seen = new Set<string>();
    for (const [index, node] of e2.nodes.entries()) {
      if (seen.has(node[key]))
        throw new KeyError(["e2", "nodes", index, key], `is "${node[key]}" again. Map one node to each cell`);
      seen.add(node[key]);
    }
  }
}

export function checkWhole(config: Config): void {
  for (const check of [checkSizes, checkCellsNamed, checkBfd, checkE2]) check(config);
}

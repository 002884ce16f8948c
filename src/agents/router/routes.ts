import type { Route } from "../../bus/messages/forwarding.ts";
import { flowNames, type Split, type Splits } from "../../dataplane/layout.ts";

interface Entry {
  readonly route: Route;
  /** The boot id of the cell's previous agent, whose last routes may still arrive and must be ignored. */
  readonly formerBootId?: string;
}

/** The newest route of each cell. Routes never expire, so a cell's traffic moves only when that cell sends a new one. */
export class Routes {
  readonly #entries: Map<string, Entry>;

  constructor(saved: readonly (readonly [cell: string, route: Route])[] = []) {
    this.#entries = new Map(saved.map(([cell, route]) => [cell, { route }]));
  }

  /** The cells that are not simply on their cables. */
  get overAir(): [cell: string, route: Route][] {
    return [...this.#entries]
      .filter(([, { route }]) => route.hops.length > 0 || route.probesOnly)
      .map(([cell, { route }]) => [cell, route]);
  }

  /** Says whether the route is news, and not a repeat or an older one. */
  hear(cell: string, route: Route): boolean {
    const known = this.#entries.get(cell);
    const sameBoot = route.bootId === known?.route.bootId;
    if (route.bootId === known?.formerBootId || (sameBoot && route.sequence <= known.route.sequence)) return false;
    this.#entries.set(cell, { route, formerBootId: sameBoot ? known.formerBootId : known?.route.bootId });
    return true;
  }

  keepOnly(cells: ReadonlySet<string>): void {
    for (const cell of this.#entries.keys()) if (!cells.has(cell)) this.#entries.delete(cell);
  }

  /** `scale` turns the config's rates into real ones. */
  splits(scale: number): Splits {
    const splits = new Map<string, Split>();
    for (const [cell, { hops, probesOnly }] of this.overAir) {
      const name = probesOnly ? flowNames.probes(cell) : flowNames.users(cell);
      splits.set(name, new Map(hops.map(({ helper, downBps }) => [helper, downBps * scale])));
    }
    return splits;
  }
}

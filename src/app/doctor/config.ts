import type { Config } from "../../config/config.ts";
import { isLoopback, parseAddress } from "../../support/address.ts";
import { counted, someOf } from "../../support/text.ts";
import { type Finding, ok, warning } from "./finding.ts";

/** What is valid, and still unlikely to be what was meant. */
export function examineConfig({ cells, surfaces, bus, controllers }: Config): Finding[] {
  const used = new Set([...cells.values()].map(({ ris }) => ris));
  const idsOf = (things: Iterable<{ readonly id: string }>): string[] => [...things].map(({ id }) => id);
  const remoteSurfaces = [...surfaces.values()].filter(({ controller }) => !isLoopback(parseAddress(controller)!.host));
  const plainServers = bus.servers
    .map((url) => new URL(url))
    .filter((url) => url.protocol !== "tls:" && !isLoopback(url.hostname));
  const doubts: [names: string[], message: string, fix: string][] = [
    [
      idsOf([...cells.values()].filter(({ neighbours }) => neighbours.length === 0)),
      "no neighbour could help",
      "List the cells that can hear them under neighbours.",
    ],
    [
      idsOf(surfaces.values()).filter((id) => !used.has(id)),
      "no cell uses",
      "Name each under a cell's ris, or remove it.",
    ],
    [bus.tls ? [] : plainServers.map(({ host }) => host), "plain text crosses the network to", "Set bus.tls."],
    [controllers.tls ? [] : idsOf(remoteSurfaces), "plain text crosses the network to", "Set controllers.tls."],
  ];
  return [
    ok("config", `${counted(cells.size, "cell")} and ${counted(surfaces.size, "surface")}`),
    ...doubts
      .filter(([names]) => names.length > 0)
      .map(([names, message, fix]) => warning("config", `${message} ${someOf(names)}`, fix)),
  ];
}

// The texts that the terminal output, the page and the exported files have in common.
import { LIMIT_KINDS } from "../../radio/limit.ts";
import { counted, percent } from "../../support/text.ts";
import type { Audit, Finding } from "./audit.ts";
import type { Remedy } from "./remedy.ts";

export function summaryOf({ findings }: Audit): string {
  const counts = LIMIT_KINDS.map((limit) => ({ limit, count: findings.filter((each) => each.limit === limit).length }));
  const [whole, ...short] = counts;
  const limits = short.filter(({ count }) => count > 0).map(({ limit, count }) => `${count} by ${limit}`);
  const rest = limits.length > 0 ? ` ${whole!.count > 0 ? "The rest" : "All"} are limited: ${limits.join(", ")}.` : "";
  return `${whole!.count} of ${counted(findings.length, "cell")} would carry all of their traffic through a cut.${rest}`;
}

export function lengthText(metres: number): string {
  return metres < 10_000 ? `${metres} m` : `${Math.round(metres / 1000)} km`;
}

export function positionHeading({ findings }: Audit): string {
  return findings[0]!.place ? "lat, lon" : "x_m, y_m";
}

/** To about a metre. */
export function positionText({ place, xM, yM }: Finding): string {
  return place ? `${place.latDeg.toFixed(5)}, ${place.lonDeg.toFixed(5)}` : `${Math.round(xM)}, ${Math.round(yM)}`;
}

export function remedyText(remedy: Remedy | undefined): string {
  switch (remedy?.kind) {
    case undefined:
      return "";
    case "cable":
      return `a ${remedy.capacityBps / 1e9} Gbit/s cable at ${remedy.neighbour}: ${percent(remedy.survivability)}`;
    case "antennas":
      return `${remedy.antennas} antennas: ${percent(remedy.survivability)}`;
    case "ris":
      return `a RIS ${lengthText(remedy.distanceM)} away: ${percent(remedy.survivability)}`;
    case "neighbour": {
      const { nearestM, neededM } = remedy;
      const nearest = nearestM === undefined ? "there is none" : `the nearest is ${lengthText(nearestM)} away`;
      if (neededM === undefined) return `no one neighbour could carry it at any distance; ${nearest}`;
      return `a neighbour with enough spare within ${lengthText(neededM)}; ${nearest}`;
    }
  }
}

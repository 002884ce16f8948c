import { deliveredShare, type Incident } from "../../../model/incident.ts";
import type { CellView } from "../state/cell-view.ts";

/** What the open boards take to show one pattern. A sounding shows one for each element, and one more. */
const SWITCH_MS = 6;
/** Below this, pilots correct the CSI well enough. */
const NOTABLE_MISFIT = 0.3;

/**
 * Whether a full sounding will win back more traffic than it costs. While it runs the RIS shows test patterns, which at
 * worst costs all that is delivered now. What it wins is put at the share of the received power that the CSI no longer
 * explains, for as long again as the incident has lasted so far.
 */
export function soundingPays(
  { ris, standby, pilots }: CellView,
  incident: Incident,
  lastedMs: number,
  nowMs: number,
): boolean {
  const misfit = standby?.csiMisfit ?? 0;
  const delivered = deliveredShare(incident);
  if (!ris?.reachable || !pilots || delivered === undefined) return false;
  if (misfit < NOTABLE_MISFIT || incident.limit !== "radio") return false;
  const soundingMs = (ris.elements + 1) * SWITCH_MS;
  // A channel that does not stand still for the length of a sounding would outdate it before it ends.
  if (nowMs - pilots.atMs < soundingMs) return false;
  return Math.min(1 - delivered, misfit ** 2) * lastedMs > delivered * soundingMs;
}

import type { CellConfig, Config } from "../../config/config.ts";
import { type CellView, cellView } from "../../gateway/dashboard/view.ts";
import { megabitsBothWays, share } from "../../gateway/dashboard/words.ts";
import { printable } from "../../support/text.ts";
import { type Finding, ok, problem, warning } from "./finding.ts";
import type { Heard } from "./listen.ts";

function age(ms: number): string {
  return ms < 120_000 ? `${(ms / 1000).toFixed(0)} s` : `${(ms / 60_000).toFixed(0)} min`;
}

/** A sentence from another process, fit to stand before the advice. */
function clause(sentence: string): string {
  return printable(sentence).replace(/\.$/, "");
}

function onAirText({ survivability, air }: CellView): string {
  const delivered = air?.delivered_survivability ?? null;
  const measured = delivered === null ? "delivery is unverified" : `${share(delivered)} delivered`;
  return `${share(survivability ?? 0)} of its demand is granted, and ${measured}`;
}

/** For a cell whose traffic is off its cable. */
function examineOnAir(view: CellView, cableReceives: boolean): Finding | undefined {
  const { id, drain, link, repaired } = view;
  if (drain !== null) {
    const undrain = `To end it, ${cableReceives ? "" : "repair the cable and "}run "ris-backhaul undrain ${id}".`;
    const fix = drain.by_policy ? "It ends with its maintenance window." : undrain;
    return warning(id, `drained${cableReceives ? "" : ", with its cable out"}; ${onAirText(view)}`, fix);
  }
  if (repaired) return warning(id, `its cable is repaired; ${onAirText(view)}`, "It returns by itself.");
  if (cableReceives && link !== "cut") return undefined;
  return warning(id, `its cable is cut; ${onAirText(view)}`, "Repair the cable.");
}

/** The first thing that is wrong with a cell, from the most basic on. */
export function examineCell({ timers }: Config, { id, neighbours }: CellConfig, heard: Heard): Finding {
  const heartbeat = heard.heartbeats.get(id);
  const inputs = heard.inputs.get(id);
  const status = heard.statuses.get(id);
  const view = cellView(id, status);
  if (heartbeat === undefined) {
    return problem(id, "no heartbeat", 'Start "ris-backhaul cell" on its host, with this config.');
  }
  const fault = heard.states.get(id)?.fault || status?.fault;
  if (fault) return problem(id, `it cannot apply its state: ${clause(fault)}`, "Mend that on its host.");
  if (!heard.roles.has("aggregator"))
    return warning(id, "its CSI cannot be checked without an aggregator", "Start one.");
  if (inputs?.csi === undefined) {
    if (neighbours.length === 0) return ok(id, "up, with no neighbours to have CSI of");
    const fix = "Drop a problem file in its CSI folder. If one is there, its agent's log says what is wrong.";
    return problem(id, "no CSI", fix);
  }
  const csi = `CSI ${age(inputs.csi.ageMs)} old`;
  // A cell on the air sounds only when that pays, so its CSI may be old through no fault.
  const onAir = status && !status.observing && examineOnAir(view, heartbeat.cableReceives);
  if (onAir) return onAir;
  if (inputs.csi.ageMs > 2 * timers.csiIntervalMs) {
    return problem(id, `${csi}, so its margins are wide`, "Sound its channels again, or raise timers.csi_interval_ms.");
  }
  if (status?.observing) return warning(id, `${csi}, and only observed`, "To arm it, run without --observe.");
  if (heard.drainsWanted.has(id)) {
    const fix = "Do not pull its cable. The coordinator's log says why.";
    return problem(id, "its maintenance window asks for a drain, and it is not drained", fix);
  }
  if (!view.armed)
    return problem(id, `${csi}, but not armed`, "Start an optimizer and a coordinator, or read their logs.");
  if (view.drill?.failure) {
    const fix = `Check its radio, RIS and CSI, and run "ris-backhaul drill ${id}".`;
    return problem(id, `it failed its drill at ${view.drill.at}: ${clause(view.drill.failure)}`, fix);
  }
  if (inputs.loadAgeMs === undefined) {
    return warning(id, `${csi}, and no load reported`, "The config's load_bps stands in for it.");
  }
  const load = `load ${megabitsBothWays(inputs.loadBps, inputs.downLoadBps ?? 0)} Mbit/s`;
  return ok(id, `up and armed, ${csi}, ${load}${view.drill ? `, drill passed at ${view.drill.at}` : ""}`);
}

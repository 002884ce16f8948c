// What can be told of the roles and the cells by listening. It publishes nothing.
import type { Context } from "../../bus/context.ts";
import type { Heartbeat, Inputs } from "../../bus/messages/telemetry.ts";
import { topics } from "../../bus/topics.ts";
import { type CellConfig, type Config, staleMs } from "../../config/config.ts";
import { delay } from "../../support/clock.ts";
import { type Finding, ok, problem, warning } from "./finding.ts";

interface Overheard {
  readonly roles: Set<string>;
  readonly heartbeats: Map<string, Heartbeat>;
  readonly inputs: Map<string, Inputs>;
  readonly armed: Set<string>;
  observing: boolean;
}

async function snapshot({ bus, clock, config }: Context): Promise<Overheard> {
  const heard: Overheard = {
    roles: new Set(),
    heartbeats: new Map(),
    inputs: new Map(),
    armed: new Set(),
    observing: false,
  };
  bus.subscribe(topics.links, "*", () => heard.roles.add("detector"));
  bus.subscribe(topics.leader, "*", () => heard.roles.add("coordinator"));
  bus.subscribe(topics.status, "*", ({ observing }) => {
    heard.roles.add("coordinator");
    heard.observing = observing;
  });
  bus.subscribe(topics.risState, "*", () => heard.roles.add("actuator"));
  bus.subscribe(topics.heartbeat, "*", (heartbeat, cell) => heard.heartbeats.set(cell, heartbeat));
  bus.subscribe(topics.heard, "*", ({ heartbeat }, cell) => heard.heartbeats.set(cell, heartbeat));
  bus.subscribe(topics.cellState, "*", ({ armedPlan }, cell) => armedPlan && heard.armed.add(cell));
  bus.subscribe(topics.inputs, "*", (inputs, cell) => {
    heard.roles.add("aggregator");
    heard.inputs.set(cell, inputs);
  });
  await delay(clock, Math.max(staleMs(config.timers), 3 * config.timers.heartbeatMs));
  return heard;
}

function age(ms: number): string {
  return ms < 120_000 ? `${(ms / 1000).toFixed(0)} s` : `${(ms / 60_000).toFixed(0)} min`;
}

function examineCell({ timers }: Config, { id, neighbours }: CellConfig, heard: Overheard): Finding {
  const [heartbeat, inputs] = [heard.heartbeats.get(id), heard.inputs.get(id)];
  if (heartbeat === undefined)
    return problem(id, "no heartbeat", 'Start "ris-backhaul cell" on its host, with this config.');
  if (!heard.roles.has("aggregator"))
    return warning(id, "its CSI cannot be checked without an aggregator", "Start one.");
  if (inputs?.csi === undefined) {
    if (neighbours.length === 0) return ok(id, "up, with no neighbours to have CSI of");
    return problem(
      id,
      "no CSI",
      "Drop a problem file in its CSI folder. If one is there, its agent's log says what is wrong.",
    );
  }
  const csi = `CSI ${age(inputs.csi.ageMs)} old`;
  if (inputs.csi.ageMs > 2 * timers.csiIntervalMs) {
    return problem(id, `${csi}, so its margins are wide`, "Sound its channels again, or raise timers.csi_interval_ms.");
  }
  if (heard.observing) return warning(id, `${csi}, and only observed`, "To arm it, run without --observe.");
  if (!heard.armed.has(id))
    return problem(id, `${csi}, but not armed`, "Start an optimizer and a coordinator, or read their logs.");
  if (!heartbeat.cableReceives) return warning(id, `its cable is cut; ${csi}`, "Repair the cable.");
  if (inputs.loadAgeMs === undefined)
    return warning(id, `${csi}, and no load reported`, "The config's load_bps stands in for it.");
  return ok(id, `up and armed, ${csi}, load ${(inputs.loadBps / 1e6).toFixed(0)} Mbit/s`);
}

export async function examineCluster(context: Context): Promise<Finding[]> {
  const { config } = context;
  const heard = await snapshot(context);
  // An optimizer speaks only when asked, so armed cells are the sign of it.
  const expected = ["detector", "aggregator", "coordinator", ...(config.surfaces.size > 0 ? ["actuator"] : [])];
  const missing = expected.filter((role) => !heard.roles.has(role));
  return [
    missing.length === 0
      ? ok("roles", `${expected.join(", ")} are running`)
      : problem(
          "roles",
          `no ${missing.join(", ")} in cluster "${config.cluster}"`,
          'Start "ris-backhaul run" with this config.',
        ),
    ...[...config.cells.values()].map((cell) => examineCell(config, cell, heard)),
  ];
}

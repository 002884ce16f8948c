// What can be told of the roles and the cells by listening. It publishes nothing.
import type { Context } from "../../bus/context.ts";
import type { ProcessState } from "../../bus/messages/process.ts";
import type { CellState } from "../../bus/messages/recovery.ts";
import type { CellStatus } from "../../bus/messages/status.ts";
import type { Heartbeat, Inputs } from "../../bus/messages/telemetry.ts";
import { topics } from "../../bus/topics.ts";
import { staleMs } from "../../config/config.ts";
import { delay } from "../../support/clock.ts";

/** The latest message of each kind, by cell or by process. */
export interface Heard {
  /** The boot ids that spoke for each role, where the role's messages give one. */
  readonly roles: Map<string, Set<string>>;
  readonly processes: Map<string, ProcessState>;
  readonly heartbeats: Map<string, Heartbeat>;
  readonly inputs: Map<string, Inputs>;
  readonly states: Map<string, CellState>;
  readonly statuses: Map<string, CellStatus>;
  /** The cells whose maintenance window asks for a drain. */
  drainsWanted: ReadonlySet<string>;
}

export async function listen({ bus, clock, config }: Context): Promise<Heard> {
  const heard: Heard = {
    roles: new Map(),
    processes: new Map(),
    heartbeats: new Map(),
    inputs: new Map(),
    states: new Map(),
    statuses: new Map(),
    drainsWanted: new Set(),
  };
  function hearRole(role: string, bootId?: string): void {
    const bootIds = heard.roles.get(role) ?? new Set();
    if (bootId) bootIds.add(bootId);
    heard.roles.set(role, bootIds);
  }
  bus.subscribe(topics.process, "*", (state, id) => heard.processes.set(id, state));
  bus.subscribe(topics.links, "*", (_, bootId) => hearRole("detector", bootId));
  bus.subscribe(topics.leader, "*", (_, bootId) => hearRole("coordinator", bootId));
  bus.subscribe(topics.risState, "*", ({ actuator }) => hearRole("actuator", actuator));
  bus.subscribe(topics.heartbeat, "*", (heartbeat, cell) => heard.heartbeats.set(cell, heartbeat));
  bus.subscribe(topics.heard, "*", ({ heartbeat }, cell) => heard.heartbeats.set(cell, heartbeat));
  bus.subscribe(topics.cellState, "*", (state, cell) => heard.states.set(cell, state));
  bus.subscribe(topics.policy, "*", ({ drained }) => {
    heard.drainsWanted = new Set(drained);
  });
  bus.subscribe(topics.status, "*", (status, cell) => {
    hearRole("coordinator");
    heard.statuses.set(cell, status);
  });
  bus.subscribe(topics.inputs, "*", (inputs, cell) => {
    hearRole("aggregator");
    heard.inputs.set(cell, inputs);
  });
  await delay(clock, Math.max(staleMs(config.timers), 3 * config.timers.heartbeatMs));
  return heard;
}

import { type Lane, MAX_PAYLOAD_BYTES } from "./bus.ts";
import { type Codec, codec, wire } from "./codec.ts";
import * as forwarding from "./messages/forwarding.ts";
import * as operations from "./messages/operations.ts";
import { plansToWire } from "./messages/plans.ts";
import { configPush, processState } from "./messages/process.ts";
import * as recovery from "./messages/recovery.ts";
import * as status from "./messages/status.ts";
import * as telemetry from "./messages/telemetry.ts";

export interface TopicRules {
  /** What the subject's last token names. */
  readonly id: "cell" | "ris" | "process";
  readonly lane: Lane;
  readonly maxBytes: number;
  /** Messages a second for one cell, RIS or process. More are shed. */
  readonly perSecond: number;
  /** Every neighbour of a cut cell relays it, so it comes several times over. */
  readonly relayed?: boolean;
}

/** The subjects `backhaul.v1.<cluster>.<name>.<id>`, and the message that they carry. */
export interface Topic<T> extends TopicRules {
  readonly name: string;
  readonly codec: Codec<T>;
}

export function topic<T>(name: string, codec: Codec<T>, rules: TopicRules): Topic<T> {
  return { name, codec, ...rules };
}

/** The same subjects, for a relay that has no need to read what it passes on. */
export function verbatim(original: Topic<unknown>): Topic<Uint8Array> {
  return { ...original, codec: { encode: (bytes) => bytes, decode: (bytes) => bytes } };
}

export function subjectOf(cluster: string, { name }: Pick<Topic<unknown>, "name">, id: string): string {
  return `backhaul.v1.${cluster}.${name}.${id}`;
}

const SMALL = 1024;
const MEDIUM = 32_768;
/** Two schedules of 16 slots, each with 16 streams from 16 antennas. */
const SCHEDULES = 196_608;
const LARGE = MAX_PAYLOAD_BYTES;

function urgent(id: TopicRules["id"], maxBytes: number, perSecond: number): TopicRules {
  return { id, lane: "urgent", maxBytes, perSecond };
}

function bulk(id: TopicRules["id"], maxBytes: number, perSecond: number): TopicRules {
  return { id, lane: "bulk", maxBytes, perSecond };
}

export const topics = {
  heartbeat: topic("heartbeat", codec(wire.Heartbeat, telemetry.heartbeat), urgent("cell", SMALL, 2000)),
  heard: topic("heard", codec(wire.Heard, telemetry.heard), urgent("cell", SMALL, 10_000)),
  alarm: topic("alarm", codec(wire.Alarm, telemetry.alarm), urgent("cell", SMALL, 200)),
  links: topic("links", codec(wire.LinkStates, telemetry.linkStates), urgent("process", LARGE, 5000)),
  load: topic("load", codec(wire.Load, telemetry.load), bulk("cell", SMALL, 500)),
  csi: topic("csi", codec(wire.CsiChunk, telemetry.csiChunk), bulk("cell", LARGE, 500)),
  csiWanted: topic("csi-wanted", codec(wire.CsiWanted, telemetry.csiWanted), bulk("cell", SMALL, 50)),
  csiRequest: topic("csi-request", codec(wire.CsiRequest, telemetry.csiRequest), bulk("cell", SMALL, 50)),
  csiReply: topic("csi-reply", codec(wire.CsiChunk, telemetry.csiChunk), bulk("process", LARGE, 5000)),
  interference: topic("interference", codec(wire.Interference, telemetry.interference), bulk("cell", MEDIUM, 2000)),
  inputs: topic("inputs", codec(wire.Inputs, telemetry.inputs), bulk("cell", LARGE, 500)),
  solve: topic("solve", codec(wire.SolveRequest, recovery.solveRequest, plansToWire), bulk("cell", LARGE, 200)),
  solved: topic("solved", codec(wire.Solved, recovery.solved, plansToWire), bulk("cell", LARGE, 200)),
  plan: topic("plan", codec(wire.CellCommand, recovery.cellCommand, plansToWire), {
    ...urgent("cell", SCHEDULES, 2000),
    relayed: true,
  }),
  cellState: topic("cell-state", codec(wire.CellState, recovery.cellState, plansToWire), {
    ...urgent("cell", SCHEDULES, 2000),
    relayed: true,
  }),
  beacon: topic("beacon", codec(wire.Beacon, recovery.beacon, plansToWire), urgent("cell", MEDIUM, 2000)),
  farBeacon: topic("far-beacon", codec(wire.Beacon, recovery.beacon, plansToWire), urgent("cell", MEDIUM, 2000)),
  linkReport: topic("link-report", codec(wire.LinkReport, recovery.linkReport), urgent("cell", SMALL, 10_000)),
  pilots: topic("pilots", codec(wire.Pilots, telemetry.pilots), { ...urgent("cell", LARGE, 500), relayed: true }),
  route: topic("route", codec(wire.Route, forwarding.route), { ...urgent("cell", MEDIUM, 2000), relayed: true }),
  routerState: topic("router-state", codec(wire.RouterState, forwarding.routerState), bulk("cell", MEDIUM, 500)),
  operation: topic("operation", codec(wire.Operation, operations.operation), bulk("cell", SMALL, 50)),
  operationResult: topic(
    "operation-result",
    codec(wire.OperationResult, operations.operationResult),
    bulk("cell", MEDIUM, 50),
  ),
  pattern: topic("pattern", codec(wire.RisCommand, recovery.risCommand), urgent("ris", LARGE, 500)),
  risState: topic("ris-state", codec(wire.RisState, recovery.risState), urgent("ris", LARGE, 500)),
  leader: topic("leader", codec(wire.Leader, recovery.leader), urgent("process", SMALL, 500)),
  policy: topic("policy", codec(wire.PolicyUpdate, recovery.policyUpdate), bulk("process", LARGE, 100)),
  status: topic("status", codec(wire.CellStatus, status.cellStatus), bulk("cell", MEDIUM, 500)),
  process: topic("process", codec(wire.Process, processState), bulk("process", MEDIUM, 20_000)),
  config: topic("config", codec(wire.ConfigPush, configPush), bulk("process", LARGE, 10)),
} as const;

import type { z } from "zod";
import { type Lane, MAX_PAYLOAD_BYTES } from "./bus.ts";
import { type Codec, codec } from "./codec.ts";
import * as recovery from "./messages/recovery.ts";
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
  readonly codec: Pick<Codec<T>, "encode" | "decode">;
}

export function topic<T>(name: string, typeName: string, schema: z.ZodType<T>, rules: TopicRules): Topic<T> {
  return { name, codec: codec(typeName, schema), ...rules };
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
const LARGE = MAX_PAYLOAD_BYTES;

function urgent(id: TopicRules["id"], maxBytes: number, perSecond: number): TopicRules {
  return { id, lane: "urgent", maxBytes, perSecond };
}

function bulk(id: TopicRules["id"], maxBytes: number, perSecond: number): TopicRules {
  return { id, lane: "bulk", maxBytes, perSecond };
}

export const topics = {
  heartbeat: topic("heartbeat", "Heartbeat", telemetry.heartbeat, urgent("cell", SMALL, 2000)),
  heard: topic("heard", "Heard", telemetry.heard, urgent("cell", SMALL, 10_000)),
  alarm: topic("alarm", "Alarm", telemetry.alarm, urgent("cell", SMALL, 200)),
  links: topic("links", "LinkStates", telemetry.linkStates, urgent("process", LARGE, 5000)),
  load: topic("load", "Load", telemetry.load, bulk("cell", SMALL, 500)),
  csi: topic("csi", "CsiChunk", telemetry.csiChunk, bulk("cell", LARGE, 500)),
  csiWanted: topic("csi-wanted", "CsiWanted", telemetry.csiWanted, bulk("cell", SMALL, 50)),
  csiRequest: topic("csi-request", "CsiRequest", telemetry.csiRequest, bulk("cell", SMALL, 50)),
  csiReply: topic("csi-reply", "CsiChunk", telemetry.csiChunk, bulk("process", LARGE, 5000)),
  interference: topic("interference", "Interference", telemetry.interference, bulk("cell", MEDIUM, 2000)),
  inputs: topic("inputs", "Inputs", telemetry.inputs, bulk("cell", LARGE, 500)),
  solve: topic("solve", "SolveRequest", recovery.solveRequest, bulk("cell", LARGE, 200)),
  solved: topic("solved", "Solved", recovery.solved, bulk("cell", LARGE, 200)),
  plan: topic("plan", "CellCommand", recovery.cellCommand, { ...urgent("cell", MEDIUM, 2000), relayed: true }),
  cellState: topic("cell-state", "CellState", recovery.cellState, { ...urgent("cell", MEDIUM, 2000), relayed: true }),
  beacon: topic("beacon", "Beacon", recovery.beacon, urgent("cell", MEDIUM, 2000)),
  pattern: topic("pattern", "RisCommand", recovery.risCommand, urgent("ris", LARGE, 500)),
  risState: topic("ris-state", "RisState", recovery.risState, urgent("ris", LARGE, 500)),
  leader: topic("leader", "Leader", recovery.leader, urgent("process", SMALL, 500)),
  policy: topic("policy", "PolicyUpdate", recovery.policyUpdate, bulk("process", LARGE, 100)),
  status: topic("status", "CellStatus", recovery.cellStatus, bulk("cell", MEDIUM, 500)),
} as const;

import { z } from "zod";
import { codec, wire } from "./codec.ts";
import { label } from "./messages/fields.ts";
import { topic } from "./topics.ts";

const CABLE_FAULTS = ["cut", "cut_with_alarm", "cut_uplink", "cut_downlink", "repair"] as const;
const CELL_FAULTS = ["crash", "restart", "load", "down_load"] as const;
const CSI_FAULTS = ["csi_noisy", "csi_old", "csi_missing", "csi_good"] as const;
const CHANNEL_FAULTS = ["fade", "block", "clear"] as const;
const RIS_FAULTS = ["ris_dead", "ris_slow", "ris_stuck", "ris_reboot", "ris_good"] as const;

export type RisFaultKind = (typeof RIS_FAULTS)[number];
export type CsiFaultKind = (typeof CSI_FAULTS)[number];
export type CellFaultKind = (typeof CABLE_FAULTS | typeof CELL_FAULTS)[number];

const fault = z.object({
  kind: z.enum([...CABLE_FAULTS, ...CELL_FAULTS, ...CSI_FAULTS, ...CHANNEL_FAULTS, ...RIS_FAULTS]),
  target: label,
  amount: z.number().min(0).max(1e15).optional(),
  helper: label.optional(),
});

/** simulator.proto says what each kind does. */
export type Fault = z.infer<typeof fault>;

export function isRisFault(kind: Fault["kind"]): kind is RisFaultKind {
  return kind.startsWith("ris_");
}

export function isCsiFault(kind: Fault["kind"]): kind is CsiFaultKind {
  return kind.startsWith("csi_");
}

const RULES = { id: "process", lane: "urgent", maxBytes: 4096, perSecond: 5000 } as const;

export const faultTopic = topic("fault", codec(wire.Fault, fault), RULES);
export const faultDoneTopic = topic("fault-done", codec(wire.FaultDone, z.object({ refusal: z.string() })), RULES);

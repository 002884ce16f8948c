// The subscription that asks a node for its load.
import { hash } from "node:crypto";
import type { Slice } from "../../config/e2.ts";
import { ActionDefinition, EventTriggerDefinition } from "./asn/kpm.ts";
import { NODE_STYLE, type Offer, UE_STYLE } from "./offer.ts";
import { octetsOf } from "./per/reader.ts";
import { encode } from "./per/type.ts";

const SECOND_MS = 1000;

export interface SubscriptionRequest {
  readonly offer: Offer;
  readonly periodMs: number;
  readonly granularityMs: number;
  readonly eventTrigger: Buffer;
  readonly actionDefinition: Buffer;
  /** A short hash of those two. */
  readonly definition: string;
}

export function encodeEventTrigger(periodMs: number): Buffer {
  return encode(EventTriggerDefinition, { formats: { format1: { reportingPeriod: periodMs } } });
}

/** For the whole node or, given a slice, for each UE in it. */
export function encodeActionDefinition(measurements: readonly string[], granularityMs: number, slice?: Slice): Buffer {
  const labelInfoList = [{ measLabel: { noLabel: "true" } }] as const;
  const measInfoList = measurements.map((measName) => ({ measType: { measName }, labelInfoList }));
  const format1 = { measInfoList, granulPeriod: granularityMs };
  if (slice === undefined) return encode(ActionDefinition, { styleType: NODE_STYLE, formats: { format1 } });

  const testValue = { valueOctS: octetsOf(sNssaiBytes(slice)) };
  const testCondInfo = { testType: { sNSSAI: "true" }, testExpr: "equal", testValue } as const;
  const format4 = { matchingUeCondList: [{ testCondInfo }], subscriptionInfo: format1 };
  return encode(ActionDefinition, { styleType: UE_STYLE, formats: { format4 } });
}

function sNssaiBytes({ sst, sd }: Slice): Uint8Array {
  return sd === undefined ? Uint8Array.of(sst) : Uint8Array.of(sst, sd >> 16, sd >> 8, sd);
}

/**
 * Volumes are asked for in whole seconds, since over less they are rounded too coarsely, and since a stack that samples
 * them once a second reports that sample for any granularity. OpenAirInterface, which is the reason for style 4, sends
 * one value for each report, so there the granularity is the whole period.
 */
export function requestFor(offer: Offer, wantedPeriodMs: number, slice: Slice): SubscriptionRequest {
  const isVolume = offer.unit !== "kbit/s";
  const byUe = offer.style === UE_STYLE;
  const periodMs = isVolume ? SECOND_MS * Math.ceil(wantedPeriodMs / SECOND_MS) : wantedPeriodMs;
  const granularityMs = isVolume && !byUe ? SECOND_MS : periodMs;
  const names = offer.measurements.map(({ name }) => name);
  const eventTrigger = encodeEventTrigger(periodMs);
  const actionDefinition = encodeActionDefinition(names, granularityMs, byUe ? slice : undefined);
  const definition = hash("sha256", Buffer.concat([eventTrigger, actionDefinition])).slice(0, 12);
  return { offer, periodMs, granularityMs, eventTrigger, actionDefinition, definition };
}

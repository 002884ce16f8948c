// An indication for a person, and for a program.
import type { Label } from "../../gateway/e2/asn/kpm.ts";
import type { Indication, Measurement, Report } from "../../gateway/e2/indication.ts";
import { isAbsurd, rateOf } from "../../gateway/e2/volumes.ts";
import { printable } from "../../support/text.ts";
import { mbps, table } from "../radio-text.ts";

/** Before any E2 node was built. */
const PLAUSIBLE_SINCE_MS = Date.UTC(2019, 0);
const DAY_MS = 86_400_000;

function isoTime(atMs: number): string {
  return new Date(atMs).toISOString().replace(".000", "");
}

function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex");
}

/** JSON has no infinities, and null means `noValue`. */
function jsonValue(value: number | null): number | string | null {
  return value === null || Number.isFinite(value) ? value : String(value);
}

export function indicationJson(indication: Indication): object {
  const { reports } = indication;
  return {
    ran_function_id: indication.ranFunctionId,
    requestor_id: indication.requestorId,
    instance_id: indication.instanceId,
    action_id: indication.actionId,
    collected_at: isoTime(indication.collectedAtMs),
    granularity_ms: reports.find(({ granularityMs }) => granularityMs)?.granularityMs ?? null,
    measurements: reports.flatMap(({ ue, measurements }, place) =>
      measurements.map(({ name = null, id, values }) => ({
        ...(id === undefined ? { name } : { id }),
        ue: ue ? place : null,
        values: values.map(jsonValue),
      })),
    ),
  };
}

/** A PLMN's digits lie in swapped halves of bytes, and the fourth is the MNC's last, or a filler (TS 24.008). */
function plmnText(bytes: Uint8Array): string {
  const [mcc2, mcc1, mnc3, mcc3, mnc2, mnc1] = hex(bytes);
  return `${mcc1}${mcc2}${mcc3}-${mnc1}${mnc2}${mnc3 === "f" ? "" : mnc3}`;
}

function labelText(label: Label): string {
  const { noLabel: _, plmnID, sliceID, ...others } = label;
  const parts = Object.entries(others).map(([key, value]) => (value === "true" ? key : `${key}=${value}`));
  if (sliceID) parts.unshift(`slice=${sliceID.sST[0]}${sliceID.sD ? `/${hex(sliceID.sD)}` : ""}`);
  if (plmnID) parts.unshift(`plmn=${plmnText(plmnID)}`);
  return parts.join(" ");
}

/** Every kind of UE id starts with the number by which its node knows the UE. */
function ueText(ue: NonNullable<Report["ue"]>): string {
  const [kind, ids] = Object.entries(ue)[0] ?? [];
  return ids ? `${kind} ${Object.entries(ids)[0]!.join("=")}` : "an unknown kind";
}

function rowOf(measurement: Measurement, column: number, report: Report): string[] {
  const { name, id, labels, values } = measurement;
  const isVolume = name?.includes("Volume") && report.granularityMs !== undefined;
  const rateBps = isVolume ? rateOf(measurement, report, report.granularityMs!) : undefined;
  return [
    report.ue ? ueText(report.ue) : "",
    printable(name ?? (id === undefined ? `number ${column + 1} of the subscription` : `id ${id}`)),
    labels.map(labelText).filter(Boolean).join("; "),
    rateBps !== undefined && Number.isFinite(rateBps) ? mbps(rateBps) : "",
    values.map((value, period) => `${value ?? "-"}${report.incomplete[period] ? "*" : ""}`).join("  "),
  ];
}

function notesOn({ reports, collectedAtMs }: Indication, nowMs: number): string[] {
  const values = reports.flatMap(({ measurements }) => measurements.flatMap((measurement) => measurement.values));
  const notes: [holds: boolean, text: string][] = [
    [values.includes(null), "- is a period with no value."],
    [reports.some(({ incomplete }) => incomplete.includes(true)), "* is a period that the node calls incomplete."],
    [values.every((value) => !value), "No value is above zero. Some stacks report that while traffic flows."],
    [values.some(isAbsurd), "Some values are negative or not finite."],
    [
      collectedAtMs < PLAUSIBLE_SINCE_MS || collectedAtMs > nowMs + DAY_MS,
      "The time is implausible. The node's clock is wrong, or does not count seconds since 1900.",
    ],
  ];
  return notes.filter(([holds]) => holds).map(([, text]) => text);
}

export function indicationText(indication: Indication, nowMs: number): string {
  const { header, reports, versions } = indication;
  const periods = new Set(reports.map(({ granularityMs }) => (granularityMs ? `${granularityMs} ms` : "not stated")));
  const facts: [string, string | number | undefined][] = [
    ["KPM", `${versions.map((version) => `v${version}`).join(" or ")}, message format ${reports[0]!.ue ? 3 : 1}`],
    ["RAN function", indication.ranFunctionId],
    [
      "Request",
      `requestor ${indication.requestorId}, instance ${indication.instanceId}, action ${indication.actionId}`,
    ],
    ["Sequence number", indication.sequenceNumber],
    ["Collected at", `${isoTime(indication.collectedAtMs)} (${hex(header.colletStartTime)})`],
    ["Granularity", [...periods].join(", ")],
    ["Sender", header.senderName],
    ["Sender type", header.senderType],
    ["Vendor", header.vendorName],
    ["File format", header.fileFormatversion],
  ];
  const lines = facts.flatMap(([what, value]) => (value === undefined ? [] : printable(`${what.padEnd(17)}${value}`)));
  const rows = reports.flatMap((report) => report.measurements.map((each, column) => rowOf(each, column, report)));
  const heading = ["UE", "Measurement", "Labels", "Rate, if kbit", "Values"];
  const used = heading.map((_, column) => rows.some((row) => row[column] !== ""));
  const [head, ...body] = [heading, ...rows].map((row) => row.filter((_, column) => used[column]));
  return [lines.join("\n"), table(head!, body, head!.length), notesOn(indication, nowMs).join("\n")]
    .filter(Boolean)
    .join("\n\n");
}

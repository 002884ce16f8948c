// An indication for a person, and for a program.
import type { Label } from "../../gateway/e2/asn/kpm.ts";
import type { Indication, Measurement, Report } from "../../gateway/e2/indication.ts";
import { isAbsurd, rateOf } from "../../gateway/e2/load.ts";
import { printable } from "../../support/text.ts";
import { mbps, table } from "../radio-text.ts";
import { isoTime, timeWarning } from "./time-stamp.ts";

/** A whole indication, or a KPM message that came without its E2AP PDU and its header. */
export type Decoded = Indication | Pick<Indication, "reports">;

function wholeOf(decoded: Decoded): Indication | undefined {
  return "header" in decoded ? decoded : undefined;
}

function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex");
}

/** JSON has no infinities, and null means `noValue`. */
function jsonValue(value: number | null): number | string | null {
  return value === null || Number.isFinite(value) ? value : String(value);
}

function labelJson({ noLabel: _, plmnID, sliceID, ...others }: Label): object {
  const slice = sliceID && { sST: sliceID.sST[0], sD: sliceID.sD && hex(sliceID.sD) };
  return { plmnID: plmnID && plmnText(plmnID), sliceID: slice, ...others };
}

function isBinLabel(label: Label): boolean {
  return label.distBinX !== undefined && Object.keys(label).every((key) => /^(distBin[XYZ]|ssbIndex)$/.test(key));
}

/** Labels are given where the name does not say what a value is: for a bin, and for a name that comes more than once. */
function measurementsJson({ ue, measurements }: Report, place: number): object[] {
  const counts = new Map<string | number | undefined, number>();
  for (const { name, id } of measurements) counts.set(name ?? id, (counts.get(name ?? id) ?? 0) + 1);
  return measurements.map(({ name, id, labels, values }) => {
    const isBin = labels.some(isBinLabel);
    const isAmbiguous = counts.get(name ?? id)! > 1 && labels.some((label) => labelText(label) !== "");
    return {
      ...(id === undefined ? { name: name ?? null } : { id }),
      ue: ue ? place : null,
      ...((isBin || isAmbiguous) && { labels: labels.map(labelJson) }),
      values: values.map(jsonValue),
    };
  });
}

export function indicationJson(decoded: Decoded, nowMs: number): object {
  const { reports } = decoded;
  const whole = wholeOf(decoded);
  const warning = whole && timeWarning(whole, nowMs);
  return {
    ran_function_id: whole?.ranFunctionId ?? null,
    requestor_id: whole?.requestorId ?? null,
    instance_id: whole?.instanceId ?? null,
    action_id: whole?.actionId ?? null,
    collected_at: whole ? isoTime(whole.collectedAtMs) : null,
    granularity_ms: reports.find(({ granularityMs }) => granularityMs)?.granularityMs ?? null,
    measurements: reports.flatMap(measurementsJson),
    ...(warning && { warnings: [warning] }),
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
  const isVolume = name?.includes("Volume") && !name.includes("PdcpSdu") && report.granularityMs !== undefined;
  const rateBps = isVolume ? rateOf(measurement, report, "kbit", report.granularityMs!) : undefined;
  return [
    report.ue ? ueText(report.ue) : "",
    printable(name ?? (id === undefined ? `number ${column + 1} of the subscription` : `id ${id}`)),
    labels.map(labelText).filter(Boolean).join("; "),
    rateBps !== undefined && Number.isFinite(rateBps) ? mbps(rateBps) : "",
    values.map((value, period) => `${value ?? "-"}${report.incomplete[period] ? "*" : ""}`).join("  "),
  ];
}

function notesOn(decoded: Decoded, nowMs: number): string[] {
  const { reports } = decoded;
  const whole = wholeOf(decoded);
  const values = reports.flatMap(({ measurements }) => measurements.flatMap((measurement) => measurement.values));
  const notes: [holds: boolean, text: string][] = [
    [values.includes(null), "- is a period with no value."],
    [reports.some(({ incomplete }) => incomplete.includes(true)), "* is a period that the node calls incomplete."],
    [values.every((value) => !value), "No value is above zero. Some stacks report that while traffic flows."],
    [values.some(isAbsurd), "Some values are negative or not finite."],
  ];
  const warning = whole && timeWarning(whole, nowMs);
  return [...notes.filter(([holds]) => holds).map(([, text]) => text), ...(warning ? [warning] : [])];
}

type Fact = [what: string, value: string | number | undefined];

function factsOf(decoded: Decoded): Fact[] {
  const { reports } = decoded;
  const format = `message format ${reports[0]!.ue ? 3 : 1}`;
  const periods = new Set(reports.map(({ granularityMs }) => (granularityMs ? `${granularityMs} ms` : "not stated")));
  const granularity: Fact = ["Granularity", [...periods].join(", ")];
  const whole = wholeOf(decoded);
  if (whole === undefined) return [["KPM", `a bare message with no E2AP PDU or header, ${format}`], granularity];
  const { header, versions } = whole;
  return [
    ["KPM", `${versions.map((version) => `v${version}`).join(" or ")}, ${format}`],
    ["RAN function", whole.ranFunctionId],
    ["Request", `requestor ${whole.requestorId}, instance ${whole.instanceId}, action ${whole.actionId}`],
    ["Sequence number", whole.sequenceNumber],
    ["Collected at", `${isoTime(whole.collectedAtMs)} (${hex(header.colletStartTime)})`],
    granularity,
    ["Sender", header.senderName],
    ["Sender type", header.senderType],
    ["Vendor", header.vendorName],
    ["File format", header.fileFormatversion],
  ];
}

export function indicationText(decoded: Decoded, nowMs: number): string {
  const { reports } = decoded;
  const facts = factsOf(decoded);
  const lines = facts.flatMap(([what, value]) => (value === undefined ? [] : printable(`${what.padEnd(17)}${value}`)));
  const rows = reports.flatMap((report) => report.measurements.map((each, column) => rowOf(each, column, report)));
  const heading = ["UE", "Measurement", "Labels", "Rate, if kbit", "Values"];
  const used = heading.map((_, column) => rows.some((row) => row[column] !== ""));
  const [head, ...body] = [heading, ...rows].map((row) => row.filter((_, column) => used[column]));
  return [lines.join("\n"), table(head!, body, head!.length), notesOn(decoded, nowMs).join("\n")]
    .filter(Boolean)
    .join("\n\n");
}

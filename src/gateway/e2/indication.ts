// A RIC indication with a KPM report in it, as a table of measurements.

import type { UeId } from "./asn/common.ts";
import { E2apHeaderOnly, E2apPdu } from "./asn/e2ap.ts";
import { type Format1, type Header, IndicationMessage, type KpmVersion, type Label } from "./asn/kpm.ts";
import { readHeader } from "./header.ts";
import { type Octets, octetsOf } from "./per/reader.ts";
import { decode, type ValueOf } from "./per/type.ts";

/** From 1900 to 1970. */
const NTP_EPOCH_S = 2_208_988_800;

/** With neither a name nor an id, it is known only by its place in the subscription. */
export interface Measurement {
  readonly name?: string;
  readonly id?: number;
  /** Several only where the node sent one value for all of them. */
  readonly labels: readonly Label[];
  /** One for each granularity period. null is `noValue`. */
  readonly values: readonly (number | null)[];
}

/** The measurements of the whole node in message format 1, or those of one UE in format 3. */
export interface Report {
  readonly ue?: ValueOf<typeof UeId>;
  readonly granularityMs: number | undefined;
  /** For each period, whether the node calls its values unreliable. */
  readonly incomplete: readonly boolean[];
  readonly measurements: readonly Measurement[];
}

export interface Indication {
  readonly ranFunctionId: number;
  readonly requestorId: number;
  readonly instanceId: number;
  readonly actionId: number;
  readonly sequenceNumber: number | undefined;
  /** The KPM versions under which the header decodes. A few headers fit both, and then give the same time in each. */
  readonly versions: readonly KpmVersion[];
  readonly header: Header;
  /** By the node's clock, in whole seconds. */
  readonly collectedAtMs: number;
  readonly reports: readonly Report[];
}

function reportOf({ measData, measInfoList, granulPeriod }: Format1, ue?: Report["ue"]): Report {
  const width = measData[0]!.measRecord.length;
  const columns = measInfoList?.flatMap(({ measType: { measName: name, measID: id }, labelInfoList }) => {
    const labels = labelInfoList.map(({ measLabel }) => measLabel);
    return width === measInfoList.length
      ? [{ name, id, labels }]
      : labels.map((label) => ({ name, id, labels: [label] }));
  });
  return {
    ue,
    granularityMs: granulPeriod,
    incomplete: measData.map(({ incompleteFlag }) => incompleteFlag !== undefined),
    measurements: measData[0]!.measRecord.map((_, column) => ({
      name: columns?.[column]?.name,
      id: columns?.[column]?.id,
      labels: columns?.[column]?.labels ?? [],
      values: measData.map(({ measRecord }) => measRecord[column] ?? null),
    })),
  };
}

function reportsOf({ formats: { format1, format3 } }: ValueOf<typeof IndicationMessage>): Report[] {
  return format1 ? [reportOf(format1)] : format3!.ueMeasReportList.map((each) => reportOf(each.measReport, each.ueID));
}

/** Takes a KPM indication message by itself, as an xApp's log often has it. */
export function decodeMessage(bytes: Uint8Array): Report[] {
  return reportsOf(decode(IndicationMessage, octetsOf(bytes), "indicationMessage"));
}

function decodePdu(bytes: Uint8Array): ValueOf<typeof E2apPdu> {
  try {
    return decode(E2apPdu, octetsOf(bytes), "E2AP-PDU");
  } catch (error) {
    // If the header is no KPM v2 or v3 either, that is the cause, and the fault in the message only follows from it.
    const header = headerIn(bytes);
    if (header) readHeader(header);
    throw error;
  }
}

function headerIn(bytes: Uint8Array): Octets | undefined {
  try {
    return decode(E2apHeaderOnly, octetsOf(bytes)).initiatingMessage!.value.protocolIEs.indicationHeader;
  } catch {
    return undefined;
  }
}

/** Takes a whole E2AP PDU. Throws an `InputError` that names the field and the offset. */
export function decodeIndication(bytes: Uint8Array, version?: KpmVersion): Indication {
  const ies = decodePdu(bytes).initiatingMessage!.value.protocolIEs;
  const { header, versions } = readHeader(ies.indicationHeader, version);
  const seconds = header.colletStartTime.subarray(0, 4).reduce((value, byte) => 256 * value + byte, 0);
  return {
    ranFunctionId: ies.ranFunctionID,
    requestorId: ies.requestID.requestorID,
    instanceId: ies.requestID.instanceID,
    actionId: ies.actionID,
    sequenceNumber: ies.indicationSN,
    versions,
    header,
    collectedAtMs: 1000 * (seconds - NTP_EPOCH_S),
    reports: reportsOf(ies.indicationMessage),
  };
}

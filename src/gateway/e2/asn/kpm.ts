// E2SM-KPM v2.03 and v3.00, which differ only in the size of the header's time stamp.
import { choice, optional, sequence, sequenceOf } from "../per/constructed.ts";
import { enumerated, INTEGER, integer, NULL } from "../per/numbers.ts";
import { REAL } from "../per/real.ts";
import { octetString, printableString } from "../per/strings.ts";
import { checked, mapped, OPAQUE, type Type, type ValueOf } from "../per/type.ts";
import { Cgi, NAME, PlmnIdentity, RanFunctionName, SNssai, UeId, UINT32 } from "./common.ts";

export const KPM_VERSIONS = [2, 3] as const;
export type KpmVersion = (typeof KPM_VERSIONS)[number];
export const STAMP_BYTES: Readonly<Record<KpmVersion, number>> = { 2: 4, 3: 8 };

const MANY = 65_535;
const VERY_MANY = 2 ** 31 - 1;
const TRUE = enumerated(["true"], "...");
const PeriodMs = integer(1, 2 ** 32 - 1);
const Index = integer(1, 65_535, "...");
const Qci = integer(0, 255);
const Arp = integer(1, 15, "...");
const MeasurementId = integer(1, 65_536, "...");

const MeasurementLabel = sequence(
  {
    noLabel: optional(TRUE),
    plmnID: optional(PlmnIdentity),
    sliceID: optional(SNssai),
    fiveQI: optional(integer(0, 255, "...")),
    qFI: optional(integer(0, 63, "...")),
    qCI: optional(Qci),
    qCImax: optional(Qci),
    qCImin: optional(Qci),
    aRPmax: optional(Arp),
    aRPmin: optional(Arp),
    bitrateRange: optional(Index),
    "layerMU-MIMO": optional(Index),
    sUM: optional(TRUE),
    distBinX: optional(Index),
    distBinY: optional(Index),
    distBinZ: optional(Index),
    preLabelOverride: optional(TRUE),
    startEndInd: optional(enumerated(["start", "end"], "...")),
    min: optional(TRUE),
    max: optional(TRUE),
    avg: optional(TRUE),
  },
  "...",
  { ssbIndex: Index, "nonGoB-BFmode-Index": Index, "mIMO-mode-Index": integer(1, 2, "...") },
);
export type Label = ValueOf<typeof MeasurementLabel>;

const MeasurementInfoItem = sequence(
  {
    measType: choice({ measName: NAME, measID: MeasurementId }, "..."),
    labelInfoList: sequenceOf(1, VERY_MANY, sequence({ measLabel: MeasurementLabel }, "...")),
  },
  "...",
);
const MeasurementInfoList = sequenceOf(1, MANY, MeasurementInfoItem);

/** A report is mostly these, and a plain number takes a fraction of an object's memory. */
const MeasurementRecordItem = mapped(
  choice({ integer: UINT32, real: REAL, noValue: NULL }, "..."),
  (item): number | null => item.integer ?? item.real ?? null,
  (value) =>
    value === null ? { noValue: null } : Object.is(value, value >>> 0) ? { integer: value } : { real: value },
);

const MeasurementDataItem = sequence(
  {
    measRecord: sequenceOf(1, VERY_MANY, MeasurementRecordItem),
    incompleteFlag: optional(TRUE),
  },
  "...",
);

const Format1 = sequence(
  {
    measData: sequenceOf(1, MANY, MeasurementDataItem),
    measInfoList: optional(MeasurementInfoList),
    granulPeriod: optional(PeriodMs),
  },
  "...",
);
export type Format1 = ValueOf<typeof Format1>;

/** Every record has a value for each label of each measurement. Some stacks send one for each measurement. */
function misfit({ measData, measInfoList }: Format1): string | undefined {
  const width = measData[0]!.measRecord.length;
  const odd = measData.findIndex(({ measRecord }) => measRecord.length !== width);
  if (odd >= 0)
    return `has ${width} values in measData[0], and ${measData[odd]!.measRecord.length} in measData[${odd}]`;
  if (measInfoList === undefined || measInfoList.length === width) return undefined;
  const labels = measInfoList.reduce((count, { labelInfoList }) => count + labelInfoList.length, 0);
  if (labels === width) return undefined;
  return `has ${width} values in each record, for ${measInfoList.length} measurements with ${labels} labels`;
}

const Report = checked(Format1, misfit);
const UeReport = sequence({ ueID: UeId, measReport: Report }, "...");

const MessageFormats = choice(
  { format1: Report, format2: checked(NULL, () => "is a report by condition, and only formats 1 and 3 are read") },
  "...",
  { format3: sequence({ ueMeasReportList: sequenceOf(1, MANY, UeReport) }, "...") },
);

/** Refuses the alternative of a CHOICE that a later version has added. */
function known<T extends object>(formats: Type<T>): Type<T> {
  return checked(formats, (value) =>
    Object.keys(value).length === 0 ? "is in a format that KPM v3 lacks" : undefined,
  );
}

export const IndicationMessage = sequence({ formats: known(MessageFormats) }, "...");

export interface Header {
  readonly colletStartTime: Uint8Array;
  readonly fileFormatversion?: string;
  readonly senderName?: string;
  readonly senderType?: string;
  readonly vendorName?: string;
}

export function indicationHeader(version: KpmVersion, padsEmpty = false): Type<{ formats: { format1?: Header } }> {
  const text = (max: number): Type<string> => printableString(0, max, "...", padsEmpty);
  const format1 = sequence(
    {
      colletStartTime: octetString(STAMP_BYTES[version]),
      fileFormatversion: optional(text(15)),
      senderName: optional(text(400)),
      senderType: optional(text(8)),
      vendorName: optional(text(32)),
    },
    "...",
  );
  return sequence({ formats: known(choice({ format1 }, "...")) }, "...");
}

export const EventTriggerDefinition = sequence(
  { formats: choice({ format1: sequence({ reportingPeriod: PeriodMs }, "...") }, "...") },
  "...",
);

const ActionFormat1 = sequence(
  { measInfoList: MeasurementInfoList, granulPeriod: PeriodMs, cellGlobalID: optional(Cgi) },
  "...",
);

/** Of the alternatives below, those that are never written are NULL. They are here because they count toward an index. */
const TestCondInfo = sequence(
  {
    testType: choice({ gBR: TRUE, aMBR: TRUE, isStat: TRUE, isCatM: TRUE, rSRP: TRUE, rSRQ: TRUE }, "...", {
      "ul-rSRP": TRUE,
      cQI: TRUE,
      fiveQI: TRUE,
      qCI: TRUE,
      sNSSAI: TRUE,
    }),
    testExpr: optional(enumerated(["equal", "greaterthan", "lessthan", "contains", "present"], "...")),
    testValue: optional(
      choice(
        { valueInt: NULL, valueEnum: NULL, valueBool: NULL, valueBitS: NULL, valueOctS: OPAQUE, valuePrtS: NULL },
        "...",
      ),
    ),
  },
  "...",
);

const ActionFormat4 = sequence(
  {
    matchingUeCondList: sequenceOf(1, 32_768, sequence({ testCondInfo: TestCondInfo }, "...")),
    subscriptionInfo: ActionFormat1,
  },
  "...",
);

export const ActionDefinition = sequence(
  {
    styleType: INTEGER,
    formats: choice({ format1: ActionFormat1, format2: NULL, format3: NULL }, "...", { format4: ActionFormat4 }),
  },
  "...",
);

const EventTriggerStyle = sequence({ styleType: INTEGER, styleName: NAME, formatType: INTEGER }, "...");

const ReportStyle = sequence(
  {
    styleType: INTEGER,
    styleName: NAME,
    actionFormatType: INTEGER,
    measInfoActionList: sequenceOf(1, MANY, sequence({ measName: NAME, measID: optional(MeasurementId) }, "...")),
    headerFormatType: INTEGER,
    messageFormatType: INTEGER,
  },
  "...",
);

export const RanFunctionDescription = sequence(
  {
    name: RanFunctionName,
    eventTriggerStyles: optional(sequenceOf(1, 63, EventTriggerStyle)),
    reportStyles: optional(sequenceOf(1, 63, ReportStyle)),
  },
  "...",
);

// The part of E2SM-COMMON-IEs that KPM uses. A UE's id has no length prefix, so the only way to skip it is to decode
// it.
import { choice, optional, sequence, sequenceOf } from "../per/constructed.ts";
import { INTEGER, integer } from "../per/numbers.ts";
import { bitString, octetString, printableString } from "../per/strings.ts";

export const UINT32 = integer(0, 2 ** 32 - 1);
export const NAME = printableString(1, 150, "...");
export const PlmnIdentity = octetString(3);
export const SNssai = sequence({ sST: octetString(1), sD: optional(octetString(3)) }, "...");

export const Cgi = choice(
  {
    nrCGI: sequence({ plmnIdentity: PlmnIdentity, nrCellIdentity: bitString(36) }, "..."),
    eutraCGI: sequence({ plmnIdentity: PlmnIdentity, eutraCellIdentity: bitString(28) }, "..."),
  },
  "...",
);

export const RanFunctionName = sequence(
  { shortName: NAME, oid: printableString(1, 1000, "..."), description: NAME, instance: optional(INTEGER) },
  "...",
);

const GlobalGnbId = sequence({ plmnIdentity: PlmnIdentity, gnbID: choice({ gnbID: bitString(22, 32) }, "...") }, "...");
const NgEnbId = choice({ macro: bitString(20), shortMacro: bitString(18), longMacro: bitString(21) }, "...");
const GlobalNgEnbId = sequence({ plmnIdentity: PlmnIdentity, ngEnbID: NgEnbId }, "...");
const GlobalNgRanNodeId = choice({ gNB: GlobalGnbId, ngENB: GlobalNgEnbId }, "...");
const EnbId = choice({ macro: bitString(20), home: bitString(28) }, "...", {
  shortMacro: bitString(18),
  longMacro: bitString(21),
});
const GlobalEnbId = sequence({ plmnIdentity: PlmnIdentity, enbID: EnbId }, "...");

const Guami = sequence(
  { plmnIdentity: PlmnIdentity, amfRegionID: bitString(8), amfSetID: bitString(10), amfPointer: bitString(6) },
  "...",
);
const Gummei = sequence({ plmnIdentity: PlmnIdentity, mmeGroupID: octetString(2), mmeCode: octetString(1) }, "...");
const AmfUeNgapId = integer(0, 2 ** 40 - 1);
const X2apId = integer(0, 4095);
const X2apIdExtension = integer(0, 4095, "...");
const RanUeId = octetString(8);
const E1apIdList = sequenceOf(1, 65_535, sequence({ e1apID: UINT32 }, "..."));

const UeIdGnb = sequence(
  {
    amfUeNgapID: AmfUeNgapId,
    guami: Guami,
    f1apIDList: optional(sequenceOf(1, 4, sequence({ f1apID: UINT32 }, "..."))),
    e1apIDList: optional(E1apIdList),
    ranUEID: optional(RanUeId),
    xnapID: optional(UINT32),
    globalGnbID: optional(GlobalGnbId),
  },
  "...",
  { globalNgRanNodeID: GlobalNgRanNodeId },
);

const UeIdNgEnb = sequence(
  {
    amfUeNgapID: AmfUeNgapId,
    guami: Guami,
    w1apID: optional(UINT32),
    xnapID: optional(UINT32),
    globalNgEnbID: optional(GlobalNgEnbId),
  },
  "...",
  { globalNgRanNodeID: GlobalNgRanNodeId },
);

const UeIdEnGnb = sequence(
  {
    x2apID: X2apId,
    x2apIDExtension: optional(X2apIdExtension),
    globalEnbID: GlobalEnbId,
    f1apID: optional(UINT32),
    e1apIDList: optional(E1apIdList),
    ranUEID: optional(RanUeId),
  },
  "...",
);

const UeIdEnb = sequence(
  {
    mmeUeS1apID: UINT32,
    gummei: Gummei,
    x2apID: optional(X2apId),
    x2apIDExtension: optional(X2apIdExtension),
    globalEnbID: optional(GlobalEnbId),
  },
  "...",
);

export const UeId = choice(
  {
    gNB: UeIdGnb,
    "gNB-DU": sequence({ f1apID: UINT32, ranUEID: optional(RanUeId) }, "..."),
    "gNB-CU-UP": sequence({ e1apID: UINT32, ranUEID: optional(RanUeId) }, "..."),
    "ng-eNB": UeIdNgEnb,
    "ng-eNB-DU": sequence({ w1apID: UINT32 }, "..."),
    "en-gNB": UeIdEnGnb,
    eNB: UeIdEnb,
  },
  "...",
);

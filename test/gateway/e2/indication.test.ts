import { hash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { indicationJson, indicationText } from "../../../src/cli/e2/describe.ts";
import { IndicationMessage, indicationHeader } from "../../../src/gateway/e2/asn/kpm.ts";
import { decodeIndication } from "../../../src/gateway/e2/indication.ts";
import { loadOf } from "../../../src/gateway/e2/load.ts";
import { chooseOffer, nodeDetails } from "../../../src/gateway/e2/offer.ts";
import { octetsOf } from "../../../src/gateway/e2/per/reader.ts";
import { decode, encode } from "../../../src/gateway/e2/per/type.ts";
import { encodeActionDefinition, encodeEventTrigger } from "../../../src/gateway/e2/request.ts";
import { InputError } from "../../../src/support/errors.ts";
import { erlang, hex, kpmFunction, pdu, report, VOLUMES, vectors, volumes } from "../../support/e2.ts";

const NOW_MS = Date.UTC(2026, 5);
const formatsOf = (message: string) => decode(IndicationMessage, octetsOf(hex(message))).formats;
const offerOf = (...ranFunctions) => chooseOffer(nodeDetails.parse({ gnb: { ranFunctions } }));

test.each(vectors.indications)(
  "$name decodes, and its version is worked out",
  ({ hex: bytes, kpm, expect: wanted }) => {
    const indication = decodeIndication(hex(bytes));
    expect(indicationJson(indication, NOW_MS)).toEqual(wanted);
    expect(indication.versions).toEqual([kpm]);
    expect(decodeIndication(hex(bytes), kpm)).toEqual(indication);
    expect(() => decodeIndication(hex(bytes), 5 - kpm)).toThrow(`so this is KPM v${kpm}. Give --kpm ${kpm}`);
  },
);

test.each(vectors.subscriptions)("$name encodes to the same bytes", (vector) => {
  expect(encodeEventTrigger(vector.period_ms).toString("hex")).toBe(vector.event_trigger_hex);
  expect(encodeActionDefinition(vector.measurements, vector.granularity_ms).toString("hex")).toBe(
    vector.action_definition_hex,
  );
});

test("a subscription in style 4 has the bytes that Erlang writes for it", () => {
  expect(encodeActionDefinition(["DRB.UEThpDl", "DRB.UEThpUl"], 1000, { sst: 2, sd: 0xabcd })).toEqual(
    hex(
      "00010480350000003840010004040200abcd00000100a04452422e5545546870446c0120000000a04452422e5545546870556c012000004003e7",
    ),
  );
});

test("every kind of UE id, with every optional part, is read and written as Erlang has it", () => {
  const formats = formatsOf(erlang.ues);
  const { reports } = decodeIndication(pdu(formats));
  expect(reports.map(({ ue, measurements }) => [Object.keys(ue)[0], measurements[0].values[0]])).toEqual(
    ["gNB", "gNB-DU", "gNB-CU-UP", "ng-eNB", "ng-eNB-DU", "en-gNB", "eNB"].map((kind, index) => [
      kind,
      100 * index + 100,
    ]),
  );
  expect(reports[0].ue.gNB).toMatchObject({
    amfUeNgapID: 2 ** 40 - 1,
    globalGnbID: { gnbID: { gnbID: { length: 25, value: 411 } } },
  });
  expect(encode(IndicationMessage, { formats }).toString("hex")).toBe(erlang.ues);
});

test("so is every part of a label, and each of a measurement's labels has its own values", () => {
  const formats = formatsOf(erlang.labels);
  const [all, ...rest] = decodeIndication(pdu(formats)).reports[0].measurements;
  expect(Object.keys(all.labels[0])).toHaveLength(24);
  expect(all.labels[0]).toMatchObject({ fiveQI: 300, distBinY: 70_000, startEndInd: "end", "mIMO-mode-Index": 2 });
  expect(rest).toEqual([
    { name: "A", labels: [{ fiveQI: 9 }], values: [2] },
    { id: 70_000, labels: [{ noLabel: "true" }], values: [3] },
  ]);
  expect(encode(IndicationMessage, { formats }).toString("hex")).toBe(erlang.labels);
});

test("so is a record whose count comes in fragments", () => {
  const measRecord = Array.from({ length: 81_920 }, (_, index) => index + 1);
  const bytes = encode(IndicationMessage, { formats: { format1: { measData: [{ measRecord }] } } });
  expect(hash("md5", bytes)).toBe(erlang.wide_md5);
  expect(decode(IndicationMessage, octetsOf(bytes)).formats.format1.measData[0].measRecord.at(-1)).toBe(81_920);
});

test("empty strings in a header are read, padded or not", () => {
  const format1 = {
    colletStartTime: hex("eb714da000000000"),
    fileFormatversion: "",
    senderType: "",
    vendorName: "Acme",
  };
  const headers = [false, true].map((pads) =>
    encode(indicationHeader(3, pads), { formats: { format1 } }).toString("hex"),
  );
  expect(headers).toContain(erlang.empty);
  expect(new Set(headers).size).toBe(2);
  for (const header of headers)
    expect(decodeIndication(pdu({ format1: report([[1, 2]]) }, header)).header).toEqual(format1);
});

test("a header that fits both versions is taken as either", () => {
  const bytes = pdu({ format1: report([[1, 2]]) }, `10 eb714da0 50 ${Buffer.from("1.00-draft").toString("hex")}`);
  expect(decodeIndication(bytes, 2).versions).toEqual([2, 3]);
  expect(decodeIndication(bytes, 3).collectedAtMs).toBe(decodeIndication(bytes, 2).collectedAtMs);
});

test("JSON tells an absent list of measurements, and values that are not finite", () => {
  const bytes = pdu({ format1: report([[Number.NaN], [Number.NEGATIVE_INFINITY], [null]], null) });
  expect(indicationJson(decodeIndication(bytes), NOW_MS).measurements).toEqual([
    { name: null, ue: null, values: ["NaN", "-Infinity", null] },
  ]);
});

test.each([
  [
    "a record of another width",
    pdu({ format1: report([[1, 2], [3]]) }),
    /format1 at byte \d+ has 2 values in measData\[0\], and 1 in/,
  ],
  ["too few values", pdu({ format1: report([[1]]) }), /has 1 values in each record, for 2 measurements/],
  ["format 2", pdu({ format2: null }), /format2 at byte \d+ is a report by condition/],
  ["a subscription", hex("0008 00 00"), /procedureCode at byte 1 is 8, a subscription/],
  ["an outcome", hex("2008 00 00"), /successfulOutcome at byte 0 is the answer to a request/],
  ["no fields", hex("0005 40 03 000000"), /protocolIEs at byte 6 lacks requestID \(id 29\)/],
  [
    "a time stamp of six bytes",
    pdu({ format1: report([[1, 2]]) }, "00 eb714da00000"),
    /fits neither KPM v2 nor v3.*colletStartTime at byte \d+ is cut off/,
  ],
])("%s is refused by name", (_, bytes, message) => {
  expect(() => decodeIndication(bytes)).toThrow(message);
});

test("damaged indications are decoded and shown, or refused with a field and an offset", () => {
  const seeds = [
    ...vectors.indications.map((vector) => hex(vector.hex)),
    pdu(formatsOf(erlang.ues)),
    pdu(formatsOf(erlang.labels)),
  ];
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 0x80, 0xc4, 0xff))), {
    minLength: 1,
    maxLength: 4,
  });
  const outcomes = { decoded: 0, refused: 0 };
  const property = fc.property(
    fc.constantFrom(...seeds),
    edits,
    fc.option(fc.nat(), { freq: 2 }),
    (seed, changes, cut) => {
      const bytes = Buffer.from(seed.subarray(0, cut % 5 === 1 ? cut % seed.length : undefined));
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      try {
        const shown = indicationText(decodeIndication(bytes), 0);
        outcomes.decoded++;
        return !/[^\P{Cc}\n]/u.test(shown) && shown.length < 100 * bytes.length;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        outcomes.refused++;
        return Number(/^(?:E2AP-PDU|indicationHeader)\S* at byte (\d+) \w/.exec(error.message)?.[1]) <= bytes.length;
      }
    },
  );
  fc.assert(property, { numRuns: 5000 });
  expect(Math.min(outcomes.decoded, outcomes.refused)).toBeGreaterThan(500);
});

test("a node's offer is read from its definition, where the E2 manager gives no id or OID", () => {
  expect(offerOf({ ranFunctionDefinition: "ff" }, { ranFunctionDefinition: erlang.function })).toEqual({
    ranFunctionId: 0,
    version: 3,
    style: 1,
    unit: "kbit",
    measurements: [
      { direction: "down", name: VOLUMES[0], id: 7 },
      { direction: "up", name: VOLUMES[1], id: 8 },
    ],
  });
  expect(offerOf(kpmFunction({ version: 3, names: ["CQI"] }), kpmFunction({ version: 2 })).version).toBe(2);
});

test.each([
  [{ version: 1 }, "no KPM v2 or v3 report. Its functions are 1.3.6.1.4.1.53148.1.1.2.2"],
  [{ styleType: 2 }, "VolumeUL in style 2"],
  [{ names: ["CQI", "DRB.UEThpDl"] }, "It has CQI, DRB.UEThpDl in style 1"],
])("a node that offers %j is told apart", (offered, cause) => {
  expect(() => offerOf(kpmFunction(offered))).toThrow(cause);
});

const load = (formats) =>
  loadOf(decodeIndication(pdu(formats)).reports, {
    offer: offerOf({ ranFunctionDefinition: erlang.function }),
    granularityMs: 500,
  });
const incomplete = ({ measData: [first, ...rest], ...others }) => ({
  ...others,
  measData: [{ ...first, incompleteFlag: "true" }, ...rest],
});

test.each([
  ["its own volume alone", report([[100, 300]]), 100e3],
  ["the report's own granularity", report([[100, 0]], VOLUMES, 100), 1e6],
  [
    "the mean of the periods that have a value",
    report([
      [100, null],
      [null, null],
      [300, null],
    ]),
    200e3,
  ],
  [
    "no incomplete period",
    incomplete(
      report([
        [1, 0],
        [300, 0],
      ]),
    ),
    300e3,
  ],
  ["measurements by id", report([[999_999, 50, 40]], [1, 7, 8]), 50e3],
  ["the subscription's order and period, where the report has none", report([[100, 0]], null, null), 200e3],
])("the downlink's load is %s", (_, format1, loadBps) => {
  expect(load({ format1 }).downBps).toBe(loadBps);
});

test("load is the sum over UEs", () => {
  const ue = (values) => ({ ueID: { "gNB-DU": { f1apID: 1 } }, measReport: report([values]) });
  expect(load({ format3: { ueMeasReportList: [ue([100, 90]), ue([null, 90]), ue([50, 0])] } })).toEqual({
    downBps: 150e3,
    upBps: 180e3,
  });
});

test.each([
  [[-5, 1], "VolumeDL is -5"],
  [[1, Number.NaN], "VolumeUL is NaN"],
  [[null, 7], "no complete value of DRB.RlcSduTransmittedVolumeDL"],
])("%j gives no load", (values, cause) => {
  expect(() => load({ format1: report([values]) })).toThrow(cause);
  expect(decodeIndication(volumes(...values)).reports).toHaveLength(1);
});

// E2 nodes for the stand-in RIC, with its E2 manager and subscription manager.
import { readFileSync } from "node:fs";
import { E2apPdu } from "../../src/gateway/e2/asn/e2ap.ts";
import { ActionDefinition, RanFunctionDescription } from "../../src/gateway/e2/asn/kpm.ts";
import { RLC_VOLUME } from "../../src/gateway/e2/offer.ts";
import { octetsOf } from "../../src/gateway/e2/per/reader.ts";
import { decode, encode } from "../../src/gateway/e2/per/type.ts";

const fixture = (name) => JSON.parse(readFileSync(`test/gateway/e2/fixtures/${name}.json`, "utf8"));
export const vectors = fixture("vectors");
/** Invented values, encoded by Erlang/OTP 25's asn1 from the modules of KPM v3.00. */
export const erlang = fixture("erlang");

export const VOLUMES = [RLC_VOLUME.down, RLC_VOLUME.up];

export const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");

export function pdu(formats, header = "00 eb714da0 00000000", instanceID = 1) {
  const protocolIEs = {
    requestID: { requestorID: 123, instanceID },
    ranFunctionID: 2,
    actionID: 1,
    indicationType: "report",
    indicationHeader: octetsOf(hex(header)),
    indicationMessage: { formats },
  };
  return encode(E2apPdu, { initiatingMessage: { procedureCode: 5, criticality: "ignore", value: { protocolIEs } } });
}

/** Each record is one period's values. `types` are names or ids. */
export function report(records, types = VOLUMES, granulPeriod = 1000) {
  const info = (type) => ({
    measType: typeof type === "string" ? { measName: type } : { measID: type },
    labelInfoList: [{ measLabel: { noLabel: "true" } }],
  });
  const measData = records.map((measRecord) => ({ measRecord }));
  return { measData, measInfoList: types?.map(info), granulPeriod: granulPeriod ?? undefined };
}

export const volumes = (downKbit, upKbit = 0) => pdu({ format1: report([[downKbit, upKbit]]) });

export function kpmFunction({ version = 3, styleType = 1, names = VOLUMES } = {}) {
  const oid = `1.3.6.1.4.1.53148.1.${version}.2.2`;
  const measInfoActionList = names.map((measName) => ({ measName }));
  const formats = { actionFormatType: 1, headerFormatType: 1, messageFormatType: 1 };
  const definition = encode(RanFunctionDescription, {
    name: { shortName: "ORAN-E2SM-KPM", oid, description: "KPM Monitor" },
    reportStyles: [{ styleType, styleName: "Style", measInfoActionList, ...formats }],
  });
  return { ranFunctionId: 2, ranFunctionOid: oid, ranFunctionDefinition: definition.toString("hex").toUpperCase() };
}

// Each stack has the `ranFunction` that it offers, and makes the `message` that it would send for an action definition
// while its cell carries a load, in kbit/s.

const namesIn = ({ measInfoList }) => measInfoList.map(({ measType }) => measType.measName);
const isUp = (name) => /ul$/i.test(name);

/** Its volumes cover the granularity period. */
export const standardNode = {
  ranFunction: kpmFunction(),
  message({ format1 }, { down, up }) {
    const record = namesIn(format1).map((name) => ((isUp(name) ? up : down) * format1.granulPeriod) / 1000);
    return { format1: report([record], namesIn(format1), format1.granulPeriod) };
  },
};

const SRSRAN_OTHERS = ["DRB.UEThpDl", "DRB.UEThpUl", "DRB.RlcPacketDropRateDl", "RRU.PrbTotDl", "DRB.RlcSduDelayDl"];

/** Its volumes cover `du_report_period`, whatever granularity it states. */
export const srsRan = ({ duReportPeriodMs = 1000, enableRlc = true, others = SRSRAN_OTHERS } = {}) => ({
  ranFunction: kpmFunction({ names: [...VOLUMES, ...others] }),
  message({ format1 }, { down, up }) {
    const scale = (name) => Number(enableRlc) * (name.includes("Volume") ? duReportPeriodMs / 1000 : 1);
    const record = namesIn(format1).map((name) => scale(name) * (isUp(name) ? up : down));
    return { format1: report([record], namesIn(format1), format1.granulPeriod) };
  },
});

/** It has four UEs in one slice, and says nothing for another slice. A CU has only PDCP volumes, in whole Mbit. */
export const openAirInterface = ({ slice = "01", isCu = false } = {}) => ({
  ranFunction: isCu
    ? kpmFunction({ styleType: 4, names: ["DRB.PdcpSduVolumeDL", "DRB.PdcpSduVolumeUL"] })
    : fixture("oai-node").gnb.ranFunctions[0],
  message({ format4: { matchingUeCondList, subscriptionInfo } }, { down, up }) {
    const { testType, testExpr, testValue } = matchingUeCondList.at(-1).testCondInfo;
    if (!testType.sNSSAI || testExpr !== "equal" || !hex(slice).equals(testValue.valueOctS.bytes)) return undefined;
    const record = namesIn(subscriptionInfo).map((name) => {
      const kbps = (isUp(name) ? up : down) / 4;
      return name.includes("Volume") ? Math.floor((kbps * subscriptionInfo.granulPeriod) / 1e6) : kbps;
    });
    const measReport = report([record], namesIn(subscriptionInfo), null);
    return {
      format3: { ueMeasReportList: [1, 2, 3, 4].map((f1apID) => ({ ueID: { "gNB-DU": { f1apID } }, measReport })) },
    };
  },
});

/**
 * `connected` says which nodes the RIC knows. Like the real manager, it answers the same body with the same id, merges
 * equal requests of one client into one E2 subscription that the first DELETE ends, and refuses a DELETE during set-up.
 * `subscriptions` has the requests that stand, by id, and `instances` the E2 subscriptions, by RIC instance id.
 */
export function addE2Managers({ routes, url }, connected: Record<string, boolean>, stack = standardNode) {
  const subscriptions = new Map();
  const instances = new Map();
  const instanceOf = new Map();
  const manager = { settingUp: false, hasList: true, callBack: async (_outcome, _endpoint) => {} };
  const made = { requests: 0, instances: 0 };
  const keyOf = (map, value) => [...map].find(([, each]) => JSON.stringify(each) === JSON.stringify(value))?.[0];

  routes.get("/v1/nodeb/states", (c) =>
    c.json(
      Object.entries(connected).map(([inventoryName, up]) => ({
        inventoryName,
        connectionStatus: up ? "CONNECTED" : "DISCONNECTED",
      })),
    ),
  );
  routes.get("/v1/nodeb/:name", (c) => c.json({ gnb: { ranFunctions: [stack.ranFunction] } }));
  routes.get("/ric/v1/subscriptions", (c) => {
    if (!manager.hasList) return c.notFound();
    return c.json(
      [...instances].map(([SubscriptionId, { Meid, client }]) => ({ SubscriptionId, Meid, ClientEndpoint: [client] })),
    );
  });
  routes.post("/ric/v1/subscriptions", async (c) => {
    const request = await c.req.json();
    const { Meid, ClientEndpoint, SubscriptionDetails } = request;
    if (!connected[Meid]) return c.body(null, 503);
    const { XappEventInstanceId, ...asked } = SubscriptionDetails[0];
    const instance = {
      Meid,
      client: `${ClientEndpoint.Host.replace("http", "rmr")}:${ClientEndpoint.RMRPort}`,
      ...asked,
    };
    const id = keyOf(subscriptions, request) ?? `s${++made.requests}`;
    const E2EventInstanceId = keyOf(instances, instance) ?? ++made.instances;
    subscriptions.set(id, request);
    instances.set(E2EventInstanceId, instance);
    instanceOf.set(id, E2EventInstanceId);
    const SubscriptionInstances = [{ XappEventInstanceId, E2EventInstanceId }];
    void manager.callBack({ SubscriptionId: id, SubscriptionInstances }, ClientEndpoint);
    return c.json({ SubscriptionId: id, SubscriptionInstances: null }, 201);
  });
  routes.delete("/ric/v1/subscriptions/:id", (c) => {
    if (manager.settingUp) return c.body(null, 400);
    if (subscriptions.delete(c.req.param("id"))) instances.delete(instanceOf.get(c.req.param("id")));
    return c.body(null, 204);
  });

  /** The indications that a node sends in one period, each as a payload and the fields of its RMR header. */
  function indications(meid, load) {
    return [...instances]
      .filter(([, { Meid }]) => Meid === meid)
      .flatMap(([subscriptionId, { ActionToBeSetupList }]) => {
        const { formats } = decode(ActionDefinition, octetsOf(Buffer.from(ActionToBeSetupList[0].ActionDefinition)));
        const message = stack.message(formats, load);
        return message ? [[pdu(message, undefined, subscriptionId), { meid, subscriptionId }]] : [];
      });
  }
  const keys = { e2_manager: url, subscription_manager: url };
  return { connected, subscriptions, instances, manager, indications, keys };
}

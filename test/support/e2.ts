// E2 nodes for the stand-in RIC, with its E2 manager and subscription manager.
import { readFileSync } from "node:fs";
import { E2apPdu } from "../../src/gateway/e2/asn/e2ap.ts";
import { RanFunctionDescription } from "../../src/gateway/e2/asn/kpm.ts";
import { VOLUMES } from "../../src/gateway/e2/offer.ts";
import { octetsOf } from "../../src/gateway/e2/per/reader.ts";
import { encode } from "../../src/gateway/e2/per/type.ts";

const fixture = (name) => JSON.parse(readFileSync(`test/gateway/e2/fixtures/${name}.json`, "utf8"));
export const vectors = fixture("vectors");
/** Invented values, encoded by Erlang/OTP 25's asn1 from the modules of KPM v3.00. */
export const erlang = fixture("erlang");

export const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");

export function pdu(formats, header = "00 eb714da0 00000000") {
  const protocolIEs = {
    requestID: { requestorID: 123, instanceID: 1 },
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

/** `connected` says which nodes the RIC knows, and `subscriptions` has the requests that stand, by id. */
export function addE2Managers({ routes, url }, connected: Record<string, boolean>) {
  const subscriptions = new Map();
  let made = 0;
  routes.get("/v1/nodeb/states", (c) =>
    c.json(
      Object.entries(connected).map(([inventoryName, up]) => ({
        inventoryName,
        connectionStatus: up ? "CONNECTED" : "DISCONNECTED",
      })),
    ),
  );
  routes.get("/v1/nodeb/:name", (c) => c.json({ gnb: { ranFunctions: [kpmFunction()] } }));
  routes.post("/ric/v1/subscriptions", async (c) => {
    const request = await c.req.json();
    if (!connected[request.Meid]) return c.body(null, 503);
    subscriptions.set(`s${++made}`, request);
    return c.json({ SubscriptionId: `s${made}`, SubscriptionInstances: null }, 201);
  });
  routes.delete("/ric/v1/subscriptions/:id", (c) => {
    subscriptions.delete(c.req.param("id"));
    return c.body(null, 204);
  });
  return { connected, subscriptions, keys: { e2_manager: url, subscription_manager: url } };
}

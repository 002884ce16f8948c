// Indications a second on one core, from an RMR frame to a load, and how the time grows with their size.
import { readFileSync } from "node:fs";
import { E2apPdu } from "../dist/gateway/e2/asn/e2ap.js";
import { decodeIndication } from "../dist/gateway/e2/indication.js";
import { loadOf } from "../dist/gateway/e2/load.js";
import { RLC_VOLUME } from "../dist/gateway/e2/offer.js";
import { octetsOf } from "../dist/gateway/e2/per/reader.js";
import { decode, encode } from "../dist/gateway/e2/per/type.js";
import { encodeFrame, Framer, MESSAGE_TYPES } from "../dist/gateway/rmr/frame.js";
import { cpuTimed } from "./support/measure.js";
import { report } from "./support/system.js";

const ROUNDS = 5;
const MEASUREMENTS = ["down", "up"].map((direction) => ({ direction, name: RLC_VOLUME[direction] }));
const REQUEST = { offer: { unit: "kbit", measurements: MEASUREMENTS }, granularityMs: 1000 };
const { indications } = JSON.parse(readFileSync(new URL("../test/gateway/e2/fixtures/vectors.json", import.meta.url)));
const vector = (name) => Buffer.from(indications.find((each) => each.name === name).hex, "hex");

/** The least CPU time of several rounds, in seconds for each indication. */
function secondsFor(payload, count) {
  const frame = encodeFrame({ type: MESSAGE_TYPES.RIC_INDICATION, payload });
  const framer = new Framer();
  function round() {
    for (let turn = 0; turn < count; turn++) {
      for (const message of framer.push(frame)) loadOf(decodeIndication(message.payload).reports, REQUEST);
    }
  }
  const timesMs = Array.from({ length: ROUNDS }, () => cpuTimed(round).ms);
  return Math.min(...timesMs) / 1000 / count;
}

function withPeriods(count) {
  const pdu = decode(E2apPdu, octetsOf(vector("v2-two-integers-with-sn")));
  const { format1 } = pdu.initiatingMessage.value.protocolIEs.indicationMessage.formats;
  format1.measData = Array(count).fill(format1.measData[0]);
  return encode(E2apPdu, pdu);
}

console.log("\nE2: indications a second");
for (const name of ["v2-two-integers-with-sn", "v3-all-header-strings", "v2-format3-gnb-ues"]) {
  const rate = 1 / secondsFor(vector(name), 20_000);
  report(`${name}, ${vector(name).length} bytes`, rate.toFixed(0), "≥ 20,000", rate >= 20_000);
}

console.log("\nE2: ten times the size");
const sizes = [60, 600, 6000, 60_000].map((periods) => {
  const payload = withPeriods(periods);
  return { bytes: payload.length, seconds: secondsFor(payload, 300_000 / periods) };
});
for (const [index, { bytes, seconds }] of sizes.slice(1).entries()) {
  const growth = seconds / sizes[index].seconds / (bytes / sizes[index].bytes);
  report(
    `time for each byte at ${bytes} bytes ÷ at ${sizes[index].bytes}`,
    `${growth.toFixed(2)}×`,
    "≤ 2×",
    growth <= 2,
  );
}

// Floods a server on loopback for a limited time: node flood.js PORT SECONDS PER_SECOND KIND…
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { subjectOf, topics } from "../../dist/bus/topics.js";

const frame = (topic, id, payload) =>
  Buffer.concat([
    Buffer.from(`PUB ${subjectOf("default", topic, id)} ${payload.length}\r\n`),
    payload,
    Buffer.from("\r\n"),
  ]);
const valid = (topic, id, message) => frame(topic, id, topic.codec.encode(message));
const RUBBISH = Buffer.alloc(40, 0xff);

/** Each kind's nth message. */
const KINDS = {
  valid: (n) =>
    n % 2
      ? valid(topics.alarm, "b-north", { source: "flood", raised: false })
      : valid(topics.load, "b-north", { loadBps: 0 }),
  rubbish: (n) => frame(n % 2 ? topics.heard : topics.cellState, "b-north", RUBBISH),
  unknown: (n) => frame(n % 2 ? topics.heard : topics.cellState, `nobody-${n}`, RUBBISH),
  strangers: (n) => valid(topics.links, `stranger-${n}`, { cells: [] }),
  // One in a thousand, so that 100,000 a second make 50 MB a second.
  large: (n) => (n % 1000 ? Buffer.alloc(0) : frame(topics.heard, "b-north", Buffer.alloc(500_000, 0xff))),
  // On the very subject that brings the news of the cut.
  "same-subject": () => frame(topics.heard, "b", RUBBISH),
};

const [port, seconds, perSecond, ...kinds] = process.argv.slice(2);
const BATCH = 1000;
const batch = Buffer.concat(kinds.flatMap((kind) => Array.from({ length: BATCH }, (_, n) => KINDS[kind](n))));
setTimeout(() => process.exit(), 1000 * Math.min(120, seconds));

const socket = connect(Number(port), "127.0.0.1");
socket.on("data", (data) => data.includes("PING") && socket.write("PONG\r\n"));
socket.write('CONNECT {"verbose":false}\r\n');
const startMs = performance.now();
for (let sent = 0; ; ) {
  if (!socket.write(batch)) await once(socket, "drain");
  sent += BATCH * kinds.length;
  if (sent % (10 * BATCH) === 0) console.error(Math.round((1000 * sent) / (performance.now() - startMs)));
  const aheadMs = startMs + (1000 * sent) / perSecond - performance.now();
  if (aheadMs > 0) await sleep(aheadMs);
}

// Sends and receives test traffic on one host. It takes a `TrafficOrder` a line, and answers each with its `Counts`.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";
import type { Counts, TrafficOrder } from "./traffic.ts";

const CHUNK = Buffer.alloc(16_384);
const PACE_MS = 2;
/** After a stall, a sender makes up for no more than this, as a source with a small buffer would. */
const CATCH_UP_MS = 20;

const counts = { tcpBytes: 0, udpSent: 0, udpReceived: {} as Record<number, number>, longestGapMs: 0 };
const flows = new Set<Socket>();
const pacers = new Map<string, NodeJS.Timeout>();
let lastArrivalMs: number | undefined;

const server = createServer((socket) => {
  socket.on("error", () => {});
  socket.on("data", ({ length }) => {
    counts.tcpBytes += length;
  });
});
const udp = createSocket({ type: "udp4", recvBufferSize: 2 ** 22 });
udp.on("message", ([series = 0]) => {
  counts.udpReceived[series] = (counts.udpReceived[series] ?? 0) + 1;
  noteGap();
  lastArrivalMs = performance.now();
});

function noteGap(): void {
  if (lastArrivalMs !== undefined)
    counts.longestGapMs = Math.max(counts.longestGapMs, performance.now() - lastArrivalMs);
}

function sendTcp(host: string, port: number): void {
  const socket = connect({ host, port });
  const fill = (): void => {
    while (socket.write(CHUNK));
  };
  socket.on("connect", fill).on("drain", fill);
  socket.on("error", () => {});
  flows.add(socket);
}

function sendUdp({ host, port, perSecond, bytes, series = 0 }: Extract<TrafficOrder, { kind: "udp" }>): void {
  clearInterval(pacers.get(host));
  if (perSecond === 0) return;
  const payload = Buffer.alloc(bytes, series);
  let owed = 0;
  let lastMs = performance.now();
  function pace(): void {
    const nowMs = performance.now();
    owed += (perSecond * Math.min(CATCH_UP_MS, nowMs - lastMs)) / 1000;
    lastMs = nowMs;
    for (; owed >= 1; owed--) {
      counts.udpSent++;
      udp.send(payload, port, host, () => {});
    }
  }
  pacers.set(host, setInterval(pace, PACE_MS));
}

function obey(order: TrafficOrder): void {
  if (order.kind === "tcp") for (let flow = 0; flow < order.flows; flow++) sendTcp(order.host, order.port);
  else if (order.kind === "udp") sendUdp(order);
  else if (order.kind === "stop-tcp") {
    for (const socket of flows) socket.connecting || socket.destroyed ? socket.destroy() : socket.resetAndDestroy();
    flows.clear();
  }
}

await Promise.all([once(server.listen(0, "0.0.0.0"), "listening"), once(udp.bind(0), "listening")]);
const ports = { tcpPort: (server.address() as AddressInfo).port, udpPort: udp.address().port };
for await (const line of createInterface(process.stdin)) {
  const order: TrafficOrder = JSON.parse(line);
  obey(order);
  // A silence that has not ended counts too.
  noteGap();
  const answer: Counts = { ...ports, ...counts, atMs: performance.now() };
  console.log(JSON.stringify(answer));
  if (order.kind === "count") counts.longestGapMs = 0;
}
process.exit();

// The service over real sockets. Only Linux has all of 127.0.0.0/8.
import { randomInt } from "node:crypto";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { realHost } from "../../../src/app/process.ts";
import { EmbeddedBroker } from "../../../src/bus/embedded.ts";
import { topics } from "../../../src/bus/topics.ts";
import { bindUdp } from "../../../src/bus/udp-socket.ts";
import { parseConfig } from "../../../src/config/load.ts";
import { decodePacket, encodePacket } from "../../../src/gateway/bfd/packet.ts";
import { startBfd } from "../../../src/gateway/bfd/service.ts";

const onLinux = test.runIf(process.platform === "linux");
const loopback = () => `127.${randomInt(1, 255)}.${randomInt(1, 255)}.${randomInt(1, 255)}`;

async function gateway(...sessions) {
  const config = parseConfig({ version: 1, cells: [{ id: "a" }], timers: { repeat_ms: 50 }, bfd: { sessions } });
  const logs = [];
  const alarms = [];
  const host = realHost(config, new EmbeddedBroker().connect(), pino({}, { write: (line) => logs.push(line) }));
  onTestFinished(() => host.stop());
  host.context.bus.subscribe(topics.alarm, "a", ({ raised }) => alarms.push(raised));
  await startBfd(host.context);
  return { host, logs, alarms };
}

test("with nothing configured, the gateway has nothing to do", async () => {
  const { host, logs } = await gateway();
  expect([logs, await host.context.metrics.metrics()]).toEqual([[], expect.not.stringContaining("bfd")]);
});

onLinux("a peer that stops in good order raises no alarm", async () => {
  const local = loopback();
  const peer = loopback();
  const near = await gateway({ cell: "a", local, peer });
  const far = await gateway({ cell: "a", local: peer, peer: local });
  await expect.poll(() => near.logs.at(-1)).toContain('"cable":"up"');
  await far.host.stop();
  await expect.poll(() => near.logs.at(-1)).toContain('"state":"down","cable":"unknown"');
  expect(new Set(near.alarms)).toEqual(new Set([false]));
});

onLinux("a peer that falls silent raises an alarm, which is repeated, and rubbish is named", async () => {
  const local = loopback();
  const peer = loopback();
  const socket = await bindUdp({ host: peer, port: 4784 }, "the test");
  onTestFinished(() => void socket.close());
  const heard = new Promise((resolve) => socket.once("message", (...message) => resolve(message)));
  const { logs, alarms } = await gateway({ cell: "a", local, peer, multihop: true });
  const [bytes, { port }] = await heard;
  expect(port).toBeGreaterThanOrEqual(49_152);

  const first = decodePacket(bytes);
  const answer = { ...first, state: "init", myDiscriminator: 9, desiredMinTxUs: 1000 };
  for (const yourDiscriminator of [7, first.myDiscriminator]) {
    socket.send(encodePacket({ ...answer, yourDiscriminator }), 4784, local);
  }
  await expect.poll(() => alarms.slice(-3)).toEqual([true, true, true]);
  expect(alarms[0]).toBe(false);
  expect(logs[0]).toContain(`from ${peer}: Your Discriminator at byte 8 is 7, which no session has`);
});

onLinux("a port that is taken is named", async () => {
  const session = { cell: "a", local: loopback(), peer: loopback() };
  await gateway(session);
  await expect(gateway(session)).rejects.toThrow(`cannot use UDP ${session.local}:3784 for BFD: the port is in use`);
});

onLinux("a reload starts a session, and ends it in good order", async () => {
  const local = loopback();
  const peer = loopback();
  const near = await gateway({ cell: "a", local, peer });
  const far = await gateway();
  const reload = (...sessions) =>
    far.host.reconfigure(parseConfig({ version: 1, cells: [{ id: "a" }], bfd: { sessions } }));
  reload({ cell: "a", local: peer, peer: local });
  await expect.poll(() => near.logs.at(-1)).toContain('"cable":"up"');
  reload();
  await expect.poll(() => near.logs.at(-1)).toContain('"state":"down","cable":"unknown"');
});

// The NATS connections on a network, or with a server, that misbehaves.
import { spawn } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import dns from "node:dns";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { expect, onTestFinished, vi } from "vitest";
import { NatsBus } from "../../src/bus/nats.ts";
import { storeOn } from "../../src/store/jetstream.ts";
import { scratchFile } from "../support/cli.ts";
import { natsServer, testWithNats } from "../support/programs.ts";
import { tcpProxy } from "./tcp-proxy.ts";

const portOf = ({ url }) => new URL(url).port;

async function busAt(url) {
  const news = [];
  const bus = await NatsBus.connect({ servers: [url] }, (line) => news.push(line));
  onTestFinished(() => bus.close());
  return { bus, news, reconnects: () => news.filter((line) => line.includes("urgent lane is back")).length };
}

/** A port that answers no attempt to connect: its listener never accepts, and its queue is full. */
async function silentPort() {
  const script = `const server = net.createServer().listen({ port: 0, host: "127.0.0.1", backlog: 1 }, () => {
    fs.writeSync(1, String(server.address().port));
    fs.readSync(0, Buffer.alloc(1));
    process.exit();
  })`;
  const child = spawn(process.execPath, ["-e", script]);
  const port = Number(await once(child.stdout, "data"));
  const queued = [1, 2].map(() => connect(port, "127.0.0.1").on("error", () => {}));
  await Promise.all(queued.map((socket) => once(socket, "connect")));
  onTestFinished(() => void child.kill("SIGKILL"));
  return port;
}

/** The sockets that this process opens to a port from now on. */
function socketsTo(port) {
  const sockets = [];
  const watch = ({ socket }) => socket.on("connectionAttempt", (_, to) => to === port && sockets.push(socket));
  subscribe("net.client.socket", watch);
  onTestFinished(() => void unsubscribe("net.client.socket", watch));
  return sockets;
}

/** Makes a lone server's greeting that of a cluster with another server at this port. */
const advertising = (port) => (text) => text.replace("INFO {", `INFO {"connect_urls":["127.0.0.1:${port}"],`);

testWithNats(
  "a reconnect does not wait for an advertised address that is silent, and closes its own dials alone",
  async () => {
    const silent = await silentPort();
    const proxy = await tcpProxy(portOf(await natsServer()), { rewrite: advertising(silent) });
    const bystander = connect(silent, "127.0.0.1").on("error", () => {});
    onTestFinished(() => void bystander.destroy());
    await once(bystander, "connectionAttempt");
    const dials = socketsTo(silent);
    const { reconnects } = await busAt(`nats://127.0.0.1:${proxy.port}`);
    // A dial that the reconnect had waited for would have ended with the error of its timeout.
    const overtaken = () => dials.some(({ destroyed, errored }) => destroyed && !errored);
    for (let drops = 1; drops <= 10 && !overtaken(); drops++) {
      proxy.dropAll();
      await expect.poll(reconnects).toBeGreaterThanOrEqual(drops);
    }
    expect(overtaken()).toBe(true);
    await expect(NatsBus.connect({ servers: [`nats://127.0.0.1:${silent}`] })).rejects.toThrow("it does not answer");
    await expect.poll(() => dials.every(({ destroyed }) => destroyed)).toBe(true);
    expect(bystander.connecting).toBe(true);
  },
);

testWithNats("an advertised address that answers is used when the configured one is gone", async () => {
  const server = await natsServer();
  let gone = false;
  const proxy = await tcpProxy(portOf(server), { stalls: () => gone, rewrite: advertising(portOf(server)) });
  const { news } = await busAt(`nats://127.0.0.1:${proxy.port}`);
  gone = true;
  proxy.dropAll();
  await expect.poll(() => news).toContain(`the urgent lane is back on the bus at 127.0.0.1:${portOf(server)}`);
});

testWithNats("a name is left to the system's resolver, so silent DNS beyond it delays nothing", async () => {
  const queries = ["resolve4", "resolve6"].map((name) => vi.spyOn(dns, name).mockImplementation(() => {}));
  onTestFinished(() => void vi.restoreAllMocks());
  const proxy = await tcpProxy(portOf(await natsServer()));
  const { reconnects } = await busAt(`nats://localhost:${proxy.port}`);
  proxy.dropAll();
  await expect.poll(reconnects).toBeGreaterThan(0);
  for (const query of queries) expect(query).not.toHaveBeenCalled();
});

testWithNats("a denied subscription is reported, and works once the permissions are mended", async () => {
  const allowing = (subject) =>
    `authorization { users: [{ user: u, password: p, permissions: { subscribe: "${subject}" } }] }`;
  const config = scratchFile("nats.conf", allowing("other"));
  const server = await natsServer("-c", config, "--js=false");
  const { bus, news } = await busAt(server.url.replace("//", "//u:p@"));
  const heard = [];
  bus.subscribe("t.x", (subject) => heard.push(subject), { lane: "bulk" });
  await expect
    .poll(() => news)
    .toContainEqual(expect.stringMatching(/^cannot subscribe to t.x.*Permissions Violation/));
  writeFileSync(config, allowing("t.*"));
  process.kill(server.pid, "SIGHUP");
  const echoed = () => bus.publish("t.x", new Uint8Array(), "bulk") ?? heard.length;
  await expect.poll(echoed).toBeGreaterThan(0);
});

testWithNats("a subscription past the server's limit is reported in the server's words", async () => {
  const { bus, news } = await busAt((await natsServer("-c", scratchFile("nats.conf", "max_subscriptions: 1"))).url);
  for (const subject of ["a", "b"]) bus.subscribe(subject, () => {}, { lane: "bulk" });
  await expect.poll(() => news.join()).toMatch(/maximum subscriptions exceeded/i);
});

testWithNats("a server that stalls on a write to the store goes on carrying both lanes", async () => {
  const stalled = [];
  const proxy = await tcpProxy(portOf(await natsServer()), {
    stalls: (sent) => sent.includes("$JS.") && stalled.push(sent) > 0,
  });
  const { bus } = await busAt(`nats://127.0.0.1:${proxy.port}`);
  await expect(storeOn(bus, "c").state.put("k", new Uint8Array(1))).rejects.toThrow("not available");
  await bus.flush();
  expect(stalled.length).toBeGreaterThan(0);
});

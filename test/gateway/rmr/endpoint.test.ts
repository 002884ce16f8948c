import { once } from "node:events";
import { expect, test } from "vitest";
import { startXapp } from "../../../src/gateway/ric/service.ts";
import { InputError } from "../../../src/support/errors.ts";
import { gatewayBench } from "../../support/gateway.ts";
import { eventually, standInRic, xappBench } from "../../support/ric.ts";

async function endpoint(keys = () => ({})) {
  const ric = await standInRic();
  const bench = xappBench(ric, { ric: keys(ric) });
  const xapps = [];
  const started = await bench.start((xapp) => xapps.push(xapp));
  return { ric, bench, rmr: xapps[0].rmr, ...started };
}

test("a health check is answered at its source, with its transaction and call ids", async () => {
  const { ric, data, ports } = await endpoint();
  const transactionId = Buffer.alloc(32, 7);
  data.send(100, "", { transactionId, callId: 9 });
  expect(await ric.next(101)).toMatchObject({
    text: "OK\n",
    transactionId,
    callId: 9,
    source: ports.data,
    via: "listener",
  });
});

test("a reply to a sender that names no source goes back along the connection", async () => {
  const { ric, data } = await endpoint();
  data.send(100, "", { source: "" });
  expect(await ric.next(101)).toMatchObject({ via: "connection" });
});

test("a handler gets the messages of its type, and its refusal costs no later message", async () => {
  const { ric, rmr, data, logs } = await endpoint();
  const got = [];
  rmr.on(12050, ({ meid, subscriptionId }) => {
    got.push([meid, subscriptionId]);
    throw new InputError("no such subscription");
  });
  data.send(12051);
  data.send(12050, "x", { meid: "gnb_1", subscriptionId: 4 });
  data.send(100);
  await ric.next(101);
  expect(got).toEqual([["gnb_1", 4]]);
  expect(logs.at(-1).msg).toBe("no such subscription");
});

test("a table is asked for until one comes, and is acknowledged and used", async () => {
  const { ric, bench, rmr, control, ports } = await endpoint(({ address }) => ({ route_manager: address }));
  await bench.clock.advance(1);
  expect((await ric.next(21)).text).toMatch(`${ports.data} ts=`);
  const message = { type: 20012, payload: Buffer.from("hello") };
  expect(await rmr.send(message)).toBe(false);
  control.send(20, "newrt|start|t1\n");
  control.send(20, `mse|20012|-1|${ric.address}\nnewrt|end|1\n`);
  expect((await ric.next(22)).text).toBe("OK t1\n");
  await bench.clock.advance(5000);
  expect(await rmr.send(message)).toBe(true);
  expect((await ric.next(20012)).text).toBe("hello");
  expect(ric.received).toEqual([]);
});

test("bytes that are not RMR close their connection alone, and the log says why", async () => {
  const { ric, data, control, logs } = await endpoint();
  data.socket.write("GET / HTTP/1.1\r\n\r\n");
  await once(data.socket, "close");
  expect(logs.at(-1).msg).toMatch("length at byte 0 is 542393671, and must be 330 to 1048576");
  control.send(100);
  await ric.next(101);
});

test("idle connections neither lock a new peer out nor push out one that has spoken", async () => {
  const { ric, data, ports, logs } = await endpoint();
  data.send(100, "", { source: "" });
  await ric.next(101);
  const idle = [];
  for (let more = 0; more < 100; more++) idle.push(await ric.dial(ports.data));
  for (const peer of [await ric.dial(ports.data), data]) {
    peer.send(100, "", { source: "" });
    await ric.next(101);
  }
  await eventually(() => expect(idle.filter(({ socket }) => !socket.destroyed)).toHaveLength(62));
  expect(logs.at(-1).msg).toBe("ric.rmr_data has its limit of 64 connections, so the idlest was closed");
});

test("nor do 64 that each spoke once", async () => {
  const { ric, ports } = await endpoint();
  for (let count = 0; count < 66; count++) {
    (await ric.dial(ports.data)).send(100, "", { source: "" });
    expect((await ric.next(101)).text).toBe("OK\n");
  }
});

test("a burst is held back, and none of it is lost", async () => {
  const { bench, rmr, data } = await endpoint();
  let count = 0;
  rmr.on(1, () => count++);
  for (let sent = 0; sent < 2000; sent++) data.send(1);
  await eventually(() => expect(count).toBeGreaterThan(400));
  expect(count).toBeLessThan(1000);
  await bench.until(() => expect(count).toBe(2000));
});

test("a port in use is named, with the key that moves it", async () => {
  const ric = await standInRic();
  await expect(xappBench(ric, { ric: { rmr_data: ric.address } }).start()).rejects.toThrow(
    `cannot listen for RMR on ${ric.address}: the port is in use. Choose another as ric.rmr_data.`,
  );
});

test.each([{}, { ric: null }])("with %j as the config, no part of the xApp starts", async (keys) => {
  const started = [];
  await startXapp(gatewayBench(keys).start().gateway, [(xapp) => started.push(xapp)]);
  expect(started).toEqual([]);
});

// A stand-in for the near-RT RIC, on loopback sockets: an RMR peer, and one HTTP server for all of its managers.

import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { connect, createServer } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { Hono } from "hono";
import { TrieRouter } from "hono/router/trie-router";
import { pino } from "pino";
import { onTestFinished, vi } from "vitest";
import { extendContext } from "../../src/bus/context.ts";
import { startXapp } from "../../src/gateway/ric/service.ts";
import { encodeFrame, Framer, textOf } from "../../src/gateway/rmr/frame.ts";
import { parseAddress } from "../../src/support/address.ts";
import { gatewayBench } from "./gateway.ts";

export const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

async function listening(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `127.0.0.1:${server.address().port}`;
}

/** Add a manager's routes to `routes`. `calls` has every request, and `state.mode` is "up", "down" or "hung". */
export async function standInRic() {
  const received = [];
  const calls = [];
  const state = { mode: "up" };
  function read(socket, via) {
    const framer = new Framer();
    socket.on("data", (chunk) => {
      for (const message of framer.push(chunk)) received.push({ ...message, via, text: textOf(message.payload) });
    });
  }
  const address = await listening(createServer((socket) => read(socket, "listener")));
  const routes = new Hono({ router: new TrieRouter() }).use(async (c, next) => {
    const body = await c.req.json().catch(() => undefined);
    calls.push({ method: c.req.method, path: c.req.path, body });
    if (state.mode === "hung") await new Promise(() => {});
    return state.mode === "down" ? c.text("away", 503) : next();
  });
  const listener = getRequestListener(routes.fetch, { overrideGlobalObjects: false });
  const url = `http://${await listening(createHttpServer(listener))}`;

  /** A connection to one of the xApp's RMR ports. A payload may be text. */
  async function dial(target) {
    const socket = connect(parseAddress(target)).on("error", () => {});
    onTestFinished(() => void socket.destroy());
    read(socket, "connection");
    await once(socket, "connect");
    const send = (type, payload = "", fields = {}) =>
      socket.write(encodeFrame({ type, payload: Buffer.from(payload), source: address, ...fields }));
    return { socket, send };
  }

  /** Waits for the xApp's next message of a type, and takes it. */
  function next(type) {
    return eventually(() => {
      const index = received.findIndex((message) => message.type === type);
      if (index < 0) throw new Error(`no message of type ${type} has come`);
      return received.splice(index, 1)[0];
    });
  }

  /** Sends an A1 request as the mediator does, and returns the answer. */
  async function policy(connection, operation, instance, payload = "") {
    const text = typeof payload === "string" ? payload : JSON.stringify(payload);
    const request = { operation, policy_type_id: "21001", policy_instance_id: instance, payload: text };
    connection.send(20010, JSON.stringify(request), { subscriptionId: 21001 });
    return JSON.parse((await next(20011)).text);
  }
  return { address, url, routes, policy, calls, state, received, dial, next };
}

export const FREE_RMR_PORTS = { rmr_data: "127.0.0.1:0", rmr_routes: "127.0.0.1:0" };

/** Starts parts of the xApp in a gateway, and connects the stand-in to both of its RMR ports. */
export async function attach(ric, gateway, parts) {
  const logs = [];
  const log = pino({ level: "info" }, { write: (line) => logs.push(JSON.parse(line)) });
  await startXapp(extendContext(gateway, { log }), parts);
  const { rmr } = logs.find((line) => line.rmr);
  return { logs, ports: rmr, data: await ric.dial(rmr.data), control: await ric.dial(rmr.routes) };
}

/** A `gatewayBench`, in virtual time, whose gateways talk to the stand-in over real sockets. */
export function xappBench(ric, keys = {}) {
  const bench = gatewayBench({ ...keys, ric: { ...FREE_RMR_PORTS, ...keys.ric } });
  return {
    ...bench,
    async start(...parts) {
      const started = bench.start();
      return { ...started, ...(await attach(ric, started.gateway, parts)) };
    },
    /** Lets virtual time pass in steps until the check stops throwing. */
    until: (check, stepMs = 200) => eventually(() => bench.clock.advance(stepMs).then(check)),
  };
}

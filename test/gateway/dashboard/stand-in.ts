// A real gateway in virtual time, with a coordinator and a simulator whose every word the test sets.
import { expect, onTestFinished } from "vitest";
import { faultDoneTopic, faultTopic } from "../../../src/bus/faults.ts";
import { topics } from "../../../src/bus/topics.ts";
import { serveDashboard } from "../../../src/gateway/dashboard/service.ts";
import { listenForHttp } from "../../../src/gateway/http/server.ts";
import { every } from "../../../src/support/clock.ts";
import { openPage } from "../../support/browser.ts";
import { gatewayBench } from "../../support/gateway.ts";

export const START_MS = Date.UTC(2030, 0, 1);
const REPEAT_MS = 1000;
/** Longer than the gateway keeps one view, so that the next request sees what was said. */
const REFRESH_MS = 500;
/** Time passes with each request, so that the guard's rate limit is never reached. */
const REQUEST_MS = 10;

const UP = {
  link: "up",
  demandBps: 8e8,
  armed: true,
  directBps: 8e8,
  limit: "none",
  loadAgeMs: 100,
  csiAgeMs: 100,
  inMaintenance: false,
  observing: false,
};

/** A cell that would keep this share of its demand. */
export const weak = (share) => ({ directBps: share * UP.demandBps, limit: "radio" });

/** A cut cell that is granted 200 Mbit/s through each helper, of the 800 that it wants. */
export function cut(cell, helpers, changes = {}) {
  const incident = {
    id: `of-${cell}`,
    cell,
    stage: "recovered",
    detectedAtMs: START_MS,
    grantedAtMs: START_MS + 1,
    recoveredAtMs: START_MS + 20,
    demandBps: UP.demandBps,
    helpers: helpers.map((helper) => ({ helper, rateBps: 2e8 })),
    ris: "",
    limit: "radio",
    ...changes,
  };
  return { link: incident.stage === "restored" ? "up" : "cut", incident };
}

export function standIn({ cells = 8, simulated = true } = {}) {
  const bench = gatewayBench({ grid: { cells }, timers: { repeat_ms: REPEAT_MS } });
  const { bus, clock } = bench;
  const statuses = new Map(Array.from({ length: cells }, (_, index) => [`cell-${index}`, UP]));
  const faults = [];
  let reporting = true;
  let running = bench.start(serveDashboard);
  let advanced = Promise.resolve();

  function report() {
    if (reporting) for (const [cell, status] of statuses) bus.publish(topics.status, cell, status);
  }
  /** One at a time, because requests come while the test is waiting too. */
  function wait(ms) {
    advanced = advanced.then(() => clock.advance(ms));
    return advanced;
  }
  every(clock, REPEAT_MS, report, 0);
  bus.subscribe(faultTopic, "*", ({ kind, target }, request) => {
    if (target !== "") faults.push(`${kind} ${target}`);
    if (simulated) bus.publish(faultDoneTopic, request, { refusal: "" });
  });

  return {
    bus,
    faults,
    wait,
    /** From now on each of these cells is up, but for its changes. */
    async tell(changes, forMs = REFRESH_MS) {
      for (const [cell, status] of Object.entries(changes)) statuses.set(cell, { ...UP, ...status });
      reporting = true;
      report();
      await wait(forMs);
    },
    stopCoordinator() {
      reporting = false;
    },
    async restartGateway() {
      await running.kill();
      running = bench.start(serveDashboard);
    },
    reconfigure: (keys) => running.reconfigure({ ...keys, timers: { repeat_ms: REPEAT_MS } }),
    async fetch(request, init?) {
      const [response] = await Promise.all([running.gateway.routes.request(request, init), wait(REQUEST_MS)]);
      return response;
    },
  };
}

export const textOf = (locator) => expect.poll(async () => (await locator.allTextContents()).join("\n"));

/** The page on a stand-in, once it shows `statuses`. `http.answer` answers in the gateway's place, if it returns anything. */
export async function standInPage({ statuses = {}, browser = {}, ...options } = {}) {
  const cluster = standIn(options);
  await cluster.tell(statuses);
  const http = { isDown: false, answer: (_request) => undefined };
  function handle(request, { incoming }) {
    if (!http.isDown) return http.answer(request) ?? cluster.fetch(request);
    // The port stays taken, so that nothing else can get it before the gateway is back.
    incoming.socket.destroy();
    return new Response();
  }
  const server = await listenForHttp({ host: "127.0.0.1", port: 0 }, handle, "the test");
  onTestFinished(server.close);
  const page = await openPage(server.url, { locale: "en-GB", timezoneId: "UTC", ...browser });
  await textOf(page.locator("header")).toContain(options.simulated === false ? "cluster" : "simulated");
  await page.locator(".labels").waitFor({ state: "attached" });
  return { ...cluster, page, http };
}

export async function middleOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

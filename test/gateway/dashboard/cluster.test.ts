// The page on the real roles and the simulator, in virtual time.
import { Hono } from "hono";
import { expect, onTestFinished } from "vitest";
import { extendContext } from "../../../src/bus/context.ts";
import { faultDoneTopic, faultTopic } from "../../../src/bus/faults.ts";
import { LiveClusterView } from "../../../src/gateway/cluster-view.ts";
import { serveDashboard } from "../../../src/gateway/dashboard/service.ts";
import { guardRoutes } from "../../../src/gateway/http/guard.ts";
import { listenForHttp } from "../../../src/gateway/http/server.ts";
import { serveOperations } from "../../../src/gateway/operations.ts";
import { openPage, testInChromium } from "../../support/browser.ts";
import { armedRig } from "../../support/rig.ts";
import { textOf } from "./stand-in.ts";

/** Time passes only while the page makes requests, by this much for each. */
const REQUEST_MS = 250;

async function clusterPage() {
  const { rig, simulator, wait } = await armedRig({ timers: { heartbeat_ms: 50 } });
  const { context } = rig;
  const gateway = extendContext(context, { routes: new Hono(), cluster: new LiveClusterView(context) });
  for (const serve of [guardRoutes, serveDashboard, serveOperations]) serve(gateway);
  context.bus.subscribe(faultTopic, "*", (fault, request) => {
    if (fault.target !== "") simulator.apply(fault);
    context.bus.publish(faultDoneTopic, request, { refusal: "" });
  });
  let advanced = Promise.resolve();
  async function handle(request) {
    advanced = advanced.then(() => wait(REQUEST_MS));
    const [response] = await Promise.all([gateway.routes.fetch(request), advanced]);
    return response;
  }
  const server = await listenForHttp({ host: "127.0.0.1", port: 0 }, handle, "the test");
  onTestFinished(async () => {
    server.close();
    await advanced;
  });
  const page = await openPage(server.url);
  await textOf(page.locator("header")).toMatch(/Every cable is up.*simulated/);
  return { page, simulator };
}

testInChromium("a cut shows what the simulator delivers, and a repair closes the incident", async () => {
  const { page, simulator } = await clusterPage();
  await page.getByRole("button", { name: "Cut the cable of cell-0" }).click();
  const incident = page.locator("article");
  await textOf(incident).toMatch(/% delivered.*of the air time.*holds this pattern.*RIS held.*recovered.*History/);
  async function gapToTruthMbps() {
    const [, shown] = /([\d.]+) delivered/.exec(await incident.locator(".up figcaption").textContent());
    return Math.abs(shown - simulator.delivery("cell-0").deliveredBps / 1e6);
  }
  // A cell reports what it delivers again when that has moved by about 1%.
  await expect.poll(gapToTruthMbps).toBeLessThan(10);
  const countGreys = (canvas) => new Set(canvas.getContext("2d").getImageData(0, 0, 32, 16).data).size;
  await expect.poll(() => incident.locator("canvas").evaluate(countGreys)).toBe(4);

  await incident.getByRole("button", { name: "Repair" }).click();
  await textOf(page.locator("#incidents")).toMatch(/None is open\.cell-0, .*restored after/);
  expect(await page.locator(".streams").count()).toBe(0);
});

testInChromium("a cell is drilled, drained and undrained from its panel", async () => {
  const { page } = await clusterPage();
  const press = (name) => page.locator(".panel").getByRole("button", { name, exact: true, disabled: false }).click();
  await page.locator(".rows").getByRole("button", { name: "cell-4", exact: true }).click();
  await press("Drill");
  await textOf(page.locator(".panel")).toContain("Its last drill passed");
  await press("Drain");
  await press("Move its traffic to the air?");
  await textOf(page.locator("header")).toMatch(/cell-4 is drained.*granted 100%.*100% is delivered/);
  await press("Undrain");
  await textOf(page.locator("h1")).toBe("Every cable is up");
});

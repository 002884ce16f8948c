import { pino } from "pino";
import { expect, onTestFinished } from "vitest";
import { realHost, startProcess } from "../../../src/app/process.ts";
import { realOutside, startRoles } from "../../../src/app/roles.ts";
import { EmbeddedBroker } from "../../../src/bus/embedded.ts";
import { topics } from "../../../src/bus/topics.ts";
import { parseConfig } from "../../../src/config/load.ts";
import { chooseBus } from "../../../src/simulation/bus-choice.ts";
import { startDemoSystem } from "../../../src/simulation/demo/system.ts";
import { memoryStore } from "../../../src/store/store.ts";
import { every } from "../../../src/support/clock.ts";
import { openPage, testInChromium } from "../../support/browser.ts";
import { freePort } from "../../support/processes.ts";

const log = pino({ level: "silent" });
const textOf = (locator) => expect.poll(() => locator.textContent());

async function simulatedPage() {
  const timers = {
    heartbeat_ms: 200,
    wait_to_restore_ms: 100,
    ris_deadline_ms: 5000,
    unreachable_ms: 10_000,
    lease_ms: 10_000,
  };
  const config = parseConfig({ version: 1, timers, grid: { cells: 8, controller: "127.0.0.1:0" } });
  const system = await startDemoSystem(config, await chooseBus("embedded"), log, false);
  onTestFinished(() => system.stop());
  const page = await openPage(system.url);
  await textOf(page.locator("header")).toMatch(
    /Every cable is up\d of 8 cells would survive a cut in full\.ris-backhaul.*simulated/,
  );
  return { page, system };
}

/** A gateway alone, told by a stand-in coordinator that every cell is up but for `changes`. */
async function toldPage(cells: number, changes = {}) {
  const config = parseConfig({
    version: 1,
    http: `127.0.0.1:${await freePort()}`,
    timers: { repeat_ms: 5000 },
    grid: { cells },
  });
  const broker = new EmbeddedBroker();
  const serve = () =>
    startProcess(config, broker.connect(), log, (context, routes) =>
      startRoles(context, ["gateway"], realOutside(memoryStore, routes)),
    );
  const [gateway, coordinator] = [{ running: await serve(), serve }, realHost(config, broker.connect(), log)];
  onTestFinished(() => Promise.all([gateway.running.stop(), coordinator.stop()]));
  const up = {
    link: "up",
    demandBps: 1e9,
    armed: true,
    directBps: 1e9,
    limit: "none",
    inMaintenance: false,
    observing: false,
  };
  const { clock, bus } = coordinator.context;
  const tell = () => config.cells.forEach(({ id }) => void bus.publish(topics.status, id, { ...up, ...changes[id] }));
  every(clock, 1000, tell, 0);
  return { page: await openPage(gateway.running.url), gateway };
}

testInChromium("a click on the map cuts a cable, the page shows the recovery, and a button repairs it", async () => {
  const { page, system } = await simulatedPage();
  await page.locator('[data-cell="cell-0"] .cable-grip').click();
  await textOf(page.locator("h1")).toBe("cell-0 is cut");
  const incident = page.locator("article");
  await textOf(incident).toMatch(/of 800 Mbit\/s granted.*Limited by radio.*detected.*granted.*RIS held.*recovered/);
  const rates = () =>
    system.simulator.delivery("cell-0").streams.map(({ deliveredBps }) => `${(deliveredBps / 1e6).toFixed(0)} Mbit/s`);
  await expect
    .poll(async () => String(await page.locator(".streams text").allTextContents()) === String(rates()))
    .toBe(true);
  const greys = await incident
    .locator("canvas")
    .evaluate((canvas) => new Set(canvas.getContext("2d").getImageData(0, 0, 32, 16).data).size);
  expect(greys).toBe(4);

  await incident.getByRole("button", { name: "Repair the cable of cell-0" }).click();
  await textOf(page.locator("details")).toMatch(/cell-0, restored.*repaired.*restored/);
  expect(await page.locator(".streams").count()).toBe(0);
});

testInChromium("the keyboard alone finds a cell, cuts it and repairs it, and the focus stays put", async () => {
  const { page } = await simulatedPage();
  const focused = () => page.evaluate(() => document.activeElement.getAttribute("aria-label"));
  await page.keyboard.press("Tab");
  const position = () => page.locator("svg > g").getAttribute("transform");
  const before = await position();
  await page.keyboard.press("ArrowLeft");
  expect(await position()).not.toBe(before);
  for (let step = 0; step < 4; step++) await page.keyboard.press("Tab");
  await page.keyboard.type("L-5");
  await expect.poll(() => page.locator("tbody th").allTextContents()).toEqual(["cell-5"]);
  for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await expect.poll(focused).toBe("Repair the cable of cell-5");
  await page.keyboard.press("Space");
  await textOf(page.locator("h1")).toBe("Every cable is up");
});

testInChromium(
  "among 1,000 cells the cut one comes first, text stays text, and nothing can be cut without a simulator",
  async () => {
    const incident = {
      id: "i",
      cell: "cell-777",
      stage: "recovered",
      detectedAtMs: 0,
      grantedAtMs: 1,
      demandBps: 1e9,
      ris: "<img src=x onerror=alert(1)>",
    };
    const helpers = [{ helper: "cell-1", rateBps: 5e8 }];
    const { page } = await toldPage(1000, {
      "cell-777": { link: "cut", incident: { ...incident, helpers, limit: "antennas" } },
    });
    await textOf(page.locator("article")).toContain("Limited by antennas");
    await textOf(page.locator("tbody tr").first()).toMatch(/^cell-777cut100050%/);
    const counts = [".cell", "tbody tr", "img", '[aria-label^="Cut"]'].map((selector) =>
      page.locator(selector).count(),
    );
    expect(await Promise.all(counts)).toEqual([1000, 50, 0, 0]);

    const name = page.locator('[data-cell="cell-777"] text');
    expect(await name.isVisible()).toBe(false);
    await page.locator("article").getByRole("button", { name: "cell-777" }).click();
    await expect.poll(() => name.isVisible()).toBe(true);
  },
);

testInChromium("the page says when it has lost the gateway, and comes back by itself", async () => {
  const { page, gateway } = await toldPage(3);
  await textOf(page.locator("h1")).toBe("Every cable is up");
  await gateway.running.stop();
  await textOf(page.locator("h1")).toBe("The gateway does not answer");
  gateway.running = await gateway.serve();
  await textOf(page.locator("h1")).toBe("Every cable is up");
});

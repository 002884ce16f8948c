// The page in a real Chromium, while its map is panned and its cells keep changing.
import { chromium } from "playwright-core";
import { createLog } from "../dist/app/log.js";
import { findOnPath } from "../dist/app/nats-server.js";
import { realHost, startProcess } from "../dist/app/process.js";
import { realOutside, startRoles } from "../dist/app/roles.js";
import { EmbeddedBroker } from "../dist/bus/embedded.js";
import { topics } from "../dist/bus/topics.js";
import { parseConfig } from "../dist/config/load.js";
import { memoryStore } from "../dist/store/store.js";
import { every } from "../dist/support/clock.js";
import { Random } from "../dist/support/random.js";
import { quantile, report } from "./support/system.js";

const FRAMES = 300;
/** The share of cells whose survivability moves in each repeat. */
const MOVING = 0.1;

/** Runs in the page. Each frame pans the map, and the times between frames are returned. */
async function pan(frames) {
  const times = [];
  for (let last = performance.now(); times.length < frames; ) {
    const key = times.length % 8 < 4 ? "ArrowLeft" : "ArrowRight";
    document.querySelector(".viewport").dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    const now = await new Promise(requestAnimationFrame);
    times.push(now - last);
    last = now;
  }
  return times.slice(1);
}

async function frameTimes(browser, cells) {
  const config = parseConfig({ version: 1, grid: { cells } });
  const log = createLog("error");
  const broker = new EmbeddedBroker();
  const gateway = await startProcess(config, broker.connect(), log, (context, routes) =>
    startRoles(context, ["gateway"], realOutside(memoryStore, routes)),
  );
  const coordinator = realHost(config, broker.connect(), log);
  const random = new Random(cells);
  const carried = new Map();
  every(coordinator.context.clock, config.timers.repeatMs, () => {
    for (const cell of config.cells.keys()) {
      if (!carried.has(cell) || random.uniform() < MOVING) carried.set(cell, 1e9 * random.uniform());
      const status = { link: "up", demandBps: 8e8, armed: true, directBps: carried.get(cell), limit: "radio" };
      coordinator.context.bus.publish(topics.status, cell, { ...status, inMaintenance: false, observing: false });
    }
  });
  const page = await browser.newPage({ viewport: { width: 1400, height: 860 } });
  await page.goto(gateway.url);
  await page.getByText("Every cable is up").waitFor();
  const times = await page.evaluate(pan, FRAMES);
  await Promise.all([page.close(), gateway.stop(), coordinator.stop()]);
  return times;
}

const browser = await chromium.launch({ executablePath: findOnPath("chromium"), args: ["--no-sandbox"] });
const few = await frameTimes(browser, 8);
const many = await frameTimes(browser, 1000);
await browser.close();
console.log("\nDashboard: time between frames while the map pans");
for (const [what, share, most] of [
  ["median", 0.5, 1.5],
  ["95th percentile", 0.95, 3],
]) {
  const [small, large] = [few, many].map((times) => quantile(times, share));
  const figure = `${large.toFixed(1)} ms ÷ ${small.toFixed(1)} ms = ${(large / small).toFixed(1)}×`;
  report(`${what}, 1,000 cells ÷ 8`, figure, `≤ ${most}×`, large <= most * small);
}

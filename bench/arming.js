// The CPU that it takes to arm cells with no downlink load, beside the release's. Run `make release` first.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { report } from "./support/system.js";

const CELLS = Number(process.env.CELLS ?? 1000);
/** The release keeps its rig in another folder, and calls its runtime a medium. */
const BUILDS = {
  release: {
    root: "../.tools/release/dist",
    config: "files/config.js",
    rig: "lab/rig/rig.js",
    runtime: "lab/rig/medium.js",
  },
  now: {
    root: "../dist",
    config: "config/load.js",
    rig: "simulation/rig/rig.js",
    runtime: "simulation/rig/runtime.js",
  },
};

/** Arms the cells in virtual time, where the simulator and every role share this process, and prints its CPU seconds. */
async function arm(build) {
  const load = (path) => import(`${build.root}/${path}`);
  const [{ parseConfig }, { Rig }, runtimes, { topics }, { createLog }] = await Promise.all(
    [build.config, build.rig, build.runtime, "bus/topics.js", "app/log.js"].map(load),
  );
  const timers = { heartbeat_ms: 1000, repeat_ms: 2000, unreachable_ms: 10_000 };
  const config = parseConfig({ version: 1, grid: { cells: CELLS }, timers });
  const runtime = (runtimes.virtualRuntime ?? runtimes.virtualMedium)();
  const rig = await Rig.start(config, runtime, createLog("error"), 1);
  const armed = new Set();
  rig.context.bus.subscribe(topics.status, "*", (status, cell) => status.armed && armed.add(cell));
  if (!(await rig.until(() => armed.size === CELLS, 600_000, 500))) throw new Error("the cells were not armed");
  const { user, system } = process.cpuUsage();
  console.log((user + system) / 1e6);
  await rig.stop();
}

if (process.argv[2]) await arm(BUILDS[process.argv[2]]);
else {
  const cpuSeconds = (name) => Number(execFileSync(process.execPath, [fileURLToPath(import.meta.url), name]));
  const { release, now } = { release: cpuSeconds("release"), now: cpuSeconds("now") };
  console.log(`\nArming ${CELLS} cells that have no downlink load`);
  report("CPU of the release, and now", `${release.toFixed(1)} s, ${now.toFixed(1)} s`);
  report("their ratio", `${(now / release).toFixed(2)}×`, "≤ 2×", now <= 2 * release);
}

import { expect, onTestFailed, onTestFinished } from "vitest";
import { cli } from "../support/cli.ts";
import { Deployment } from "./deployment.js";
import { until } from "./processes.js";

/** A loaded machine must not pass for a dead RIS. */
const PATIENT = { ris_deadline_ms: 2000 };

/** A deployment that ends with the test. A failed test shows what each process logged. */
export async function planned(options = {}) {
  const system = await Deployment.plan({ timers: PATIENT, ...options });
  onTestFinished(() => system.stop());
  onTestFailed(() => {
    for (const { role = "simulator", lines } of system.processes) console.error(role, lines.slice(-15).join("\n"));
  });
  return system;
}

/** Two replicas of every role, with the cable of cell `a` cut and its recovery running. */
export async function recovering(roles = ["all", "all"], options = {}) {
  const system = await planned(options);
  await system.start(roles);
  return { system, incident: await system.cut("a") };
}

/** Through the fault and all of a new incident after it, cell `a` delivers what it did. Returns the new incident. */
export async function expectToSurvive(system, fault) {
  let incident: { id: string };
  const least = await system.leastDelivered("a", async () => {
    await fault();
    incident = await system.cut("b");
    await system.repair("b");
  });
  expect(least).toBeGreaterThan(0.99);
  return incident;
}

/** Waits until `incidents` lists just these, oldest first, and perhaps the one with the id `optional`. */
export async function expectLog(system, expected, optional = undefined) {
  let listed = [];
  const matches = async () => {
    const { stdout } = await cli(["incidents", "--json", "--config", system.configFile]);
    listed = JSON.parse(stdout).incidents.flatMap(({ id, stage }) => (id === optional ? [] : [[id, stage]]));
    return String(listed) === String(expected);
  };
  await until("the log", matches, 300).catch(() => {});
  expect(listed).toEqual(expected);
}

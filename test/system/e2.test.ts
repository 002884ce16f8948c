import { writeFileSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { addE2Managers } from "../support/e2.ts";
import { testWithNats } from "../support/programs.ts";
import { FREE_RMR_PORTS, standInRic } from "../support/ric.ts";
import { sparePorts, until } from "./processes.js";
import { planned } from "./support.ts";

testWithNats("a helper whose load rises over E2 during an incident is taken out of the plan", async () => {
  const [ric, system] = await Promise.all([standInRic(), planned({ servers: 1 })]);
  const { keys, subscriptions, indications } = addE2Managers(ric, { "du-north": true, "du-south": true });
  const nodes = ["north", "south"].map((side) => ({ name: `du-${side}`, cell: `a-${side}` }));
  await system.start(["detector,aggregator,optimizer,coordinator,actuator"]);
  const xapp = { http: `127.0.0.1:${await sparePorts(1)}`, ric: { ...FREE_RMR_PORTS, ...keys }, e2: { nodes } };
  writeFileSync(system.configFile, JSON.stringify({ ...system.config, ...xapp }));
  const gateway = await system.run("gateway");
  await until("the subscriptions", () => subscriptions.size === 2);

  const kbit = { "a-north": 1000, "a-south": 1000 };
  const { send } = await ric.dial(gateway.logs().find(({ rmr }) => rmr).rmr.data);
  const reporting = setInterval(() => {
    for (const { name, cell } of nodes) {
      for (const indication of indications(name, { down: 0, up: kbit[cell] })) send(12_050, ...indication);
    }
  }, 200);
  onTestFinished(() => clearInterval(reporting));

  const { helpers } = await system.cut("a");
  const busiest = helpers.toSorted((a, b) => b.rateBps - a.rateBps)[0].helper;
  kbit[busiest] = 1_000_000;
  const helping = () =>
    system.statuses
      .get("a")
      .incident.helpers.filter(({ rateBps }) => rateBps > 0)
      .map(({ helper }) => helper);
  await until("the plan to move", () => helping().length > 0 && !helping().includes(busiest));
  expect(helping()).toEqual(Object.keys(kbit).filter((cell) => cell !== busiest));
  await until("traffic by the other helper", async () => (await system.delivered("a")) > 0);

  gateway.signal("SIGTERM");
  await gateway.ended;
  expect(subscriptions.size).toBe(0);
});

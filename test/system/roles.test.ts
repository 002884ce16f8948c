import { expect } from "vitest";
import { topics } from "../../src/bus/topics.ts";
import { testWithNats } from "../support/programs.ts";
import { until } from "./processes.js";
import { expectLog, expectToSurvive, recovering } from "./support.ts";

const ROLES = ["coordinator", "detector", "aggregator", "optimizer", "actuator"];

testWithNats("kill -9 of the leader, and of a replica of each other role, interrupts nothing", async () => {
  const { system, incident } = await recovering([...ROLES, ...ROLES]);
  const log = [[incident.id, "recovered"]];
  for (const role of ROLES) {
    const victim = role === "coordinator" ? await system.leader() : system.replicas(role)[0];
    const { id } = await expectToSurvive(system, () => victim.kill());
    log.push([id, "restored"]);
  }
  await expectLog(system, log);
});

testWithNats("a leader that wakes after its lease commands nothing, and can lead again later", async () => {
  const { system, incident } = await recovering();
  const sleeper = await system.leader();
  const other = system.replicas("all").find((each) => each !== sleeper);
  const { bootId } = sleeper.logs().findLast(({ msg }) => msg === "leading").epoch;
  const commanders = [];

  const least = await system.leastDelivered("a", async () => {
    sleeper.signal("SIGSTOP");
    await system.leader([other]);
    // The sleeper has this cell as healthy, so it would release the cell's grant and its RIS.
    await system.cut("b");
    for (const topic of [topics.plan, topics.pattern]) {
      system.bus.subscribe(topic, "*", ({ fence }) => commanders.push(fence.epoch.bootId));
    }
    const leastOfB = await system.leastDelivered("b", async () => {
      sleeper.signal("SIGCONT");
      await until("the sleeper to follow", () => sleeper.logs().some(({ msg }) => msg === "following"));
      const heard = commanders.length;
      await until("several rounds of commands", () => commanders.length > heard + 40);
    });
    expect(leastOfB).toBeGreaterThan(0.99);
    expect(commanders).not.toContain(bootId);

    await other.kill();
    await system.leader([sleeper]);
    await system.repair("b");
  });
  expect(least).toBeGreaterThan(0.99);
  expect(system.statuses.get("a").incident.id).toBe(incident.id);
});

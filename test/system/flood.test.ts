import { expect } from "vitest";
import { testWithNats } from "../support/programs.ts";
import { expectToSurvive, recovering } from "./support.ts";

const dropped = (topic, reason) => `backhaul_messages_dropped_total{topic="${topic}",reason="${reason}"}`;

testWithNats("a flood is shed and counted, while one recovery goes on and another begins", async () => {
  const { system } = await recovering(["all", "all"], { servers: 1 });
  const leader = await system.leader();
  const expectCounted = (series) => expect.poll(() => leader.metric(series), { interval: 200 }).toBeGreaterThan(0);
  await expectToSurvive(system, async () => {
    system.flood(["valid", "rubbish", "unknown", "strangers", "large"], 100_000, 100);
    await expectCounted(dropped("alarm", "flood"));
    await expectCounted(dropped("load", "flood"));
    await expectCounted(dropped("links", "flood"));
    await expectCounted(dropped("heard", "invalid"));
    await expectCounted(dropped("heard", "unknown"));
    await expectCounted(dropped("heard", "oversized"));
    await expectCounted('backhaul_flood_mutes_total{topic="heard"}');
  });
  expect(leader.logs().filter(({ level }) => level === "error")).toEqual([]);
});

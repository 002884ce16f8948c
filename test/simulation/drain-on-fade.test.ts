import { expect, test } from "vitest";
import { operate } from "../../src/bus/operate.ts";
import { armedRig } from "../support/rig.ts";

test("a drain onto links that have faded since their sounding is refused, and no user leaves the cable", async () => {
  const cells = ["a", "b", "c"].map((id) => ({ id, load_bps: 2e8 }));
  const { rig, fault, until, survivability } = await armedRig({ cells });
  fault("fade", "a", 30);
  const results = [];
  void operate(rig.context, "a", { kind: "drain" }).then((result) => results.push(result));
  let least = 1;
  await until(() => {
    least = Math.min(least, survivability("a"));
    return results.length > 0;
  }, 10_000);
  expect(results[0].failure).toMatch(/^a stays on its cable: the air carried [\d.]+ Mbit.s of its 200.0 Mbit.s/);
  expect(least).toBe(1);
});

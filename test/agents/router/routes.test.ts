import { expect, test } from "vitest";
import { Routes } from "../../../src/agents/router/routes.ts";

const route = (bootId, sequence, hops = [], probesOnly = false) => ({
  bootId,
  sequence,
  hops,
  probesOnly,
  onAir: true,
});
const VIA_B = [{ helper: "b", downBps: 100 }];

test("a route that comes late, or from an agent that has been replaced, moves nothing", () => {
  const routes = new Routes();
  const heard = [
    route("old", 7, VIA_B),
    route("old", 6),
    route("old", 7, VIA_B),
    route("new", 1, VIA_B),
    route("old", 8),
  ];
  expect(heard.map((each) => routes.hear("a", each))).toEqual([true, false, false, true, false]);
  expect(routes.splits(0.5)).toEqual(new Map([["users_a", new Map([["b", 50]])]]));
  routes.hear("a", route("new", 2));
  expect(routes.splits(1).size).toBe(0);
});

test("a drill moves only the probes, and a new router goes on from the saved routes", () => {
  const routes = new Routes();
  routes.hear("a", route("boot", 1, VIA_B, true));
  routes.hear("c", route("boot", 1, VIA_B));
  const next = new Routes(JSON.parse(JSON.stringify(routes.overAir)));
  expect([...next.splits(1).keys()]).toEqual(["probes_a", "users_c"]);
});

import { expect, test } from "vitest";
import { rehearse } from "../../src/simulation/rehearsal.ts";

test("every cut of the rehearsal goes the whole way, RIS and all, so that no step stays cold", async () => {
  expect(await rehearse()).toBe(12);
});

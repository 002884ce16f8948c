import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { SCHEMAS } from "../../deploy/schemas.js";
import { productVersion } from "../../src/config/descriptor.ts";

test.each(Object.entries(SCHEMAS))("%s is current (run deploy/generate.js if not)", (path, schema) => {
  expect(JSON.parse(readFileSync(path, "utf8"))).toEqual(schema);
});

test("the chart installs this version", () => {
  expect(parse(readFileSync("helm/ris-backhaul/Chart.yaml", "utf8")).appVersion).toBe(productVersion());
});

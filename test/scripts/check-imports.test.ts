import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/cli.ts";

test.each([
  ["bus/a.ts", 'import { x } from "../model/x.ts";', ""],
  ["model/a.ts", 'export type { X } from "../bus/x.ts";', "model/ comes before bus/"],
  ["roles/detector/a.ts", 'await import("../actuator/x.ts");', "roles meet only on the bus"],
  ["app/a.ts", 'import { connect } from "nats";', "only bus/ and store/ may import it"],
])("%s with %s", (file, source, fault) => {
  const root = scratchFolder();
  mkdirSync(dirname(join(root, file)), { recursive: true });
  writeFileSync(join(root, file), source);
  const { status, stderr } = spawnSync(process.execPath, ["scripts/check-imports.js", root], { encoding: "utf8" });
  expect([status, stderr]).toEqual([fault ? 1 : 0, expect.stringContaining(fault)]);
});

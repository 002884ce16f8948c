import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { testWith } from "../support/programs.ts";

const TESTS = "deploy/prometheus/alerts.test.yaml";
const read = (path) => readFileSync(path, "utf8");

testWith("promtool")("the alert rules pass their tests", async () => {
  const { stdout } = await promisify(execFile)("promtool", ["test", "rules", TESTS]);
  expect(stdout).toContain("SUCCESS");
});

test("every alert is seen to fire in a test, and the manual says what to do about it", () => {
  const fired = parse(read(TESTS))
    .tests.flatMap((each) => each.alert_rule_test)
    .filter((each) => each.exp_alerts)
    .map((each) => each.alertname);
  for (const { alert } of parse(read("deploy/prometheus/alerts.yaml")).groups[0].rules) {
    expect(fired).toContain(alert);
    expect(read("docs/runbook.md")).toContain(`\`${alert}\``);
  }
});

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, onTestFinished } from "vitest";
import { scratchFile, scratchFolder } from "../support/cli.ts";
import { testWith } from "../support/programs.ts";
import { launch, sparePorts, until } from "./processes.js";
import { planned } from "./support.ts";

const RULES = resolve("deploy/prometheus/alerts.yaml");

async function prometheus(urls: string[]) {
  const address = `127.0.0.1:${await sparePorts(1)}`;
  const config = {
    global: { scrape_interval: "500ms", evaluation_interval: "500ms" },
    rule_files: [RULES],
    scrape_configs: [{ job_name: "lab", static_configs: [{ targets: urls.map((url) => new URL(url).host) }] }],
  };
  const server = launch("prometheus", [
    `--config.file=${scratchFile("prometheus.yaml", JSON.stringify(config))}`,
    `--storage.tsdb.path=${scratchFolder()}`,
    `--web.listen-address=${address}`,
  ]);
  onTestFinished(() => server.kill());
  return async (query: string) => {
    const answer = await (await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)).json();
    if (answer.status !== "success") throw new Error(answer.error);
    return answer.data.result.filter(({ value }) => Number.isFinite(Number(value[1])));
  };
}

const test = testWith("nats-server", "prometheus", "promtool");

test("a real Prometheus takes the metrics, answers every panel of the dashboard, and alerts on a cut", async () => {
  const system = await planned({ servers: 1 });
  await system.start(["all"]);
  const urls = system.processes.map(({ url }) => url);
  const query = await prometheus(urls);
  await until("a first scrape", async () => (await query("backhaul_leader == 1")).length === 1, 250);
  await system.cut("a");

  const { panels } = JSON.parse(readFileSync("deploy/grafana/dashboard.json", "utf8"));
  for (const { expr } of panels.flatMap(({ targets }) => targets)) {
    await until(`an answer to ${expr}`, async () => (await query(expr.replaceAll("$job", "lab"))).length > 0, 250);
  }
  const firing = async () => (await query('ALERTS{alertname="BackhaulCellCut", alertstate="firing"}'))[0];
  expect((await until("the alert", firing, 250)).metric.cell).toBe("a");

  const pages = await Promise.all(urls.map(async (url) => (await fetch(`${url}/ric/v1/metrics`)).text()));
  for (const input of pages) {
    const { status, stderr } = spawnSync("promtool", ["check", "metrics"], { input, encoding: "utf8" });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  }
  // The metrics of A1 and E2 exist only beside a RIC, and their own tests read them.
  for (const [name] of readFileSync(RULES, "utf8").matchAll(/(?<!_)backhaul_(?!a1_|e2_)\w+/g)) {
    expect(pages.join("")).toContain(`# TYPE ${name.replace(/_(count|bucket)$/, "")} `);
  }
});

import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import Ajv from "ajv";
import { expect, onTestFinished, test, vi } from "vitest";
import { findDescriptor, productVersion } from "../../../src/config/descriptor.ts";
import { parseConfig, readConfig } from "../../../src/config/load.ts";
import { messagingOf, serveDescriptor } from "../../../src/gateway/ric/descriptor.ts";
import { scratchFile, scratchFolder } from "../../support/cli.ts";
import { gatewayBench } from "../../support/gateway.ts";

const shipped = (name) => JSON.parse(readFileSync(`deploy/xapp/${name}`, "utf8"));
const descriptor = shipped("config-file.json");
const descriptorFile = (changes) =>
  scratchFile("config-file.json", JSON.stringify({ ...descriptor, ...changes }, null, 2));
const validator = (schema) => new Ajv({ validateFormats: false }).compile(schema);

test("the controls' schema takes what the product takes, and refuses a misspelt key", () => {
  const valid = validator(shipped("schema.json"));
  expect(valid(descriptor.controls)).toBe(true);
  expect(valid({ version: 1, grid: { cells: 2 } })).toBe(true);
  expect(valid({ ...descriptor.controls, timers: { heartbeat: 5 } })).toBe(false);
});

test("the policy in the manual meets the policy type's schema, and a percentage does not", () => {
  const valid = validator(shipped("policy-type.json").create_schema);
  const [, example] = /policies\/\w+ --json '([^']+)'/.exec(readFileSync("docs/ric.md", "utf8"));
  expect(valid(JSON.parse(example))).toBe(true);
  expect(valid({ keep_back: 20 })).toBe(false);
});

test("the shipped descriptor has this release's version, and the ports and messages that its controls give", async () => {
  expect([descriptor.version, descriptor.containers[0].image.tag]).toEqual([productVersion(), productVersion()]);
  expect(descriptor.messaging).toEqual(messagingOf(await readConfig("deploy/xapp/config-file.json")));
});

test("a descriptor names the xApp, and a fault in its controls is given with its line", async () => {
  expect((await readConfig(descriptorFile({ name: "north" }))).ric.name).toBe("north");
  const controls = { ...descriptor.controls, ric: { app_manager: "http://me:secret@127.0.0.1" } };
  await expect(readConfig(descriptorFile({ controls }))).rejects.toThrow(
    /line \d\d: controls.ric.app_manager must be a URL with no credentials/,
  );
  await expect(readConfig(descriptorFile({ controls: undefined }))).rejects.toThrow("controls is missing");
});

test("XAPP_DESCRIPTOR_PATH may be the folder or the file", () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const path = descriptorFile();
  for (const place of [path, dirname(path)]) {
    vi.stubEnv("XAPP_DESCRIPTOR_PATH", place);
    expect(findDescriptor()).toBe(path);
  }
  vi.stubEnv("XAPP_DESCRIPTOR_PATH", scratchFolder());
  expect(findDescriptor).toThrow("where XAPP_DESCRIPTOR_PATH points. Give a config with --config.");
});

test("the served descriptor is the config in effect, without the bus's credentials", async () => {
  const keys = { bus: { servers: ["nats://me:s@cret@127.0.0.1:4222", "nats://token@127.0.0.1:4223"] }, ric: {} };
  const { gateway } = gatewayBench(keys).start(serveDescriptor);
  const [{ metadata, config }] = await (await gateway.routes.request("/ric/v1/config")).json();
  expect(metadata).toEqual({ xappName: "ris-backhaul", configType: "json" });
  const servers = ["nats://127.0.0.1:4222", "nats://127.0.0.1:4223"];
  const surfaces = expect.any(Map);
  expect(parseConfig(JSON.parse(config).controls)).toEqual({ ...gateway.config, bus: { servers }, surfaces });
});

test("a process that keeps its first config refuses a pushed one, and says that nothing changed", async () => {
  const { post } = gatewayBench().start(serveDescriptor);
  expect(await post("/ric/v1/cm/ris-backhaul", descriptor)).toEqual({
    status: 409,
    error: expect.stringMatching("nothing was changed"),
  });
  expect(await post("/ric/v1/cm/other", descriptor)).toEqual({ status: 404, error: "this xApp is named ris-backhaul" });
});

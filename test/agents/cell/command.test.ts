import { expect, test } from "vitest";
import { cli, scratchFile, scratchFolder } from "../../support/cli.ts";
import { configFile, freePort } from "../../support/processes.ts";

const AIR = ["--air-listen", ":7400", "--air-peers", ":7401"];

test.runIf(process.platform === "linux").each([
  ['no cell "b". Give one of a', () => ["b"]],
  ['no interface "nowhere0"', () => ["a", "--interface", "nowhere0"]],
  ["cannot list the CSI folder", () => ["a", "--csi", `${scratchFolder()}/missing`]],
  ["Give --exec-version 2", () => ["a", "--forward"]],
  ["forwarding section does not list a", () => ["a", "--forward", "--exec-version", "2"]],
  ["a host beyond the cable", () => ["a", "--keep-alive", "9"]],
  ["needs --air-listen and --air-peers", () => ["a", ...AIR.slice(2)]],
  ["has fewer than 16 characters", () => ["a", ...AIR, "--air-key-file", scratchFile("key", "hunter2\n")]],
])("cell exits 2 with one line: %s", async (cause, flags) => {
  const config = configFile({ cells: [{ id: "a" }], bus: { servers: `nats://127.0.0.1:${await freePort()}` } });
  const usual = ["--config", config, "--interface", "lo", "--csi", scratchFolder(), "--exec", "cat"];
  const { code, stdout, stderr } = await cli(["cell", ...usual, "--log-level", "silent", ...flags()]);
  expect([code, stdout, stderr]).toEqual([2, "", expect.stringMatching(/^ris-backhaul: .*\n$/)]);
  expect(stderr).toContain(cause);
});

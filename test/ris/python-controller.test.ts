import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { cli, scratchFolder } from "../support/cli.ts";
import { testWith } from "../support/programs.ts";

/** The system's, for which python3-grpcio is installed. */
const PYTHON = "/usr/bin/python3";

testWith("protoc")("the Python controller passes every rule of the check", async () => {
  const folder = scratchFolder();
  const protos = ["controller", "fence"].map((name) => `proto/backhaul/v1/${name}.proto`);
  execFileSync("protoc", ["-I", "proto", `--python_out=${folder}`, ...protos]);
  const child = spawn(PYTHON, ["-B", "examples/ris/controller.py", "127.0.0.1:0", join(folder, "day.bin")], {
    env: { ...process.env, PYTHONPATH: folder },
    stdio: ["ignore", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const [said] = await Promise.race([once(child.stdout, "data"), once(child, "close")]);
  const port = /port (\d+)/.exec(String(said))[1];
  const { code, stdout } = await cli(["ris", "check", "--controller", `127.0.0.1:${port}`, "--new-epoch"]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/\d+ passed, 0 skipped/)]);
});

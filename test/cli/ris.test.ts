import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { Controller } from "../../src/ris/controller.ts";
import { serveSurfaces } from "../../src/ris/server.ts";
import { formatAddress } from "../../src/support/address.ts";
import { tcpBoard } from "../ris/stand-ins.ts";
import { certificateAuthority, tlsFlags } from "../support/certificates.ts";
import { cli, scratchFile, scratchFolder } from "../support/cli.ts";
import { freePort, startCommand } from "../support/processes.ts";
import { testWith } from "../support/programs.ts";

const SERVICE = "backhaul.v1.RisControllerService";

async function serve(...flags: string[]) {
  const stateHome = scratchFolder();
  vi.stubEnv("XDG_STATE_HOME", stateHome);
  onTestFinished(() => void vi.unstubAllEnvs());
  const server = await startCommand(["ris", "serve", "--listen", "0", ...flags]);
  const address = server.logs().find(({ msg }) => msg === "started").listen;
  const ris = (command, ...rest) => cli(["ris", command, "--controller", address, ...rest]);
  return { ...server, address, ris, stateHome };
}

test("a solved plan is set, drawn in a form that can be set again, and left alone by the check", async () => {
  const [problem, plan] = ["problem.npz", "plan.json"].map((name) => join(scratchFolder(), name));
  await cli(["generate", "--elements", "256", "--out", problem]);
  await cli(["solve", problem, "--bits", "1", "--out", plan]);
  const { ris, address, child, exited } = await serve("--driver", "sim");
  expect(address).toMatch(/^127\.0\.0\.1:/);
  expect(await ris("set", "--pattern", plan)).toMatchObject({
    code: 0,
    stdout: "Set 256 elements, confirmed by read-back.\n",
  });
  expect(await ris("check")).toMatchObject({ code: 0, stdout: expect.stringContaining("21 passed, 3 skipped.") });

  const { stdout } = await ris("get");
  const rows = stdout
    .trimEnd()
    .split("\n")
    .slice(1)
    .map((row) => row.trim().split(" ").map(Number));
  expect([rows.length, rows.flat()]).toEqual([16, JSON.parse(readFileSync(plan, "utf8")).ris.states]);
  expect((await ris("set", "--pattern", scratchFile("drawn.txt", stdout))).code).toBe(0);
  child.kill("SIGTERM");
  expect(await exited).toBe(0);
});

testWith("grpcurl")("a board with no read-back is unverified, and grpcurl sees its health come and go", async () => {
  const board = await tcpBoard();
  const { ris, address, stateHome } = await serve("--driver", "openris", "--device", `127.0.0.1:${board.port}`);
  const grpcurl = async (...args) => (await promisify(execFile)("grpcurl", ["-plaintext", ...args])).stdout;
  const health = async () => JSON.parse(await grpcurl(address, "grpc.health.v1.Health/Check")).status;
  const set = () => ris("set", "--pattern", "examples/ris/stripes.txt");

  expect(await set()).toMatchObject({ code: 0, stdout: expect.stringContaining("unverified") });
  expect(readdirSync(join(stateHome, "ris-backhaul"))).toEqual([expect.stringMatching(/^openris-\w+\.json$/)]);
  expect(await grpcurl(address, "list")).toContain(SERVICE);
  const release = JSON.stringify({ fence: { epoch: { counter: 1, boot_id: "me" }, sequence: 2 } });
  expect(JSON.parse(await grpcurl("-d", release, address, `${SERVICE}/Release`)).reading.fence.sequence).toBe("2");
  expect(await health()).toBe("SERVING");

  await board.stop();
  await expect.poll(health, { interval: 200 }).toBe("NOT_SERVING");
  expect(await set()).toMatchObject({ code: 1, stderr: expect.stringContaining("cannot connect") });
  await board.start();
  await expect.poll(health, { interval: 200 }).toBe("SERVING");
});

test("set fails on a wrong read-back and on a held surface, and get shows the hold", async () => {
  const description = { elements: 2, stateCount: 2, states: [], stuck: [], switchMs: 0 };
  const blank = new Uint8Array(2);
  const controller = new Controller({ description, write: async () => {}, read: async () => blank }, blank);
  const server = await serveSurfaces(new Map([["r", controller]]), { host: "127.0.0.1", port: 0 });
  onTestFinished(() => server.close());
  const at = ["--controller", formatAddress(server.address)];
  const set = () => cli(["ris", "set", ...at, "--pattern", scratchFile("p.txt", "01")]);

  expect(await set()).toMatchObject({ code: 1, stderr: expect.stringContaining("differs at 1 element: 1.") });
  await controller.hold({ epoch: { counter: 1, bootId: "a" }, sequence: 1 }, "cell-3", blank);
  expect(await set()).toMatchObject({ code: 1, stderr: expect.stringContaining('incident of "cell-3"') });
  const { stdout } = await cli(["ris", "get", ...at, "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({ pattern: [0, 0], day_pattern: [0, 1], holder: "cell-3", verified: true });
});

testWith("openssl")("the TLS flags let in a signed client alone", async () => {
  const authority = certificateAuthority();
  const { ris } = await serve("--driver", "sim", ...tlsFlags(authority.issue("controller")));
  expect(await ris("get", ...tlsFlags(authority.issue("xapp")))).toMatchObject({ code: 0, stderr: "" });
  expect(await ris("get", "--tls-ca", authority.caFile)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("TLS"),
  });
});

test("a controller that is not there is one line", async () => {
  const { code, stderr } = await cli(["ris", "check", "--controller", `${await freePort()}`]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^ris-backhaul: .*nothing listens there.*\n$/)]);
});

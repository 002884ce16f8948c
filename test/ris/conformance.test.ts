import { status } from "@grpc/grpc-js";
import { expect, onTestFinished, test } from "vitest";
import { topics } from "../../src/bus/topics.ts";
import { CallError, GrpcRisClient } from "../../src/ris/client.ts";
import { checkController } from "../../src/ris/conformance/check.ts";
import { Controller } from "../../src/ris/controller.ts";
import { serveSurfaces } from "../../src/ris/server.ts";
import { formatAddress } from "../../src/support/address.ts";
import { InputError } from "../../src/support/errors.ts";
import { armedRig } from "../support/rig.ts";

const METHODS = ["describe", "read", "hold", "release", "setDayPattern"];
const description = { elements: 4, stateCount: 2, states: [], stuck: [{ element: 0, state: 1 }], switchMs: 0 };
const day = Uint8Array.of(0, 1, 1, 0);
const beam = Uint8Array.of(1, 1, 0, 1);
const fenceOf = (counter, sequence) => ({ epoch: { counter, bootId: "leader" }, sequence });
const rulesThat = ({ findings }, wanted) => findings.filter(({ result }) => result === wanted).map(({ rule }) => rule);

/** Our controller over gRPC, with some of its methods replaced. */
async function served(replaced = (_) => ({})) {
  const written = [];
  const real = new Controller({ description, write: async (pattern) => void written.push(pattern) }, day);
  const methods = METHODS.map((name) => [name, real[name].bind(real)]);
  const surface = { ...Object.fromEntries(methods), ...replaced(real) };
  const server = await serveSurfaces(new Map([["r", surface]]), { host: "127.0.0.1", port: 0 });
  const client = new GrpcRisClient();
  onTestFinished(() => {
    client.close();
    server.close();
  });
  return { real, written, surface: client.surface(formatAddress(server.address), "r", 20_000) };
}

test("a fresh controller passes, twice, with one live element moved at a time, and a first leader still outranks it", async () => {
  const { real, written, surface } = await served();
  for (const _ of [1, 2]) {
    const report = await checkController(surface);
    expect([rulesThat(report, "fail"), rulesThat(report, "skip")]).toEqual([
      [],
      [
        "a newer epoch is obeyed",
        "an earlier epoch is refused",
        expect.stringContaining("every element"),
        expect.stringContaining("unknown name"),
      ],
    ]);
  }
  expect(new Set(written.map((pattern) => pattern.join("")))).toEqual(new Set(["0110", "0010", "0100", "0111"]));
  expect(written.at(-1)).toEqual(day);
  expect((await real.hold(fenceOf(1, 0), "cell-0", beam)).refused).toBe(false);
});

test("under a leader's fence, the reading afterwards is the reading before", async () => {
  const { real, surface } = await served();
  const { reading } = await real.release(fenceOf(3, 8));
  const report = await checkController(surface);
  expect(rulesThat(report, "fail")).toEqual([]);
  expect(rulesThat(report, "pass")).toContain("an earlier epoch is refused");
  expect(await real.read()).toEqual(reading);
});

test("--new-epoch raises the epoch by six, leaves the day pattern, and the next epoch is obeyed", async () => {
  const { real, written, surface } = await served();
  await real.release(fenceOf(3, 8));
  const report = await checkController(surface, { newEpoch: true, unknownSurface: surface });
  expect([rulesThat(report, "fail"), rulesThat(report, "skip"), written.at(-1)]).toEqual([[], [], day]);
  expect((await real.read()).fence.epoch.counter).toBe(9);
  expect((await real.hold(fenceOf(10, 0), "cell-0", beam)).refused).toBe(false);
});

test.each([
  ["an incident's", (other) => other.hold(fenceOf(1, 1), "cell-7", beam)],
  ["an idle", (other) => other.setDayPattern(beam)],
])("commands for an unknown name that land on %s surface leave it as it was", async (_, prepare) => {
  const [own, other] = [await served(), await served()];
  await own.real.release(fenceOf(1, 9));
  const { pattern, dayPattern, holder } = (await prepare(other.real)).reading;
  const missing = () => Promise.reject(new CallError("no", status.NOT_FOUND));
  const unknownSurface = { ...other.surface, describe: missing, read: missing };
  const report = await checkController(own.surface, { unknownSurface });
  expect(rulesThat(report, "fail")).toEqual([expect.stringContaining("unknown name")]);
  await checkController(own.surface, { unknownSurface: { ...unknownSurface, hold: missing, release: missing } });
  expect(await other.real.read()).toMatchObject({ pattern, dayPattern, holder });
});

test("a held surface gets no command, and the hold of a check that was killed is cleared", async () => {
  const { real, written, surface } = await served();
  await real.hold(fenceOf(1, 1), "cell-7", beam);
  await expect(checkController(surface)).rejects.toThrow('held for the incident of "cell-7"');
  expect(written).toEqual([beam]);
  await real.hold(fenceOf(1, 1), "ris check", beam);
  expect(rulesThat(await checkController(surface), "fail")).toEqual([]);
  expect(written.at(-1)).toEqual(day);
});

test("an incident that begins during the check keeps the surface", async () => {
  let releases = 0;
  const { written, surface } = await served((real) => ({
    async release(fence) {
      if (releases++ === 0) await real.hold(fenceOf(1, 1), "cell-7", beam);
      return real.release(fence);
    },
  }));
  await expect(checkController(surface)).rejects.toThrow('held for the incident of "cell-7"');
  expect([releases, written.at(-1)]).toEqual([1, beam]);
});

test("an incident that begins while the day pattern is changed is told, with what to put back", async () => {
  const { surface } = await served((real) => ({
    async setDayPattern(pattern) {
      const outcome = await real.setDayPattern(pattern);
      if (!outcome.refused && pattern[3] === 1) await real.hold(fenceOf(1, 1), "cell-7", beam);
      return outcome;
    },
  }));
  await expect(checkController(surface)).rejects.toThrow(/"cell-7".* Element 3 of the day pattern was in state 0/);
});

test("a live cluster keeps its leader and its epoch through a slow check, and still recovers a cut", async () => {
  const { rig, simulator, until, wait, fault, statuses } = await armedRig({ grid: { cells: 4, elements: 64 } });
  const ris = simulator.surfaces.get("ris-0");
  await until(() => ris.fence !== undefined);
  const fence = ris.fence;
  const epochs = new Set();
  rig.context.bus.subscribe(topics.leader, "*", ({ epoch }) => epochs.add(epoch.counter));
  // The first hold lingers until the actuator has seen it, and has undone it.
  let undone = false;
  async function inVirtualTime(call) {
    const answer = call.catch((error) =>
      error instanceof InputError ? new CallError(error.message, status.INVALID_ARGUMENT) : error,
    );
    await wait(15);
    if (!undone && !ris.showsDayPattern) undone = await rig.until(() => ris.showsDayPattern, 2000);
    if ((await answer) instanceof Error) throw await answer;
    return answer;
  }
  const methods = METHODS.map((name) => [name, (...args) => inVirtualTime(ris[name](...args))]);
  const report = await checkController(Object.fromEntries(methods));
  await wait(1000);
  expect([undone, rulesThat(report, "fail")]).toEqual([true, []]);
  expect([ris.fence, [...epochs], ris.showsDayPattern]).toEqual([fence, [fence.epoch.counter], true]);
  fault("cut", "cell-0");
  await until(() => statuses.get("cell-0").incident !== undefined && simulator.delivery("cell-0").deliveredBps > 0);
});

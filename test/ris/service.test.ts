// The controller, its gRPC server and the client, over a real socket.
import { expect, onTestFinished, test, vi } from "vitest";
import { GrpcRisClient } from "../../src/ris/client.ts";
import { Controller } from "../../src/ris/controller.ts";
import { serveSurfaces } from "../../src/ris/server.ts";
import { SimulatedBoard } from "../../src/ris/simulated-board.ts";
import { VirtualClock } from "../../src/simulation/rig/virtual-clock.ts";
import { formatAddress } from "../../src/support/address.ts";
import { systemClock } from "../../src/support/system-clock.ts";
import { tcpProxy } from "../bus/tcp-proxy.ts";
import { busyPort } from "../support/processes.ts";

const description = { elements: 4, stateCount: 4, states: [], stuck: [], switchMs: 1 };
const day = Uint8Array.of(0, 1, 2, 3);
const beam = Uint8Array.of(3, 3, 1, 1);
const fenceOf = (counter, sequence, bootId = "a") => ({ epoch: { counter, bootId }, sequence });

async function serve(driver, deadlineMs = 20_000, ris = "r") {
  const surfaces = new Map(["r", "other"].map((id) => [id, new Controller(driver, day)]));
  const server = await serveSurfaces(surfaces, { host: "127.0.0.1", port: 0 });
  const client = new GrpcRisClient();
  onTestFinished(() => {
    client.close();
    server.close();
  });
  return client.surface(formatAddress(server.address), ris, deadlineMs);
}

const newBoard = (clock = systemClock) => new SimulatedBoard(description, day, clock);

test("a hold is read back, and a release brings the day pattern back", async () => {
  const board = newBoard();
  const surface = await serve(board);
  expect(await surface.describe()).toEqual(description);
  expect(await surface.hold(fenceOf(1, 1), "cell-0", beam)).toEqual({
    refused: false,
    reading: { pattern: beam, verified: true, dayPattern: day, holder: "cell-0", fence: fenceOf(1, 1) },
  });
  expect(board.shown).toEqual(beam);
  expect((await surface.release(fenceOf(1, 2))).reading).toMatchObject({ pattern: day, holder: "" });
  expect(board.shown).toEqual(day);
});

test.each([
  ["an earlier sequence", fenceOf(5, 6), true],
  ["an older epoch", fenceOf(4, 99), true],
  ["the same counter from another boot", fenceOf(5, 99, "b"), true],
  ["a newer epoch", fenceOf(6, 0, "b"), false],
])("a release with %s", async (_, fence, refused) => {
  const surface = await serve(newBoard());
  await surface.hold(fenceOf(5, 7), "cell-0", beam);
  const reading = refused ? { pattern: beam, fence: fenceOf(5, 7) } : { pattern: day, fence };
  expect(await surface.release(fence)).toMatchObject({ refused, reading });
});

test("the answer waits for the switch, and a repeat does not switch again", async () => {
  const clock = new VirtualClock();
  const controller = new Controller(new SimulatedBoard({ ...description, switchMs: 6 }, day, clock), day);
  const answeredAtMs = [1, 2].map(() => controller.hold(fenceOf(1, 1), "cell-0", beam).then(() => clock.now()));
  await clock.advance(100);
  expect(await Promise.all(answeredAtMs)).toEqual([6, 6]);
});

test("the read-back shows a stuck element, and a board with none says so", async () => {
  const board = newBoard();
  board.setFaults({ stuck: [{ element: 0, state: 0 }] });
  expect((await (await serve(board)).hold(fenceOf(1, 1), "c", beam)).reading.pattern).toEqual(
    Uint8Array.of(0, 3, 1, 1),
  );
  const blind = await serve({ description, write: (pattern) => board.write(pattern) });
  expect((await blind.hold(fenceOf(1, 1), "c", beam)).reading).toMatchObject({ pattern: beam, verified: false });
});

test("a board that has rebooted gets its pattern back at the next read", async () => {
  const board = newBoard();
  const surface = await serve(board);
  await surface.hold(fenceOf(1, 1), "cell-0", beam);
  board.reboot();
  expect([(await surface.read()).pattern, board.shown]).toEqual([beam, beam]);
});

test("a call ends at its deadline", async () => {
  const surface = await serve(newBoard(new VirtualClock()), 50);
  await expect(surface.hold(fenceOf(1, 1), "cell-0", beam)).rejects.toThrow("no answer in 50 ms");
});

test("a bad pattern, an unknown surface and a busy port are each named", async () => {
  const surface = await serve(newBoard());
  await expect(surface.hold(fenceOf(1, 1), "c", Uint8Array.of(1))).rejects.toThrow("has 1 elements, and the surface 4");
  await expect(surface.hold(fenceOf(1, 1), "c", Uint8Array.of(0, 0, 4, 0))).rejects.toThrow("element 2 is in state 4");
  expect((await surface.read()).fence).toBeUndefined();
  await expect((await serve(newBoard(), 20_000, "nope")).read()).rejects.toThrow('no surface "nope" among r, other');
  const { port } = await busyPort();
  await expect(serveSurfaces(new Map(), { host: "127.0.0.1", port })).rejects.toThrow("the port is in use");
});

test("the day pattern is set without a fence, and not while the surface is held", async () => {
  const board = newBoard();
  const surface = await serve(board);
  const night = Uint8Array.of(2, 2, 2, 2);
  await surface.hold(fenceOf(1, 1), "cell-0", beam);
  expect(await surface.setDayPattern(night)).toMatchObject({ refused: true, reading: { dayPattern: day } });
  await surface.release(fenceOf(1, 2));
  expect(await surface.setDayPattern(night)).toEqual({
    refused: false,
    reading: { pattern: night, verified: true, dayPattern: night, holder: "", fence: fenceOf(1, 2) },
  });
  expect(board.shown).toEqual(night);
});

test("a hold does not wait for the disk, and a day pattern that cannot be saved is not taken", async () => {
  let fail: (error: Error) => void;
  const save = () =>
    new Promise((_, reject) => {
      fail = reject;
    });
  const controller = new Controller(newBoard(), day, save);
  const setting = controller.setDayPattern(Uint8Array.of(2, 2, 2, 2));
  await expect.poll(() => fail).toBeDefined();
  expect((await controller.hold(fenceOf(1, 1), "cell-0", beam)).reading.pattern).toEqual(beam);
  fail(new Error("the disk is full"));
  await expect(setting).rejects.toThrow("the disk is full");
  expect((await controller.release(fenceOf(1, 2))).reading.pattern).toEqual(day);
});

test("a connection that has gone silent is replaced, and a proxy in the environment is not used", async () => {
  const server = await serveSurfaces(new Map([["r", new Controller(newBoard(), day)]]), { host: "127.0.0.1", port: 0 });
  const network = await tcpProxy(server.address.port);
  const webProxy = await tcpProxy(server.address.port, { stalls: () => true });
  vi.stubEnv("https_proxy", `http://127.0.0.1:${webProxy.port}`);
  for (const name of ["grpc_proxy", "no_proxy", "no_grpc_proxy"]) vi.stubEnv(name, undefined);
  const client = new GrpcRisClient();
  onTestFinished(() => {
    vi.unstubAllEnvs();
    client.close();
    server.close();
  });
  const surface = client.surface(`127.0.0.1:${network.port}`, "r", 500);
  await expect.poll(() => surface.describe()).toEqual(description);
  network.stallAll();
  await expect.poll(() => surface.describe()).toEqual(description);
});

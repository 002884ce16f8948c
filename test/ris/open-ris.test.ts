import { expect, test } from "vitest";
import { Controller } from "../../src/ris/controller.ts";
import { systemClock } from "../../src/support/system-clock.ts";
import { panelOf, patternWith, tcpBoard } from "./stand-ins.ts";

/** A frame in which these of the 512 bits are set. */
function frame(tile: string, bits: number[]) {
  const rows = Array.from({ length: 16 }, (_, row) =>
    Array.from({ length: 32 }, (_, column) => Number(bits.includes(32 * row + column))).join(" "),
  );
  return tile + rows.join(";");
}

async function controlled(keys = {}) {
  const board = await tcpBoard();
  const clock = { ...systemClock, nowMs: 0, now: () => clock.nowMs };
  const panel = panelOf("openris", `127.0.0.1:${board.port}`, keys, clock);
  return { board, panel, clock, controller: new Controller(panel, patternWith([0])) };
}

test("by default it is tile 1 in row order, with both polarizations alike, and unverified", async () => {
  const { board, controller } = await controlled();
  const { reading } = await controller.setDayPattern(patternWith([0, 17, 255]));
  expect(board.frames).toEqual([frame("01", [0, 1, 34, 35, 510, 511])]);
  expect(board.frames[0]).toMatch(/^011 1 0 0 [01 ]+;0 0 1 1 0 .* 0 1 1$/);
  expect(reading).toMatchObject({ pattern: patternWith([0, 17, 255]), verified: false });
});

test("three tiles share one connection, in the order of the makers' client", async () => {
  const keys = { boards: [{}, {}, {}], boards_across: 3, order: ["mirror", "transpose", "rotate_180"] };
  const { board, panel } = await controlled(keys);
  // Row 0, column 1 of the third tile: mirrored to (0, 14), transposed to (14, 0), turned to (1, 15).
  await panel.write(patternWith([33], 768));
  expect(board.frames).toEqual([frame("01", []), frame("02", []), frame("03", [62, 63])]);
  expect(board.connections).toBe(1);
});

test("four states set the polarizations apart", async () => {
  const { board, panel } = await controlled({ bits: 2 });
  await panel.write(Uint8Array.from({ length: 256 }, (_, element) => (element < 4 ? element : 0)));
  expect(board.frames).toEqual([frame("01", [3, 4, 6, 7])]);
});

test.each([
  ["silence", "no answer in 300 ms", 300],
  ["refuse", "the board refused the frame", 20_000],
  ["unplug", "the board closed the connection", 20_000],
])("%s fails the command, and a new connection carries the next", async (mishap, cause, timeoutMs) => {
  const { board, controller } = await controlled({ timeout_ms: timeoutMs });
  board.next = mishap;
  await expect(controller.read()).rejects.toThrow(cause);
  await expect.poll(() => controller.read().then(() => board.frames.at(-1))).toBe(frame("01", [0, 1]));
  expect(board.connections).toBeGreaterThan(1);
});

test("an answer that comes after we have given up is read, because a reset would kill the server", async () => {
  const { board, controller } = await controlled({ timeout_ms: 300 });
  board.next = "late";
  await expect.poll(() => controller.read().catch(String)).toContain("no answer in 300 ms");
  await expect.poll(() => board.next === undefined && board.closed === board.connections).toBe(true);
  expect(board.resets).toBe(0);
});

test("a server that restarts gets the pattern again", async () => {
  const { board, controller } = await controlled();
  await controller.read();
  await board.stop();
  await expect.poll(() => controller.read().catch(String)).toContain("cannot connect (ECONNREFUSED)");
  await board.start();
  await controller.read();
  expect(board.frames).toEqual([frame("01", [0, 1]), frame("01", [0, 1])]);
});

test("the pattern is sent again after a second, in case the board lost power without a word", async () => {
  const { board, controller, clock } = await controlled();
  for (const [nowMs, frames] of [
    [0, 1],
    [900, 1],
    [1100, 2],
  ]) {
    clock.nowMs = nowMs;
    await controller.read();
    expect(board.frames).toHaveLength(frames);
  }
});

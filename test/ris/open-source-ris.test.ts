import { expect } from "vitest";
import { Controller } from "../../src/ris/controller.ts";
import { scratchFile } from "../support/cli.ts";
import { testWith } from "../support/programs.ts";
import { panelOf, patternWith, serialBoard } from "./stand-ins.ts";

const test = testWith("socat");
const all = Array.from({ length: 256 }, (_, element) => element);
const corner = patternWith([0]);
const CORNER_HEX = "8".padEnd(64, "0");

async function controlled(keys = {}) {
  const board = await serialBoard();
  const controller = new Controller(panelOf("opensourceris", board.path, keys), corner);
  await expect.poll(() => controller.read().then(() => board.hex)).toBe(CORNER_HEX);
  return { board, controller };
}

test("patterns go out, and come back in pieces, as the makers' table spells them", async () => {
  const board = await serialBoard();
  board.splitsReplies = true;
  const panel = panelOf("opensourceris", board.path);
  const table = [
    [[0], CORNER_HEX],
    [[255], "1".padStart(64, "0")],
    [all.filter((element) => element % 16 < 8), "FF00".repeat(16)],
    [all.slice(0, 128), "F".repeat(32).padEnd(64, "0")],
  ];
  for (const [elements, hex] of table) {
    board.received = "";
    await panel.write(patternWith(elements));
    expect(await panel.read()).toEqual(patternWith(elements));
    expect(board.received).toBe(`!0x${hex}\n?Pattern\n`);
  }
});

test("silence ends at the timeout, and the next command works", async () => {
  const { board, controller } = await controlled({ timeout_ms: 300 });
  board.next = "silence";
  await expect(controller.setDayPattern(patternWith([1]))).rejects.toThrow("no answer in 300 ms");
  await expect.poll(() => controller.read().then(() => board.hex)).toBe("4".padEnd(64, "0"));
});

test("a reboot fails the command under way, and the pattern is put back", async () => {
  const { board, controller } = await controlled();
  board.next = "reboot";
  await expect(controller.read()).rejects.toThrow("the board has rebooted");
  expect(await controller.read()).toMatchObject({ pattern: corner, verified: true });
  expect(board.hex).toBe(CORNER_HEX);
});

test("a board that is unplugged in the middle of a reply works again once it is back", async () => {
  const { board, controller } = await controlled();
  board.next = "unplug";
  await expect(controller.setDayPattern(patternWith([1]))).rejects.toThrow("the board was unplugged");
  await expect.poll(() => controller.read().catch(String)).toContain("there is no such port");
  await board.plugIn();
  await controller.read();
  expect(board.hex).toBe("4".padEnd(64, "0"));
});

test("two boards side by side, one upside down, each get their half", async () => {
  const left = await serialBoard();
  const right = await serialBoard();
  const boards = [{ device: left.path }, { device: right.path, order: ["rotate_180"] }];
  const panel = panelOf("opensourceris", undefined, { boards, boards_across: 2 });
  const pattern = patternWith([32, 16], 512);
  await panel.write(pattern);
  expect([left.hex, right.hex]).toEqual(["00008".padEnd(64, "0"), "1".padStart(64, "0")]);
  expect(await panel.read()).toEqual(pattern);
});

test("a port that is taken, and a file that is no port, are named", async () => {
  const { board } = await controlled();
  await expect(panelOf("opensourceris", board.path).connect()).rejects.toThrow("another program has the port");
  await expect(panelOf("opensourceris", scratchFile("tty", "")).connect()).rejects.toThrow("not a serial port");
});

import { expect, test } from "vitest";
import { byLine, Subprocess } from "../../src/support/subprocess.ts";

/** Resolves once the command has printed its first line, so that its traps are set. */
function started(command) {
  return new Promise((resolve) => {
    const lines = [];
    const onLine = (line) => lines.push(line) && resolve({ child, lines });
    const child = Subprocess.shell(command, { stdout: byLine(onLine) });
  });
}

test("it passes input and output, and says how the program ended", async () => {
  const { child, lines } = await started("echo ready; cat; printf 'first\\nno \\033[2Jradio\\n' >&2; exit 3");
  child.write("one\r\ntw");
  child.write("o\n");
  child.endInput();
  expect(await child.closed).toEqual({ code: 3, description: "it exited with code 3" });
  expect([lines, child.lastErrorLine]).toEqual([["ready", "one", "two"], "no  [2Jradio"]);
});

test("a program that cannot start has exited, and stopping it is harmless", async () => {
  const child = Subprocess.program("./no-such-program", []);
  expect((await child.exited).description).toMatch(/^it could not start .*ENOENT/);
  await child.stop({ killAfterMs: 0 });
});

test.each([
  ["the end of its input", "echo; cat", { termAfterMs: 60_000, killAfterMs: 0 }, "it exited with code 0"],
  ["SIGTERM", "echo; exec sleep 60", { killAfterMs: 60_000 }, "SIGTERM ended it"],
  ["SIGKILL", "trap '' TERM; echo; sleep 60", { killAfterMs: 10 }, "SIGKILL ended it"],
])("stopping goes as far as %s, and no further", async (_, command, times, description) => {
  const { child } = await started(command);
  await child.stop(times);
  expect((await child.exited).description).toBe(description);
});

test("what a command leaves running delays its closing and not its exit, and is stopped with it", async () => {
  const { child } = await started("sh -c 'echo; exec sleep 60' &");
  expect((await child.exited).code).toBe(0);
  expect(await child.closesWithin(10)).toBe(false);
  await child.stop({ killAfterMs: 60_000 });
});

test("a line with no end takes bounded memory, and the next line is whole", () => {
  const lines = [];
  const feed = byLine((line) => lines.push(line.length));
  for (const piece of ["x".repeat(2 ** 20), "x".repeat(2 ** 20), "x\nab", "c\n"]) feed(piece);
  expect(lines).toEqual([2 ** 20, 3]);
});

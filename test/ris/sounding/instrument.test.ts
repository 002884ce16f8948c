import { expect, onTestFinished, test } from "vitest";
import { CommandInstrument } from "../../../src/ris/sounding/instrument.ts";

function instrumentOf(command, settings = {}) {
  const instrument = new CommandInstrument({ command, timeoutMs: 60_000, keepRunning: false, ...settings });
  onTestFinished(() => instrument.stop());
  const measure = (index = 0) =>
    instrument.measure({ index, count: 20, pattern: Uint8Array.of(0, 2) }, new AbortController().signal);
  return { instrument, measure };
}

test.each([false, true])("the request is a line of JSON on standard input (keep running: %s)", async (keepRunning) => {
  const { measure } = instrumentOf("cat", { keepRunning });
  for (const index of [0, 1]) expect(await measure(index)).toBe(`{"index":${index},"count":20,"pattern":[0,2]}\n`);
});

test("a command that keeps running is started once, and again after a stop", async () => {
  const { instrument, measure } = instrumentOf("while read line; do echo $$; done", { keepRunning: true });
  const first = await measure();
  expect(await measure()).toBe(first);
  await instrument.stop();
  expect(await measure()).not.toBe(first);
});

test.each([
  ["echo [1]; echo first >&2; echo no radio >&2; exit 3", {}, 'exited with code 3, after saying "no radio"'],
  ["./no-such-measurement", {}, "exited with code 127"],
  ["kill -9 $$", {}, "SIGKILL ended it"],
  ["true", { keepRunning: true }, "exited with code 0"],
  ["sleep 60", { timeoutMs: 20 }, "no answer in 20 ms"],
  ["yes", {}, "more than 4 MiB"],
])("%s fails", async (command, settings, cause) => {
  await expect(instrumentOf(command, settings).measure()).rejects.toThrow(cause);
});

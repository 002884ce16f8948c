import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { evenStates } from "../../../src/model/complex.ts";
import { Controller } from "../../../src/ris/controller.ts";
import { channelMethod } from "../../../src/ris/sounding/estimate/method.ts";
import { PowerMethod } from "../../../src/ris/sounding/power/method.ts";
import { runSweep } from "../../../src/ris/sounding/sweep.ts";
import { InputError } from "../../../src/support/errors.ts";
import { scratchFolder } from "../../support/cli.ts";

const ELEMENTS = 8;
const day = new Uint8Array(ELEMENTS).fill(1);
const beam = new Uint8Array(ELEMENTS).fill(3);
const method = channelMethod({ elements: ELEMENTS, states: evenStates(2), stuck: [] });
const everyIndex = [...Array(method.count).keys()];
const fence = (sequence) => ({ epoch: { counter: 1, bootId: "a" }, sequence });
const indicesIn = ({ measurements }) => measurements.map(({ channel }) => channel.im[0]);

/** Each measurement's answer is its index. `during` runs in the middle of each, and may answer in its place. */
function bench() {
  const board = { shown: day, dead: false, distort: (pattern) => pattern };
  const description = { elements: ELEMENTS, stateCount: 4, states: [], stuck: [], switchMs: 0 };
  const write = async (pattern) => {
    if (board.dead) throw new Error("the board does not answer");
    board.shown = board.distort(pattern);
  };
  const surface = new Controller({ description, write, read: async () => board.shown }, day);
  const journalPath = join(scratchFolder(), "problem.npz.partial");
  const asked = [];
  const warnings = [];
  const run = (during = (_index) => {}, changes = {}) => {
    const measure = async ({ index }) => {
      asked.push(index);
      return (await during(index)) ?? `[[[[1,${index}]]]]`;
    };
    const nothing = async () => {};
    const defaults = { resume: false, retries: 1, signal: new AbortController().signal, vet: nothing };
    const reports = { onProgress: nothing, warn: (message) => warnings.push(message) };
    const instrument = { measure, stop: nothing };
    return runSweep({ surface, method, journalPath, instrument, ...defaults, ...reports, ...changes });
  };
  return { board, surface, journalPath, asked, warnings, run };
}

const failAt = (failing) => (index) => (index === failing ? "[[[[NaN,0]]]]" : undefined);

test("each measurement is made under its pattern, and the day pattern comes back", async () => {
  const { board, run } = bench();
  const journal = await run((index) => void expect(board.shown).toEqual(method.patternAt(index)), { retries: 0 });
  expect(indicesIn(journal)).toEqual(everyIndex);
  expect(board.shown).toEqual(day);
});

test("a measurement that fails once is made again", async () => {
  const { asked, warnings, run } = bench();
  expect(indicesIn(await run(() => (asked.length === 3 ? "oops" : undefined)))).toEqual(everyIndex);
  expect(warnings).toEqual([expect.stringContaining('pattern 2 failed: it printed "oops"')]);
});

test("a measurement under which the surface changed is not kept", async () => {
  const { board, run } = bench();
  const jam = (index) => void (index === 5 && Object.assign(board, { shown: beam, distort: () => beam }));
  await expect(run(jam, { retries: 0 })).rejects.toThrow(/surface changed.* keeps 5 of 24/);
});

test("a failed run keeps its measurements, and a resumed one makes only the rest", async () => {
  const { board, asked, journalPath, run } = bench();
  await expect(run(failAt(5))).rejects.toThrow(/pattern 5 failed: it printed NaN.* keeps 5 of 24 measurements/);
  expect(board.shown).toEqual(day);
  await expect(run()).rejects.toThrow("unfinished sounding");

  appendFileSync(journalPath, "[[[[1,");
  await expect(run(failAt(9), { resume: true })).rejects.toThrow("keeps 9 of 24");
  asked.length = 0;
  expect(indicesIn(await run(undefined, { resume: true }))).toEqual(everyIndex);
  expect(asked).toEqual(everyIndex.slice(9));
});

test("a journal that is damaged, or of another surface, is refused", async () => {
  const { journalPath, run } = bench();
  await expect(run(failAt(1))).rejects.toThrow(InputError);
  const other = channelMethod({ elements: ELEMENTS, states: evenStates(1), stuck: [] });
  await expect(run(undefined, { resume: true, method: other })).rejects.toThrow("other elements or states");
  appendFileSync(journalPath, "[[\n");
  await expect(run(undefined, { resume: true })).rejects.toThrow("cannot be read at line 3");
  writeFileSync(journalPath, "");
  await expect(run(undefined, { resume: true })).rejects.toThrow("is empty");
});

test("a run that fails at once leaves nothing behind", async () => {
  const { journalPath, run } = bench();
  await expect(run(failAt(0))).rejects.toThrow(InputError);
  expect(existsSync(journalPath)).toBe(false);
});

test("a surface that an incident holds is not touched", async () => {
  const { surface, asked, run } = bench();
  await surface.hold(fence(1), "cell-4", beam);
  await expect(run()).rejects.toThrow("an incident at cell-4 holds the surface");
  expect(asked).toEqual([]);
  expect(await surface.read()).toMatchObject({ pattern: beam, dayPattern: day });
});

test("an incident stops the sounding, and the day pattern comes back when it ends", async () => {
  const { surface, board, asked, warnings, run } = bench();
  const cut = async (index) => void (index === 3 && (await surface.hold(fence(1), "cell-4", beam)));
  const ending = run(cut).catch((error) => error.message);
  await expect.poll(() => warnings).toEqual([expect.stringContaining("Waiting")]);
  expect(board.shown).toEqual(beam);
  await surface.release(fence(2));
  expect(await ending).toMatch(/cell-4 holds the surface.* keeps 3 of 24/);
  expect([asked, board.shown]).toEqual([[0, 1, 2, 3], day]);
});

test("a day pattern that could not be put back is put back by the resumed run", async () => {
  const { surface, board, run } = bench();
  const interrupt = new AbortController();
  const cut = async (index) => void (index === 3 && (await surface.hold(fence(1), "cell-4", beam)));
  await expect(run(cut, { signal: interrupt.signal, warn: () => interrupt.abort() })).rejects.toThrow("not back yet");
  await surface.release(fence(2));
  expect(board.shown).toEqual(method.patternAt(3));
  await run(undefined, { resume: true });
  expect(board.shown).toEqual(day);
});

test("a day pattern that someone else sets is theirs to keep, through a resumed run too", async () => {
  const { surface, board, run } = bench();
  const meddle = async (index) => void (index === 3 && (await surface.setDayPattern(beam)));
  await expect(run(meddle)).rejects.toThrow("something else set the day pattern");
  expect(board.shown).toEqual(beam);
  await run(undefined, { resume: true });
  expect(board.shown).toEqual(beam);
});

test("an element that does not follow is named, and a board that does not is refused", async () => {
  const one = bench();
  const all = bench();
  one.board.distort = (pattern) => pattern.with(6, 0);
  await one.run();
  expect(one.warnings).toEqual(["Elements that did not follow: 1, from 6. Check the board."]);
  all.board.distort = () => day;
  await expect(all.run()).rejects.toThrow("8 elements in the wrong state");
});

test("a board that dies is reported with the day pattern still owed", async () => {
  const { board, run } = bench();
  const unplug = (index) => {
    board.dead = index === 2;
  };
  await expect(run(unplug)).rejects.toThrow(/does not answer\. The day pattern is not back yet.* keeps 3 of 24/);
});

test("a power-only run that is resumed shows the patterns of one that never stopped", async () => {
  const newMethod = () => new PowerMethod({ elements: ELEMENTS, states: evenStates(2), stuck: [] }, 1);
  async function shownIn(stops) {
    const { board, run } = bench();
    const shown = [];
    for (const stop of [...stops, undefined]) {
      const measure = (index) => {
        shown[index] = board.shown;
        return index === stop ? "oops" : `[${-70 + board.shown[0] - board.shown[5] + (index % 2)}]`;
      };
      await run(measure, { method: newMethod(), resume: true }).catch((error) =>
        expect(error.message).toContain("oops"),
      );
      expect(board.shown).toEqual(day);
    }
    return shown;
  }
  expect(await shownIn([100, 250, 390])).toEqual(await shownIn([]));
});

test("a journal of the other method is named as such", async () => {
  const { run } = bench();
  await expect(run(failAt(5))).rejects.toThrow("keeps 5");
  const power = new PowerMethod({ elements: ELEMENTS, states: evenStates(2), stuck: [] }, 1);
  await expect(run(undefined, { method: power, resume: true })).rejects.toThrow("differs in --power-only");
});

// A controller that is broken in one way for each rule of `ris check`.
import { status } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { obeys, sameEpoch } from "../../src/model/fence.ts";
import { CallError } from "../../src/ris/client.ts";
import { checkController } from "../../src/ris/conformance/check.ts";
import { LAST_RULE, RULES } from "../../src/ris/conformance/rules.ts";

const DAY = Uint8Array.of(0, 1, 1, 0);
const description = { elements: 4, stateCount: 4, states: [], stuck: [], switchMs: 0 };
const fail = (code) => Promise.reject(new CallError("no", code));

/** Keeps the contract, in steps that a breach can replace. `c.sound` has the steps as they should be. */
function controllerWith(breach) {
  const sound = {
    describe: async () => description,
    describeUnknown: () => fail(status.NOT_FOUND),
    readUnknown: () => fail(status.NOT_FOUND),
    holdUnknown: () => fail(status.NOT_FOUND),
    releaseUnknown: () => fail(status.NOT_FOUND),
    setDayPatternUnknown: () => fail(status.NOT_FOUND),
    obeys: (fence) => obeys(c.fence, fence),
    fits: (pattern) => pattern.length === 4 && pattern.every((state) => state < 4),
    reject: () => fail(status.INVALID_ARGUMENT),
    take: (held) => Object.assign(c, { held }),
    letGo: () => Object.assign(c, { held: undefined }),
    store: (day) => Object.assign(c, { day }),
    shown: () => c.held?.pattern ?? c.day,
    read: async () => ({
      pattern: c.shown(),
      verified: true,
      dayPattern: c.day,
      holder: c.held?.holder ?? "",
      fence: c.fence,
    }),
    answer: async (refused) => ({ refused, reading: await c.read() }),
    command(fence, change) {
      if (!c.obeys(fence)) return c.answer(true);
      c.fence = fence;
      change();
      return c.answer(false);
    },
    hold: (fence, holder, pattern) =>
      c.fits(pattern) ? c.command(fence, () => c.take({ holder, pattern })) : c.reject(),
    release: (fence) => c.command(fence, c.letGo),
    setDayPattern(pattern) {
      if (!c.fits(pattern)) return c.reject();
      if (!c.held) c.store(pattern);
      return c.answer(c.held !== undefined);
    },
  };
  const c = { ...sound, sound, day: DAY, held: undefined, fence: undefined };
  return Object.assign(c, breach(c));
}

async function failures(controller, options = { newEpoch: true }) {
  const unknownSurface = {
    describe: controller.describeUnknown,
    read: controller.readUnknown,
    hold: controller.holdUnknown,
    release: controller.releaseUnknown,
    setDayPattern: controller.setDayPatternUnknown,
  };
  const { findings } = await checkController(controller, { ...options, unknownSurface });
  return findings.filter(({ result }) => result === "fail").map(({ rule }) => rule);
}

/** Sixteen elements, all in state 0 by day. `miswire` gives the state that an element takes from a held pattern. */
const wired = (miswire) => (c) => ({
  describe: async () => ({ ...description, elements: 16 }),
  day: new Uint8Array(16),
  fits: (pattern) => pattern.length === 16 && pattern.every((state) => state < 4),
  shown: () => c.held?.pattern.map((_, element) => miswire(c.held.pattern, element)) ?? c.day,
});

/** A server with one surface, which takes any name. */
const anyName = (c) => ({
  describeUnknown: c.describe,
  readUnknown: c.read,
  holdUnknown: c.hold,
  releaseUnknown: c.release,
  setDayPatternUnknown: c.setDayPattern,
});

/** Refuses the higher counters for which `refuses(offered, held)` is true. */
const choosy = (refuses) => (c) => ({
  obeys: (fence) =>
    c.sound.obeys(fence) && !(fence.epoch.counter > c.fence?.epoch.counter && refuses(fence.epoch, c.fence.epoch)),
});

const BREACHES = {
  "Describe makes sense": {
    "columns that do not fit": () => ({ describe: async () => ({ ...description, columns: 3 }) }),
  },
  "Read fits the description": { "a short pattern": () => ({ shown: () => DAY.slice(1) }) },
  "Hold shows the pattern, and keeps the day pattern": {
    "never switches": (c) => ({ shown: () => c.day }),
    "overwrites the day pattern": (c) => ({ take: (held) => Object.assign(c, { held, day: held.pattern }) }),
    "answers before it has switched": (c) => ({
      async hold(...request) {
        const before = await c.read();
        return { ...(await c.sound.hold(...request)), reading: before };
      },
    }),
  },
  "a repeated Hold is harmless": {
    toggles: (c) => ({ take: (held) => (c.held?.pattern === held.pattern ? c.letGo() : c.sound.take(held)) }),
  },
  "Hold during a hold replaces the pattern": {
    "ignores it": (c) => ({ take: (held) => c.sound.take({ ...held, pattern: (c.held ?? held).pattern }) }),
  },
  "Hold during a hold replaces the holder": {
    "refuses it": (c) => ({
      hold: (fence, holder, pattern) =>
        c.held && c.held.holder !== holder ? c.answer(true) : c.sound.hold(fence, holder, pattern),
    }),
    "keeps the old name": (c) => ({ take: (held) => c.sound.take({ ...held, holder: (c.held ?? held).holder }) }),
  },
  "holds do not nest": {
    "goes back to the earlier holder": (c) => ({
      take(held) {
        if (c.held && c.held.holder !== held.holder) c.earlier = c.held;
        c.sound.take(held);
      },
      letGo: () => Object.assign(c, { held: c.earlier, earlier: undefined }),
    }),
    "gives a new holder the old pattern": (c) => ({
      take: (held) => c.sound.take(c.held && c.held.holder !== held.holder ? { ...c.held, holder: held.holder } : held),
    }),
  },
  "Hold shows each state": {
    "has one bit": (c) => ({ shown: () => c.sound.shown().map((state) => state % 2) }),
    "swaps rows and columns": (c) => ({
      shown: () => Uint8Array.from([0, 2, 1, 3], (element) => c.sound.shown()[element]),
    }),
  },
  "SetDayPattern is refused during a hold": {
    "says that it obeyed": (c) => ({ setDayPattern: (day) => c.sound.setDayPattern(day).then(() => c.answer(false)) }),
    "refuses, and stores it": (c) => ({
      setDayPattern: (day) => (c.fits(day) ? c.store(day).answer(c.held !== undefined) : c.reject()),
    }),
  },
  "Release brings the day pattern back": { "stays held": () => ({ letGo() {} }) },
  "a repeated Release is harmless": {
    "refuses it": (c) => ({ release: (fence) => (c.held ? c.sound.release(fence) : c.answer(true)) }),
  },
  "SetDayPattern moves no fence": {
    "forgets it": (c) => ({ store: (day) => Object.assign(c, { day, fence: undefined }) }),
  },
  "SetDayPattern replaces the day pattern": {
    "ignores it": () => ({ store() {} }),
    "stores it, and shows the old one": (c) => ({ shown: () => c.held?.pattern ?? DAY }),
    "goes back to the old one on release": (c) => ({ letGo: () => Object.assign(c, { held: undefined, day: DAY }) }),
  },
  "a newer epoch is obeyed": {
    "compares sequences across epochs": (c) => ({
      obeys: (fence) => c.sound.obeys(fence) && fence.sequence >= (c.fence?.sequence ?? 0),
    }),
    "demands the same boot": choosy((offered, held) => offered.bootId !== held.bootId),
    "demands another boot": choosy((offered, held) => offered.bootId === held.bootId),
    "orders boot ids": choosy((offered, held) => offered.bootId < held.bootId),
    "demands the very next counter": choosy((offered, held) => offered.counter > held.counter + 1),
  },
  "a later sequence number is obeyed": {
    "keeps the first": (c) => ({
      command: (fence, change) =>
        c.sound.command(c.fence && c.obeys(fence) && sameEpoch(c.fence.epoch, fence.epoch) ? c.fence : fence, change),
    }),
    "demands the very next one": (c) => ({
      obeys: (fence) => c.sound.obeys(fence) && fence.sequence <= (c.fence ?? fence).sequence + 1,
    }),
    "keeps its fence when there is nothing to release": (c) => ({
      release: (fence) => (!c.held && c.obeys(fence) ? c.answer(false) : c.sound.release(fence)),
    }),
    "keeps its fence when the hold is the same": (c) => ({
      hold: (fence, holder, pattern) =>
        c.held?.pattern === pattern && c.held.holder === holder && c.obeys(fence)
          ? c.answer(false)
          : c.sound.hold(fence, holder, pattern),
    }),
  },
  "an earlier sequence number is refused": {
    "ignores sequences": (c) => ({ obeys: (fence) => c.sound.obeys({ ...fence, sequence: 2 ** 40 }) }),
    "fences Hold alone": (c) => ({ release: (fence) => c.sound.release(c.obeys(fence) ? fence : c.fence) }),
    "takes any Release while nothing is held": (c) => ({
      release(fence) {
        if (!c.held) c.fence = undefined;
        return c.sound.release(fence);
      },
    }),
    "answers with a status": (c) => ({
      command: (fence, change) => (c.obeys(fence) ? c.sound.command(fence, change) : fail(status.FAILED_PRECONDITION)),
    }),
  },
  "the same counter from another boot is refused": {
    "ignores boot ids": (c) => ({
      obeys: (fence) => c.sound.obeys({ ...fence, epoch: { ...fence.epoch, bootId: c.fence?.epoch.bootId } }),
    }),
  },
  "an earlier epoch is refused": {
    "takes any other counter": (c) => ({
      obeys: (fence) => c.sound.obeys(fence) || fence.epoch.counter !== c.fence.epoch.counter,
    }),
    "takes any other counter from another boot": (c) => ({
      obeys: (fence) =>
        c.sound.obeys(fence) ||
        (fence.epoch.counter !== c.fence.epoch.counter && fence.epoch.bootId !== c.fence.epoch.bootId),
    }),
  },
  "Hold and Release move every element, each in its place": {
    "ignores inner elements": wired((pattern, at) => (at >= 6 && at < 12 ? 0 : pattern[at])),
    "mirrors an inner row": wired((pattern, at) => pattern[at >= 4 && at < 8 ? 11 - at : at]),
    "swaps two inner rows": wired((pattern, at) => pattern[at >= 4 && at < 12 ? at ^ 12 : at]),
    "ties two elements together": wired((pattern, at) => pattern[at === 10 ? 2 : at]),
    "lacks a state at one element": wired((pattern, at) => (at === 9 && pattern[at] === 2 ? 0 : pattern[at])),
  },
  "a pattern of the wrong length is rejected": {
    "takes a short one": (c) => ({ fits: (pattern) => pattern.length < 4 || c.sound.fits(pattern) }),
    "takes an empty one": (c) => ({ fits: (pattern) => pattern.length === 0 || c.sound.fits(pattern) }),
    "takes a long one": (c) => ({ fits: (pattern) => pattern.length > 4 || c.sound.fits(pattern) }),
    "takes any day pattern": (c) => ({
      setDayPattern: (day) => (c.held ? c.answer(true) : c.store(day).answer(false)),
    }),
    "gives another status": () => ({ reject: () => fail(status.UNKNOWN) }),
    "keeps its fence": (c) => ({
      hold: (fence, holder, pattern) =>
        c.fits(pattern) ? c.sound.hold(fence, holder, pattern) : c.command(fence, () => {}).then(c.reject),
    }),
  },
  "a state that does not exist is rejected": {
    "checks the length alone": () => ({ fits: ({ length }) => length === 4 }),
    "checks the last element alone": () => ({ fits: (pattern) => pattern.length === 4 && pattern[3] < 4 }),
    "has signed bytes": (c) => ({ fits: (pattern) => c.sound.fits(Int8Array.from(pattern)) }),
  },
  "a rejected Hold leaves a hold as it was": {
    "ends the hold": (c) => ({ reject: () => c.letGo().sound.reject() }),
    "checks nothing during a hold": (c) => ({ fits: (pattern) => c.held !== undefined || c.sound.fits(pattern) }),
  },
  "an unknown name gets NOT_FOUND, or the only surface": {
    crashes: () => ({ describeUnknown: () => fail(status.UNKNOWN) }),
    "crashes on Read": () => ({ readUnknown: () => fail(status.UNKNOWN) }),
    "reads what it does not describe": (c) => ({ readUnknown: c.read }),
    "takes Hold for it": (c) => ({ holdUnknown: c.hold }),
    "takes Release for it": (c) => ({ releaseUnknown: c.release }),
    "takes SetDayPattern for it": (c) => ({ setDayPatternUnknown: c.setDayPattern }),
    "describes it, and cannot hold it": (c) => ({ ...anyName(c), holdUnknown: c.sound.holdUnknown }),
    "describes it, and cannot set it": (c) => ({ ...anyName(c), setDayPatternUnknown: c.sound.setDayPatternUnknown }),
  },
  "the surface is left as it was found": {
    "takes one day pattern and no more": (c) => ({ store: (day) => c.day.join() === DAY.join() && c.sound.store(day) }),
  },
};

const cases = Object.entries(BREACHES).flatMap(([rule, breaches]) =>
  Object.entries(breaches).map(([how, breach]) => [rule, how, breach]),
);

test("the sound controller passes, and every rule has a broken one", async () => {
  expect(await failures(controllerWith(() => ({})))).toEqual([]);
  expect(Object.keys(BREACHES).slice(2)).toEqual([...RULES, LAST_RULE].map(({ name }) => name));
});

test.each([
  ["has sixteen elements", wired((pattern, at) => pattern[at])],
  ["takes any name", anyName],
  [
    "looks at a pattern before the name",
    (c) => ({ setDayPatternUnknown: (day) => (c.fits(day) ? fail(status.NOT_FOUND) : c.reject()) }),
  ],
])("a sound controller that %s passes", async (_, variant) => {
  expect([await failures(controllerWith(variant)), await failures(controllerWith(variant), {})]).toEqual([[], []]);
});

test.each(cases)("%s: broken by %j", async (rule, how, breach) => {
  expect(await failures(controllerWith(breach))).toContain(rule);
  const needsNewEpoch = /epoch|every element/.test(rule) || how === "takes SetDayPattern for it";
  if (!needsNewEpoch) expect(await failures(controllerWith(breach), {})).toContain(rule);
});

test("one that refuses a newer epoch is left released, under its leader's fence", async () => {
  const fence = { epoch: { counter: 3, bootId: "leader" }, sequence: 8 };
  const controller = Object.assign(controllerWith(choosy(() => true)), { fence });
  expect(await failures(controller)).toEqual(["a newer epoch is obeyed"]);
  expect([controller.held, controller.fence]).toEqual([undefined, fence]);
});

test("a call that fails is reported with its status", async () => {
  const { findings } = await checkController(
    controllerWith(() => ({ setDayPattern: () => fail(status.UNIMPLEMENTED) })),
  );
  expect(findings.find(({ result }) => result === "fail").detail).toBe("no (status UNIMPLEMENTED)");
});

test.each(["refuses, and stores it", "takes any day pattern"])("one that %s gets its day pattern back", async (how) => {
  const controller = controllerWith(cases.find((each) => each[1] === how)[2]);
  await failures(controller);
  expect([controller.day, controller.held]).toEqual([DAY, undefined]);
});

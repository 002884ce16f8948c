import { expect, onTestFinished, test } from "vitest";
import { topics } from "../../src/bus/topics.ts";
import { opossumBreaker } from "../../src/roles/actuator/breaker.ts";
import { RisReconciler } from "../../src/roles/actuator/ris-reconciler.ts";
import { startActuator } from "../../src/roles/actuator/service.ts";
import { gatewayBench } from "../support/gateway.ts";

const surface = {
  id: "r",
  elements: 4,
  states: [
    [1, 0],
    [-1, 0],
  ],
};
const description = { elements: 4, stateCount: 2, states: [], stuck: [], switchMs: 6 };
const day = Uint8Array.of(0, 0, 0, 0);
const fenceOf = (counter, sequence) => ({ epoch: { counter, bootId: `boot-${counter}` }, sequence });
const hold = { fence: fenceOf(2, 1), hold: { holder: "c", pattern: Uint8Array.of(1, 1, 0, 1) } };
const idle = { pattern: day, verified: true, dayPattern: day, holder: "" };
const holding = { ...idle, pattern: hold.hold.pattern, holder: "c", fence: hold.fence };

function setUp() {
  const reconciler = new RisReconciler(surface, 2000, 0);
  const calls = [];
  const conditions = [];
  const step = (event, nowMs) => {
    for (const action of reconciler.step(event, nowMs)) {
      if (action.kind === "call") calls.push(action.call);
      if (action.kind === "differs") conditions.push(action.difference);
      if (action.kind === "unusable") conditions.push(action.cause);
      if (action.kind === "usable") conditions.push("usable");
    }
  };
  const answer = (event, nowMs) => step({ ...event, call: calls.at(-1) }, nowMs);
  step({ kind: "tick" }, 0);
  return { reconciler, step, answer, conditions, calls, kinds: () => calls.map(({ kind }) => kind).join(" ") };
}

function connected() {
  const parts = setUp();
  parts.answer({ kind: "described", description }, 0);
  parts.answer({ kind: "read", reading: idle }, 0);
  parts.calls.length = 0;
  return parts;
}

test("a command goes at once and only once, and the held surface is then watched closely", () => {
  const { step, answer, kinds, reconciler } = connected();
  step({ kind: "command", command: hold }, 10);
  step({ kind: "command", command: hold }, 11);
  answer({ kind: "read", reading: holding }, 17);
  expect(reconciler.stateAt(20)).toMatchObject({ reachable: true, reading: holding, readingAgeMs: 3 });
  step({ kind: "tick" }, 120);
  expect(kinds()).toBe("command read");
});

test("a failed command is tried again, and the last reading stands meanwhile", () => {
  const { step, answer, kinds, reconciler } = connected();
  step({ kind: "command", command: hold }, 0);
  answer({ kind: "failed", cause: "no answer" }, 250);
  expect(reconciler.stateAt(250)).toMatchObject({ reachable: false, reading: idle });
  step({ kind: "tick" }, 300);
  answer({ kind: "described", description }, 301);
  expect(kinds()).toBe("command describe command");
});

test("a failure is announced once, and so is its end", () => {
  const { step, answer, conditions } = setUp();
  answer({ kind: "failed", cause: "down" }, 0);
  step({ kind: "tick" }, 300);
  answer({ kind: "failed", cause: "down" }, 300);
  step({ kind: "tick" }, 600);
  answer({ kind: "described", description }, 600);
  expect(conditions).toEqual(["down"]);
  answer({ kind: "read", reading: idle }, 600);
  step({ kind: "tick" }, 3000);
  answer({ kind: "read", reading: idle }, 3000);
  expect(conditions).toEqual(["down", "usable"]);
});

test.each([
  ["its controller has restarted", idle, "describe command"],
  ["the board has lost its pattern", { ...holding, pattern: day }, "command"],
])("the hold is sent again when %s", (_, reading, then) => {
  const { step, answer, kinds, reconciler } = connected();
  step({ kind: "command", command: hold }, 0);
  answer({ kind: "read", reading: holding }, 6);
  step({ kind: "tick" }, 200);
  answer({ kind: "read", reading }, 201);
  if (then.startsWith("describe")) answer({ kind: "described", description }, 202);
  expect([kinds(), reconciler.stateAt(202).stuck]).toEqual([`command read ${then}`, []]);
});

test("an element that does not read back as told is stuck, until it moves", () => {
  const { step, answer, kinds, reconciler } = connected();
  step({ kind: "command", command: hold }, 0);
  answer({ kind: "read", reading: { ...holding, pattern: Uint8Array.of(1, 0, 0, 1) } }, 6);
  expect(reconciler.stateAt(6).stuck).toEqual([{ element: 1, state: 0 }]);
  step({ kind: "tick" }, 200);
  answer({ kind: "read", reading: holding }, 201);
  expect([kinds(), reconciler.stateAt(201).stuck]).toEqual(["command read", []]);
});

test.each([
  [{ ...holding, pattern: day }, "it shows 3 elements in the wrong state (0, 1, 3)"],
  [{ ...holding, holder: "b" }, 'its holder is "b", and should be "c"'],
  [{ ...idle, fence: fenceOf(2, 0) }, "it has not taken a command that it must obey"],
])("a read-back that differs is reported once, and lasts until one agrees (%#)", (reading, difference) => {
  const { step, answer, conditions, reconciler } = connected();
  step({ kind: "command", command: hold }, 0);
  answer({ kind: "read", reading }, 6);
  step({ kind: "tick" }, 200);
  answer({ kind: "read", reading }, 201);
  expect([conditions, reconciler.readBackDiffers]).toEqual([[difference], true]);
  step({ kind: "tick" }, 400);
  answer({ kind: "read", reading: holding }, 401);
  expect(reconciler.readBackDiffers).toBe(false);
});

test("neither a declared stuck element nor a newer leader's pattern is a read-back that differs", () => {
  const { step, answer, conditions } = setUp();
  answer({ kind: "described", description: { ...description, stuck: [{ element: 2, state: 1 }] } }, 0);
  step({ kind: "command", command: hold }, 0);
  answer({ kind: "read", reading: { ...holding, pattern: Uint8Array.of(1, 1, 1, 1) } }, 6);
  step({ kind: "tick" }, 200);
  answer({ kind: "read", reading: { ...idle, fence: fenceOf(3, 1) } }, 201);
  expect(conditions).toEqual([]);
});

test("an idle surface that fails is tried less often, and at once when an incident wants it", () => {
  const { step, answer, calls } = setUp();
  const triedAtMs = [];
  for (let nowMs = 0; nowMs < 1000; nowMs += 25) {
    step({ kind: "tick" }, nowMs);
    if (calls.length === 0) continue;
    triedAtMs.push(nowMs);
    answer({ kind: "failed", cause: "down" }, nowMs);
    calls.length = 0;
  }
  expect(triedAtMs).toEqual([0, 50, 150, 350, 600, 850]);
  step({ kind: "command", command: hold }, 1000);
  expect(calls).toHaveLength(1);
});

test("an older command goes nowhere, and a refused one is not pressed", () => {
  const { step, answer, kinds } = connected();
  step({ kind: "command", command: hold }, 0);
  step({ kind: "command", command: { fence: fenceOf(1, 99), release: true } }, 1);
  answer({ kind: "read", reading: { ...idle, fence: fenceOf(3, 1) } }, 6);
  step({ kind: "tick" }, 2100);
  expect(kinds()).toBe("command read");
});

test("a controller that disagrees with the config is named, and not used", () => {
  const { answer, conditions, reconciler } = setUp();
  answer({ kind: "described", description: { ...description, elements: 256 } }, 0);
  expect(conditions).toEqual([
    "its controller has 256 elements of 2 states, and the config 4 of 2. Correct the config or the controller",
  ]);
  expect(reconciler.stateAt(0).reachable).toBe(false);
});

test("the breaker rides out one failure, opens on a run of them, and closes when the RIS is back", async () => {
  const breaker = opossumBreaker();
  onTestFinished(() => breaker.close());
  let calls = 0;
  const fail = () => breaker.run(() => Promise.reject(new Error(`call ${++calls}`))).catch(() => {});
  await fail();
  expect(breaker.open).toBe(false);
  for (let count = 0; count < 10; count++) await fail();
  expect([breaker.open, calls]).toEqual([true, 3]);
  await expect.poll(() => breaker.run(async () => "answer").catch(() => "open")).toBe("answer");
  expect(breaker.open).toBe(false);
});

test("a reload adds and drops surfaces, and does not disturb one that is held", async () => {
  const listed = (...ids) => ({
    cells: [{ id: "c" }],
    surfaces: ids.map((id) => ({ id, controller: "127.0.0.1:1", elements: 4, bits: 1 })),
  });
  const calls = [];
  const controllerOf = (ris) => {
    let reading = idle;
    return {
      describe: async () => calls.push(`describe ${ris}`) && description,
      read: async () => reading,
      async hold() {
        calls.push(`hold ${ris}`);
        reading = holding;
        return { reading };
      },
    };
  };
  const client = { surface: (_, ris) => controllerOf(ris), close() {} };
  const bench = gatewayBench(listed("kept", "dropped"));
  const { reconfigure } = bench.start((context) => startActuator(context, client, opossumBreaker));
  await bench.clock.advance(100);
  bench.bus.publish(topics.pattern, "kept", hold);
  await bench.clock.advance(100);

  reconfigure(listed("kept", "added"));
  await bench.clock.advance(10);
  const states = bench.listen(topics.risState);
  await bench.clock.advance(1000);
  expect(calls).toEqual(["describe kept", "describe dropped", "hold kept", "describe added"]);
  expect(new Set(states.map(({ id, reading }) => `${id} for ${reading.holder}`))).toEqual(new Set(["kept for c"]));
});

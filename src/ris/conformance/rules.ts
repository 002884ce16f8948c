// What controller.proto promises, one rule at a time.
import type { Description, Outcome, Reading } from "../../bus/messages/controller.ts";
import { type Fence, sameFence } from "../../model/fence.ts";
import { LIMITS } from "../../model/limits.ts";
import { type Pattern, patternFault, samePattern, withStuck } from "../../model/pattern.ts";
import { RejectedError } from "../client.ts";
import { CHECKER, type Probe } from "./probe.ts";

export interface Rule {
  readonly name: string;
  /** Why it cannot be tried harmlessly now, if it cannot. */
  skip?(probe: Probe): string | false;
  /** Throws if the rule is broken. */
  run(probe: Probe): Promise<void>;
}

function must(holds: boolean, otherwise: string): void {
  if (!holds) throw new Error(otherwise);
}

export function checkDescription({ elements, stateCount, states, stuck, columns }: Description): void {
  must(elements >= 1 && elements <= LIMITS.elements, `it has ${elements} elements, not 1 to ${LIMITS.elements}`);
  must(stateCount >= 2 && stateCount <= LIMITS.states, `it has ${stateCount} states, not 2 to ${LIMITS.states}`);
  must([0, stateCount].includes(states.length), `it lists ${states.length} coefficients for ${stateCount} states`);
  must(
    states.every(({ re, im }) => Math.hypot(re, im) <= 1 + 1e-6),
    "a state's modulus is above 1",
  );
  must(
    stuck.every(({ element, state }) => element < elements && state < stateCount),
    "a stuck element or its state is out of range",
  );
  must(!columns || elements % columns === 0, `${columns} columns do not divide ${elements} elements`);
}

export function checkReading({ pattern, dayPattern }: Reading, { elements, stateCount }: Description): void {
  for (const [field, value] of Object.entries({ pattern, day_pattern: dayPattern })) {
    const fault = patternFault(value, elements, stateCount);
    must(fault === undefined, `in ${field}, ${fault}`);
  }
}

function mustShow(probe: Probe, reading: Reading, holder: string): void {
  checkReading(reading, probe.description);
  must(reading.holder === holder, `the holder is "${reading.holder}", and should be "${holder}"`);
  must(samePattern(reading.dayPattern, probe.found.dayPattern), "the day pattern has changed");
  const wanted = withStuck(holder === "" ? probe.found.dayPattern : probe.testPattern, probe.description.stuck);
  const element = wanted.findIndex((state, at) => reading.pattern[at] !== state);
  must(element < 0, `element ${element} shows state ${reading.pattern[element]}, and should show ${wanted[element]}`);
  must(sameFence(reading.fence, probe.fence), "the reading's fence is not that of the last command obeyed");
}

/** Checks the answer, and then that a Read agrees with it. */
async function mustEnd(probe: Probe, call: Promise<Outcome>, how: "obeyed" | "refused", holder: string): Promise<void> {
  const { refused, reading } = await call;
  must(refused === (how === "refused"), `it was ${refused ? "refused" : "obeyed"}`);
  mustShow(probe, reading, holder);
  mustShow(probe, await probe.read(), holder);
}

const hold = (probe: Probe): Promise<void> => mustEnd(probe, probe.hold(), "obeyed", CHECKER);
const release = (probe: Probe): Promise<void> => mustEnd(probe, probe.release(), "obeyed", "");

async function mustRefuse(probe: Probe, fence: Fence): Promise<void> {
  await probe.hold();
  await mustEnd(probe, probe.release(fence), "refused", CHECKER);
  await probe.release();
  await mustEnd(probe, probe.hold(fence), "refused", "");
}

async function mustReject(probe: Probe, pattern: Pattern): Promise<void> {
  await probe.release();
  try {
    await probe.hold(probe.fence, pattern);
  } catch (error) {
    if (error instanceof RejectedError) return mustShow(probe, await probe.read(), "");
    throw error;
  }
  throw new Error("it was answered, and should fail with INVALID_ARGUMENT");
}

const unsettlesLeader = ({ borrowed }: Probe): string | false =>
  borrowed && "it could unsettle a leader, so it is tried only on a controller that none has commanded";

/** Even if it were wrongly obeyed, no fence that is offered here would lock a leader out. */
export const RULES: readonly Rule[] = [
  { name: "Hold shows the pattern, and keeps the day pattern", run: hold },
  { name: "a repeated Hold is harmless", run: (probe) => probe.hold().then(() => hold(probe)) },
  {
    name: "SetDayPattern is refused during a hold",
    run: (probe) => probe.hold().then(() => mustEnd(probe, probe.setSameDayPattern(), "refused", CHECKER)),
  },
  { name: "Release brings the day pattern back", run: (probe) => probe.hold().then(() => release(probe)) },
  { name: "a repeated Release is harmless", run: (probe) => probe.release().then(() => release(probe)) },
  {
    name: "SetDayPattern moves no fence",
    run: (probe) => probe.release().then(() => mustEnd(probe, probe.setSameDayPattern(), "obeyed", "")),
  },
  {
    name: "a later sequence number is obeyed",
    skip: unsettlesLeader,
    run(probe) {
      probe.fence = { ...probe.fence, sequence: probe.fence.sequence + 1 };
      return release(probe);
    },
  },
  {
    name: "an earlier sequence number is refused",
    skip: ({ fence }) => fence.sequence === 0 && "there is none before 0",
    run: (probe) => mustRefuse(probe, { ...probe.fence, sequence: probe.fence.sequence - 1 }),
  },
  {
    name: "the same counter from another boot is refused",
    skip: unsettlesLeader,
    run: (probe) =>
      mustRefuse(probe, { epoch: { counter: 0, bootId: "another boot" }, sequence: probe.fence.sequence + 1 }),
  },
  {
    name: "an earlier epoch is refused",
    skip: ({ borrowed }) => !borrowed && "there is none until a leader has commanded the controller",
    run: (probe) => mustRefuse(probe, { epoch: { counter: 0, bootId: CHECKER }, sequence: probe.fence.sequence + 1 }),
  },
  {
    name: "a pattern of the wrong length is rejected",
    run: (probe) => mustReject(probe, Uint8Array.from([...probe.found.dayPattern, 0])),
  },
  {
    name: "a state that does not exist is rejected",
    skip: ({ description }) => description.stateCount === LIMITS.states && "every byte is a state",
    run: (probe) => mustReject(probe, probe.found.dayPattern.with(0, probe.description.stateCount)),
  },
];

export const LAST_RULE: Rule = { name: "the surface is left as it was found", run: release };

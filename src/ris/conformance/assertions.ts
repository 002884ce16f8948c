// What the conformance rules demand of a controller's answers. Each throws, with the cause, if its demand is not met.
import { status } from "@grpc/grpc-js";
import type { Description, Outcome, Reading } from "../../bus/messages/controller.ts";
import { sameFence } from "../../model/fence.ts";
import { LIMITS } from "../../model/limits.ts";
import { type Pattern, patternFault, samePattern, withStuck } from "../../model/pattern.ts";
import { CallError } from "../client.ts";
import type { Hold, Probe } from "./probe.ts";

/** The state in which a call must leave the controller. By default, on the day pattern that the check found. */
export interface Expected {
  readonly hold?: Hold;
  readonly dayPattern?: Pattern;
}

export function must(holds: boolean, otherwise: string): void {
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

function mustShow(probe: Probe, reading: Reading, { hold, dayPattern = probe.found.dayPattern }: Expected): void {
  checkReading(reading, probe.description);
  const holder = hold?.holder ?? "";
  must(reading.holder === holder, `the holder is "${reading.holder}", and should be "${holder}"`);
  must(samePattern(reading.dayPattern, dayPattern), "the day pattern is not the last one that it accepted");
  const wanted = withStuck(hold?.pattern ?? dayPattern, probe.description.stuck);
  const element = wanted.findIndex((state, at) => reading.pattern[at] !== state);
  must(element < 0, `element ${element} shows state ${reading.pattern[element]}, and should show ${wanted[element]}`);
  must(sameFence(reading.fence, probe.fence), "the reading's fence is not that of the last command obeyed");
}

/** Checks the answer, and then that a Read agrees with it. */
async function mustAnswer(probe: Probe, call: Promise<Outcome>, refuse: boolean, expected: Expected): Promise<void> {
  const { refused, reading } = await call;
  must(refused === refuse, `it was ${refused ? "refused" : "obeyed"}`);
  mustShow(probe, reading, expected);
  mustShow(probe, await probe.read(), expected);
}

export function mustObey(probe: Probe, call: Promise<Outcome>, expected: Expected = {}): Promise<void> {
  return mustAnswer(probe, call, false, expected);
}

export function mustRefuse(probe: Probe, call: Promise<Outcome>, expected: Expected = {}): Promise<void> {
  return mustAnswer(probe, call, true, expected);
}

/** Whether the call fails with this status. It throws if the call fails with another. */
export async function failsWith(call: Promise<unknown>, code: status): Promise<boolean> {
  try {
    await call;
    return false;
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
    must(error.code === code, `its status was ${status[error.code]}, and should be ${status[code]} (${error.message})`);
    return true;
  }
}

/** The status that a call ends with. */
export async function statusOf(call: Promise<unknown>): Promise<status> {
  try {
    await call;
    return status.OK;
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
    return error.code;
  }
}

export async function mustReject(probe: Probe, call: Promise<Outcome>, expected: Expected = {}): Promise<void> {
  must(await failsWith(call, status.INVALID_ARGUMENT), "it was answered, and should fail with INVALID_ARGUMENT");
  mustShow(probe, await probe.read(), expected);
}

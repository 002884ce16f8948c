// What controller.proto promises, one rule at a time.
import { status } from "@grpc/grpc-js";
import type { Fence } from "../../model/fence.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Pattern } from "../../model/pattern.ts";
import { type Expected, failsWith, must, mustObey, mustRefuse, mustReject, statusOf } from "./assertions.ts";
import { CHECKER, type Hold, type Probe, SECOND_CHECKER } from "./probe.ts";

export interface Rule {
  readonly name: string;
  /** Why it cannot be tried harmlessly now, if it cannot. */
  skip?(probe: Probe): string | false;
  /** The state that the controller is put in first. */
  readonly from?: "held" | "released";
  /** Throws if the rule is broken. */
  run(probe: Probe): Promise<void>;
}

/** A slow surface with a long table of states would take too long otherwise. */
const MAX_STATES_TRIED = 8;

function obeysHold(probe: Probe, hold: Hold = probe.testHold): Promise<void> {
  return mustObey(probe, probe.hold(hold), { hold });
}

function obeysRelease(probe: Probe): Promise<void> {
  return mustObey(probe, probe.release());
}

async function showsEachState(probe: Probe): Promise<void> {
  const states = [...Array(probe.description.stateCount).keys()].slice(-MAX_STATES_TRIED);
  // The other rules move the first and the last element, which stay in place if a controller swaps rows and columns.
  const element = probe.movable[1] ?? probe.movable[0] ?? 0;
  for (const state of states) {
    await obeysHold(probe, { holder: CHECKER, pattern: probe.found.dayPattern.with(element, state) });
    await probe.release();
  }
}

/**
 * Two patterns for each bit of an element's number: one shows that bit, and the other its opposite. Any two elements
 * differ in some bit, so neither can stand in for the other unseen, and each has to switch both ways.
 */
function spellingElementNumbers({ found: { dayPattern }, description: { elements, stateCount } }: Probe): Pattern[] {
  const bits = [...Array(Math.ceil(Math.log2(elements))).keys()];
  return bits.flatMap((bit) =>
    [0, 1].map((lit) => dayPattern.map((_, element) => (((element >> bit) & 1) === lit ? stateCount - 1 : 0))),
  );
}

/** The day pattern with every element moved on by one state, then by two, and so on. */
function withAllMoved({ found: { dayPattern }, description: { stateCount } }: Probe): Pattern[] {
  return Array.from({ length: Math.min(stateCount - 1, MAX_STATES_TRIED) }, (_, step) =>
    dayPattern.map((state) => (state + step + 1) % stateCount),
  );
}

async function movesEveryElement(probe: Probe): Promise<void> {
  for (const pattern of [...spellingElementNumbers(probe), ...withAllMoved(probe)]) {
    await obeysHold(probe, { holder: CHECKER, pattern });
  }
  // The last pattern differs from the day pattern everywhere, so every element has to come back.
  await obeysRelease(probe);
}

function replacesDayPattern(probe: Probe): Promise<void> {
  const dayPattern = probe.secondPattern;
  const hold = probe.testHold;
  return probe.trySetDayPattern(dayPattern, async (call) => {
    await mustObey(probe, call, { dayPattern });
    await mustObey(probe, probe.hold(), { hold, dayPattern });
    await mustObey(probe, probe.release(), { dayPattern });
  });
}

function nextSequence({ epoch, sequence }: Fence): Fence {
  return { epoch, sequence: sequence + 1 };
}

/** One of the check's own two boot ids, and never the one given. */
function otherBoot(bootId: string): string {
  return bootId === CHECKER ? SECOND_CHECKER : CHECKER;
}

/** A leader counts its commands to every receiver in one sequence, so a controller sees gaps. */
function sequenceAfterGap({ epoch, sequence }: Fence): Fence {
  return { epoch, sequence: sequence + 2 };
}

/**
 * A new term may go to another process or to the same one, and a controller may miss a whole term. The steps are
 * small, because the cluster's next leader has to count past them.
 */
const NEWER_EPOCHS = [
  { command: "hold", step: 1, isNewBoot: true },
  { command: "release", step: 1, isNewBoot: false },
  { command: "hold", step: 2, isNewBoot: false },
  { command: "release", step: 2, isNewBoot: true },
] as const;

/** Each command comes during a hold, as it does when a new leader takes over. */
async function obeysNewerEpochs(probe: Probe): Promise<void> {
  for (const { command, step, isNewBoot } of NEWER_EPOCHS) {
    await probe.hold();
    const { counter, bootId } = probe.fence.epoch;
    probe.fence = { epoch: { counter: counter + step, bootId: isNewBoot ? otherBoot(bootId) : bootId }, sequence: 0 };
    if (command === "hold") await obeysHold(probe, { holder: SECOND_CHECKER, pattern: probe.secondPattern });
    else await obeysRelease(probe);
  }
}

/** A command must move the fence whether it begins a hold, replaces it, ends it, or changes nothing. */
async function obeysLaterSequences(probe: Probe): Promise<void> {
  const other = { holder: SECOND_CHECKER, pattern: probe.secondPattern };
  for (const hold of [probe.testHold, probe.testHold, other, undefined, undefined]) {
    probe.fence = hold === other ? sequenceAfterGap(probe.fence) : nextSequence(probe.fence);
    await (hold ? obeysHold(probe, hold) : obeysRelease(probe));
  }
}

async function refusesUnder(probe: Probe, stale: Fence): Promise<void> {
  const hold = probe.testHold;
  await mustRefuse(probe, probe.hold({ holder: SECOND_CHECKER, pattern: probe.secondPattern }, stale), { hold });
  await mustRefuse(probe, probe.release(stale), { hold });
  await probe.release();
  await mustRefuse(probe, probe.hold(hold, stale));
  await mustRefuse(probe, probe.release(stale));
}

function ofWrongLength({ found: { dayPattern } }: Probe): Pattern[] {
  return [Uint8Array.from([...dayPattern, 0]), dayPattern.slice(0, -1), new Uint8Array(0)];
}

/** The highest byte is there because it is negative in a language with signed bytes. */
function withMissingState({ found: { dayPattern }, description: { stateCount } }: Probe): Pattern[] {
  if (stateCount === LIMITS.states) return [];
  return [dayPattern.with(-1, stateCount), dayPattern.with(0, LIMITS.states - 1)];
}

function rejectsHold(probe: Probe, pattern: Pattern, expected?: Expected): Promise<void> {
  // Where it is safe, under a later fence, which the rejected call must not leave behind.
  const fence = probe.hasLeadersFence ? probe.fence : nextSequence(probe.fence);
  return mustReject(probe, probe.hold({ holder: SECOND_CHECKER, pattern }, fence), expected);
}

async function rejectsEach(probe: Probe, patterns: readonly Pattern[]): Promise<void> {
  for (const pattern of patterns) {
    await rejectsHold(probe, pattern);
    await probe.trySetDayPattern(pattern, (call) => mustReject(probe, call));
  }
}

async function keepsHoldAfterRejections(probe: Probe): Promise<void> {
  for (const pattern of [...ofWrongLength(probe), ...withMissingState(probe)]) {
    await probe.hold();
    await rejectsHold(probe, pattern, { hold: probe.testHold });
  }
}

async function replacesHoldWhole(probe: Probe): Promise<void> {
  await obeysHold(probe, { holder: SECOND_CHECKER, pattern: probe.secondPattern });
  await obeysRelease(probe);
}

function mustEndWith(method: string, code: status, wanted: status): void {
  must(code === wanted, `for an unknown name, ${method} ended with ${status[code]}, and should with ${status[wanted]}`);
}

/** No fence guards a day pattern, so the first try is with an empty one, which no surface takes. */
async function findsNoDayPatternToSet({ options, found }: Probe): Promise<void> {
  const unknown = options.unknownSurface!;
  let code = await statusOf(unknown.setDayPattern(new Uint8Array(0)));
  if (code === status.INVALID_ARGUMENT) {
    // A server may look at the pattern before the name. Only a pattern that fits can tell, and it is not harmless.
    if (!options.newEpoch) return;
    code = await statusOf(unknown.setDayPattern(found.dayPattern));
    must(code !== status.OK, "SetDayPattern took an unknown name. Look at the day patterns of the other surfaces");
  }
  mustEndWith("SetDayPattern", code, status.NOT_FOUND);
}

async function knowsItsNames(probe: Probe): Promise<void> {
  const { options, description } = probe;
  const unknown = options.unknownSurface!;
  const described = unknown.describe();
  const isMissing = await failsWith(described, status.NOT_FOUND);
  must(isMissing || (await described).elements === description.elements, "it described another surface");
  must(
    isMissing === (await failsWith(unknown.read(), status.NOT_FOUND)),
    "only one of Describe and Read knows the name",
  );
  // Both are sent before either is judged, so that the Release ends a hold that was wrongly taken.
  const codes = { Hold: await statusOf(probe.holdUnknown()), Release: await statusOf(probe.releaseUnknown()) };
  for (const [method, code] of Object.entries(codes))
    mustEndWith(method, code, isMissing ? status.NOT_FOUND : status.OK);
  if (isMissing) await findsNoDayPatternToSet(probe);
  else mustEndWith("SetDayPattern", await statusOf(unknown.setDayPattern(new Uint8Array(0))), status.INVALID_ARGUMENT);
}

function wouldMoveLeadersFence({ hasLeadersFence }: Probe): string | false {
  return hasLeadersFence && "it would move a leader's fence. Check a fresh controller, or add --new-epoch";
}

/** Even if it were wrongly obeyed, no stale fence that is offered here would lock a leader out. */
export const RULES: readonly Rule[] = [
  { name: "Hold shows the pattern, and keeps the day pattern", run: obeysHold },
  { name: "a repeated Hold is harmless", from: "released", run: (probe) => probe.hold().then(() => obeysHold(probe)) },
  {
    name: "Hold during a hold replaces the pattern",
    from: "held",
    run: (probe) => obeysHold(probe, { holder: CHECKER, pattern: probe.secondPattern }),
  },
  {
    name: "Hold during a hold replaces the holder",
    from: "held",
    run: (probe) => obeysHold(probe, { ...probe.testHold, holder: SECOND_CHECKER }),
  },
  { name: "holds do not nest", from: "held", run: replacesHoldWhole },
  { name: "Hold shows each state", from: "released", run: showsEachState },
  {
    name: "SetDayPattern is refused during a hold",
    from: "held",
    run: (probe) =>
      probe.trySetDayPattern(probe.secondPattern, (call) => mustRefuse(probe, call, { hold: probe.testHold })),
  },
  { name: "Release brings the day pattern back", from: "held", run: obeysRelease },
  { name: "a repeated Release is harmless", from: "released", run: obeysRelease },
  {
    name: "SetDayPattern moves no fence",
    from: "released",
    run: (probe) => probe.trySetDayPattern(probe.found.dayPattern, (call) => mustObey(probe, call)),
  },
  { name: "SetDayPattern replaces the day pattern", from: "released", run: replacesDayPattern },
  {
    // First of the fence's rules, so that the others are then tried under an epoch of our own.
    name: "a newer epoch is obeyed",
    skip: ({ options }) => !options.newEpoch && "a leader would have to take a higher one. Add --new-epoch to try it",
    run: obeysNewerEpochs,
  },
  {
    name: "a later sequence number is obeyed",
    skip: wouldMoveLeadersFence,
    from: "released",
    run: obeysLaterSequences,
  },
  {
    name: "an earlier sequence number is refused",
    skip: ({ fence }) => fence.sequence === 0 && "there is none before 0",
    from: "held",
    run: (probe) => refusesUnder(probe, { ...probe.fence, sequence: probe.fence.sequence - 1 }),
  },
  {
    name: "the same counter from another boot is refused",
    skip: wouldMoveLeadersFence,
    from: "held",
    run(probe) {
      const { counter, bootId } = probe.fence.epoch;
      const epoch = { counter, bootId: otherBoot(bootId) };
      return refusesUnder(probe, { ...nextSequence(probe.fence), epoch });
    },
  },
  {
    name: "an earlier epoch is refused",
    skip: ({ fence }) => fence.epoch.counter === 0 && "there is none until a leader or --new-epoch has set one",
    async run(probe) {
      for (const bootId of [CHECKER, SECOND_CHECKER]) {
        await probe.hold();
        const epoch = { counter: probe.fence.epoch.counter - 1, bootId };
        await refusesUnder(probe, { ...nextSequence(probe.fence), epoch });
      }
    },
  },
  {
    name: "Hold and Release move every element, each in its place",
    skip: ({ options }) =>
      !options.newEpoch && "it would disturb the links that use the surface. Add --new-epoch to try it",
    from: "released",
    run: movesEveryElement,
  },
  {
    name: "a pattern of the wrong length is rejected",
    from: "released",
    run: (probe) => rejectsEach(probe, ofWrongLength(probe)),
  },
  {
    name: "a state that does not exist is rejected",
    skip: ({ description }) => description.stateCount === LIMITS.states && "every byte is a state",
    from: "released",
    run: (probe) => rejectsEach(probe, withMissingState(probe)),
  },
  { name: "a rejected Hold leaves a hold as it was", run: keepsHoldAfterRejections },
  {
    name: "an unknown name gets NOT_FOUND, or the only surface",
    skip: ({ options }) => options.unknownSurface === undefined && "it cannot be asked for another surface",
    from: "released",
    run: knowsItsNames,
  },
];

export const LAST_RULE: Rule = { name: "the surface is left as it was found", run: obeysRelease };

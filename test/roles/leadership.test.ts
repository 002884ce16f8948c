import { expect, test } from "vitest";
import { Leadership } from "../../src/roles/coordinator/election/leadership.ts";

const LEASE_MS = 1200;

const epochOf = (text) => ({ bootId: text.split("#")[0], counter: Number(text.split("#")[1]) });
const nameOf = ({ bootId, counter }) => `${bootId}#${counter}`;

const EVENTS = {
  tick: () => ({ kind: "tick" }),
  read: (lease, revision = "@0", resigned = "") => ({
    kind: "read",
    entry: {
      lease: lease.includes("#") ? { epoch: epochOf(lease), resigned: resigned !== "" } : undefined,
      revision: Number(revision.slice(1)),
    },
  }),
  won: (epoch) => ({ kind: "swapped", epoch: epochOf(epoch), won: true }),
  lost: (epoch) => ({ kind: "swapped", epoch: epochOf(epoch), won: false }),
  fails: () => ({ kind: "store-failed" }),
  hear: (epoch, resigning) => ({ kind: "leader", leader: { epoch: epochOf(epoch), resigning: Boolean(resigning) } }),
  fence: (epoch) => ({ kind: "fence", epoch: epochOf(epoch) }),
};

function describeAction({ kind, epoch, lease, revision }) {
  if (kind === "read") return kind;
  return kind === "announce" ? `announce ${nameOf(epoch)}` : `${kind} ${nameOf(lease.epoch)} @${revision}`;
}

/** Each line is `ms event → actions | role afterwards`, for the coordinator "me". `me#1` is an epoch, `@1` a revision. */
function expectTranscript(transcript) {
  const leadership = new Leadership("me", LEASE_MS);
  const lines = transcript.split("\n").flatMap((line) => line.trim().replace(/ +/g, " ") || []);
  const played = lines.map((line) => {
    const given = line.split(" →")[0];
    const [ms, event, ...words] = given.split(" ");
    const actions = leadership.step(EVENTS[event](...words), Number(ms)).map(describeAction);
    const epoch = leadership.epochAt(Number(ms));
    return `${given} → ${actions.join(", ") || "-"} | ${epoch ? `leads ${nameOf(epoch)}` : "follows"}`;
  });
  expect(played).toEqual(lines);
}

const ELECTED = `
     0 tick                 → read                 | follows
     1 read nothing         → acquire me#1 @0      | follows
     2 won me#1             → announce me#1        | leads me#1`;

const FOLLOWING = `
     0 tick                 → read                 | follows
     1 read you#4 @9        → -                    | follows`;

test("a leader announces itself and renews at each tick, with one call to the store at a time", () => {
  expectTranscript(`${ELECTED}
   200 tick                 → announce me#1, read  | leads me#1
   201 read me#1 @1         → renew me#1 @1        | leads me#1
   400 tick                 → announce me#1        | leads me#1
   401 won me#1             → -                    | leads me#1`);
});

test("the loser of a race follows", () => {
  expectTranscript(`
     0 tick                 → read                 | follows
     1 read nothing         → acquire me#1 @0      | follows
     2 lost me#1            → -                    | follows
   200 tick                 → read                 | follows
   201 read you#1 @1        → -                    | follows`);
});

test("a lease is taken once it has stood still for its whole time", () => {
  expectTranscript(`${FOLLOWING}
  1000 tick                 → read                 | follows
  1001 read you#4 @10       → -                    | follows
  2000 tick                 → read                 | follows
  2200 read you#4 @10       → -                    | follows
  2200 tick                 → read                 | follows
  2201 read you#4 @10       → acquire me#5 @10     | follows
  2202 won me#5             → announce me#5        | leads me#5`);
});

test("a leader that is heard keeps a lease that it cannot renew", () => {
  expectTranscript(`${FOLLOWING}
  1000 tick                 → read                 | follows
  1100 hear you#4           → -                    | follows
  1300 read you#4 @9        → -                    | follows
  1400 tick                 → read                 | follows
  1401 read nothing         → -                    | follows`);
});

test("a resignation hands over at once", () => {
  expectTranscript(`${FOLLOWING}
    10 hear you#4           → -                    | follows
    20 hear you#4 resigning → read                 | follows
    21 read you#4 @10 resigned → acquire me#5 @10  | follows`);
});

test("losing the store stops no leader, and a wiped lease is written again", () => {
  expectTranscript(`${ELECTED}
  1000 tick                 → announce me#1, read  | leads me#1
  2000 fails                → -                    | leads me#1
  2000 tick                 → announce me#1, read  | leads me#1
  3000 read nothing         → renew me#1 @0        | leads me#1`);
});

test.each(["read you#2 @7", "hear you#2"])("a leader stops at the sign of a successor: %s", (sign) => {
  expectTranscript(`${ELECTED}
   200 tick                 → announce me#1, read  | leads me#1
   201 hear early#1         → -                    | leads me#1
   202 ${sign}              → -                    | follows`);
});

test("a refused leader that still holds the lease jumps above the fence", () => {
  expectTranscript(`${ELECTED}
    10 fence me#1           → -                    | leads me#1
    20 fence old#41         → read                 | follows
    21 read me#1 @1         → acquire me#42 @1     | follows
    22 won me#42            → announce me#42       | leads me#42`);
});

test("a refused leader that has lost the lease stays down", () => {
  expectTranscript(`${ELECTED}
    20 fence you#2          → read                 | follows
    21 read you#2 @5        → -                    | follows`);
});

test("a leader that has slept listens for a whole lease, even where the lease is still its own", () => {
  expectTranscript(`${ELECTED}
  5000 tick                 → read                 | follows
  5001 read me#1 @1         → -                    | follows
  6200 tick                 → read                 | follows
  6201 read me#1 @1         → acquire me#2 @1      | follows`);
});

test("a win from before a sleep makes no leader", () => {
  expectTranscript(`
     0 tick                 → read                 | follows
     1 read nothing         → acquire me#1 @0      | follows
  5000 tick                 → -                    | follows
  5001 won me#1             → -                    | follows`);
});

test("a lease that cannot be read lapses like any other", () => {
  expectTranscript(`
     0 tick                 → read                 | follows
     1 read unreadable @3   → -                    | follows
     2 fence you#8          → -                    | follows
  1200 tick                 → read                 | follows
  1201 read unreadable @3   → acquire me#9 @3      | follows`);
});

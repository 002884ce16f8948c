// Numbers in the names are sections of RFC 5880.
import { expect, test } from "vitest";
import { Session } from "../../../src/gateway/bfd/session.ts";
import { Random } from "../../../src/support/random.ts";

const PEER = {
  diagnostic: 0,
  poll: false,
  final: false,
  demand: false,
  detectMult: 3,
  myDiscriminator: 2,
  yourDiscriminator: 1,
  desiredMinTxUs: 10_000,
  requiredMinRxUs: 10_000,
};

function started(state = "down", multiplier = 3) {
  const session = new Session({ discriminator: 1, intervalMs: 10, multiplier, jitter: new Random("jitter") });
  let nowMs = 0;
  const hear = (state, more = {}) => session.step({ kind: "packet", packet: { ...PEER, state, ...more } }, nowMs);
  /** Ticks whenever the session asks, and returns what it sent. */
  function wait(ms) {
    const endMs = nowMs + ms;
    const sent = [];
    while (session.dueAtMs <= endMs) {
      nowMs = Math.max(nowMs, session.dueAtMs);
      sent.push(...session.step({ kind: "tick" }, nowMs).map((packet) => ({ ...packet, atMs: nowMs })));
    }
    nowMs = endMs;
    return sent;
  }
  if (state !== "down") hear("down");
  if (state === "up") for (const final of [false, true]) hear("up", { final });
  return { session, hear, wait, stall: (ms) => (nowMs += ms) };
}

const gapsOf = (sent) => sent.slice(1).map(({ atMs }, index) => atMs - sent[index].atMs);

test.each([
  ["down", ["down", "init", "up", "down"], ["unknown", "unknown", "up", "unknown"]],
  ["init", ["down", "init", "up", "up"], ["unknown", "unknown", "up", "up"]],
  ["up", ["down", "down", "up", "up"], ["unknown", "cut", "up", "up"]],
])("6.2: from %s, a peer's admin-down, down, init and up lead to %j, which show %j", (from, states, verdicts) => {
  const after = ["admin-down", "down", "init", "up"].map((state) => {
    const { session, hear } = started(from);
    hear(state);
    return session;
  });
  expect([after.map(({ state }) => state), after.map(({ verdict }) => verdict)]).toEqual([states, verdicts]);
});

test("a session that has never been up stays unknown, and sends about once a second", () => {
  const { session, wait } = started("init");
  const sent = wait(60_000);
  expect([session.state, session.verdict]).toEqual(["down", "unknown"]);
  expect(sent.at(-1)).toMatchObject({ desiredMinTxUs: 1e6, yourDiscriminator: 0 });
  expect(Math.min(...gapsOf(sent))).toBeGreaterThanOrEqual(750);
});

test.each([
  [{ detectMult: 5, desiredMinTxUs: 40_000 }, 200],
  [{ detectMult: 2, desiredMinTxUs: 1000 }, 20],
])("6.8.4: a peer with %j is given up after %d ms", (timers, detectionMs) => {
  const { session, hear, wait } = started("up");
  hear("up", timers);
  wait(detectionMs - 1);
  expect(session.verdict).toBe("up");
  expect(wait(1).at(-1)).toMatchObject({ state: "down", diagnostic: 1, yourDiscriminator: 0, desiredMinTxUs: 1e6 });
  hear("down");
  expect([session.state, session.verdict]).toEqual(["init", "cut"]);
  expect(hear("up")).toMatchObject([{ state: "up", diagnostic: 0 }]);
  expect(session.verdict).toBe("up");
});

test("AdminDown is no cut, ends one, and is not followed by one when the peer falls silent", () => {
  const { session, hear, wait } = started("up");
  expect(hear("down")).toMatchObject([{ state: "down", diagnostic: 3 }]);
  hear("admin-down");
  wait(10_000);
  expect(session.verdict).toBe("unknown");
});

test("6.5: it polls from coming up until a final, and answers a poll at once", () => {
  const { hear, wait } = started("init");
  expect(hear("up", { poll: true })).toMatchObject([
    { poll: false, final: true },
    { poll: true, final: false, desiredMinTxUs: 10_000 },
  ]);
  expect(wait(10)).toMatchObject([{ poll: true }]);
  hear("up", { final: true });
  expect(wait(10)[0]).toMatchObject({ poll: false });
});

test.each([
  [3, 100],
  [1, 90],
])("6.8.7: with a multiplier of %d, it sends at 75 to %d percent of a slower peer's interval", (multiplier, most) => {
  const { hear, wait } = started("up", multiplier);
  hear("up", { requiredMinRxUs: 100_000, desiredMinTxUs: 60e6 });
  const gaps = gapsOf(wait(60_000));
  expect([Math.floor(Math.min(...gaps)), Math.ceil(Math.max(...gaps))]).toEqual([75, most]);
});

test.each([{ requiredMinRxUs: 0 }, { demand: true }])("6.8.7: a peer with %j gets only answers", (wish) => {
  const { hear, wait } = started("up");
  hear("up", wish);
  expect(wait(29)).toEqual([]);
  expect(hear("up", { ...wish, poll: true })).toMatchObject([{ final: true }]);
});

test("6.8.16: stopping says AdminDown, and ends everything", () => {
  const { session, hear, wait } = started("up");
  expect(session.step({ kind: "stop" }, 0)).toMatchObject([{ state: "admin-down", diagnostic: 7 }]);
  expect([...hear("down", { poll: true }), ...wait(5000), session.verdict]).toEqual(["unknown"]);
});

test("a stall of its own is no cut, unless the session then stays down", () => {
  for (const returns of [true, false]) {
    const { session, hear, wait, stall } = started("up");
    stall(500);
    wait(0);
    expect(session.verdict).toBe("up");
    hear("down", { diagnostic: 1 });
    wait(2900);
    expect(session.verdict).toBe("unknown");
    if (returns) hear("init", { desiredMinTxUs: 1e6 });
    wait(200);
    expect(session.verdict).toBe(returns ? "up" : "cut");
  }
});

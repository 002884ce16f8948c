import { once } from "node:events";
import { createServer } from "node:net";
import { expect, test } from "vitest";
import { TcpProbe } from "../../../../src/agents/cell/linux/cable-signs.ts";
import { CableWatch } from "../../../../src/agents/cell/linux/cable-watch.ts";

/** One heartbeat a letter: a keep-alive is Answered, other packets are Received, Nothing comes, or the Carrier is lost. */
function verdicts(story, { probes = true, onBus = true, wasCut = false, heartbeatMs = 100 } = {}) {
  let letter = "";
  let packets = 0;
  const cable = { carrier: () => letter !== "C", count: () => packets };
  const keepAlive = () => (probes ? letter === "A" : undefined);
  const watch = new CableWatch({ cable, keepAlive, expectsTraffic: () => onBus }, wasCut);
  let seen = "";
  for (letter of story) {
    if ("AR".includes(letter)) packets++;
    watch.tick({ heartbeatMs, missLimit: 3 });
    seen += watch.works ? "+" : "-";
  }
  return seen;
}

test.each([
  ["a lost carrier is a cut at once", "ACA", {}, "+-+"],
  ["one lost keep-alive is none", "ANANA", {}, "+++++"],
  ["silence is one, and only an answer ends it", "ANNRA", {}, "++--+"],
  ["other packets put the verdict off, and not for ever", "ARRRRRRR", {}, "++++++--"],
  ["a keep-alive that was never answered is ignored", "NNNNNNNN", {}, "++++++++"],
  ["unless the last agent left the cable cut", "NNA", { wasCut: true }, "--+"],
  ["with no keep-alive, a long silence is a cut", "RNNNNNNR", { probes: false }, "++++++-+"],
  ["but not while the bus is away", "RNNNNNNN", { probes: false, onBus: false }, "++++++++"],
])("%s", (_, story, options, expected) => {
  expect(verdicts(story, options)).toBe(expected);
});

test("an open port answers a probe, and so does a closed one", async () => {
  const server = createServer((socket) => socket.on("error", () => {})).listen(0, "127.0.0.1");
  await once(server, "listening");
  const address = { host: "127.0.0.1", port: server.address().port };
  const whileOpen = new TcpProbe();
  expect(whileOpen.exchange(address)).toBe(false);
  await expect.poll(() => whileOpen.exchange(address)).toBe(true);
  server.close();
  const afterwards = new TcpProbe();
  await expect.poll(() => afterwards.exchange(address)).toBe(true);
});

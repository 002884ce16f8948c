import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { IDLE } from "../../../../src/agents/cell/linux/host-state.ts";
import { openInterface } from "../../../../src/agents/cell/linux/interface.ts";
import { EstimatedLoads, ForwardedLoads } from "../../../../src/agents/cell/linux/loads.ts";
import { scratchFolder } from "../../../support/cli.ts";

const admitting = (up, down = 0) => ({ ...IDLE, admissions: new Map([["cut", { admittedBps: { up, down } }]]) });

function onAir(rateBps) {
  const slots = [{ direction: "up", share: 1, streams: [{ cell: "b", rateBps }] }];
  return { ...IDLE, duty: { onAir: true, plan: { slots } } };
}

/** `second` lets one pass at these rates, each named by its interface and its direction, and returns the loads. */
function host(create) {
  const bytes = new Map();
  const port = (name) => ({ count: (counter) => bytes.get(`${name}_${counter}`) ?? 0 });
  const loads = create(port);
  let nowMs = 0;
  function second(ratesBps) {
    for (const [name, bps] of Object.entries(ratesBps))
      bytes.set(`${name}_bytes`, (bytes.get(`${name}_bytes`) ?? 0) + bps / 8);
    nowMs += 1000;
    loads.sample(nowMs);
    return { ...loads.bps };
  }
  expect(second({})).toEqual({});
  return { loads, second, up: (...rates) => rates.map((bps) => second({ cable_tx: bps }).up) };
}

const estimated = (withAccess) =>
  host((port) => new EstimatedLoads({ cable: port("cable"), access: withAccess ? port("access") : undefined }));

function forwarded() {
  const settings = () => ({ capacityBps: 10_000, scale: 0.1, cableAddress: "192.0.2.10", airAddress: "198.51.100.10" });
  return host((port) => {
    const tunnels = { air: port("air"), core: port("core") };
    return new ForwardedLoads({ cable: port("cable") }, { settings, before: {}, tunnels });
  });
}

test("each direction is measured by itself, and stays as it was while the cell is off its cable", () => {
  const { loads, second, up } = estimated();
  expect(second({ cable_tx: 800, cable_rx: 4000 })).toEqual({ up: 800, down: 4000 });
  loads.note(IDLE, false);
  expect(second({ cable_tx: 400 })).toEqual({ up: 800, down: 4000 });
  loads.note(onAir(0), true);
  expect(up(8, 8)).toEqual([800, 800]);
  loads.note(IDLE, true);
  expect(up(400, 720)).toEqual([800, 720]);
});

test("a helper's load leaves out what it carries, however much of the admitted traffic comes", () => {
  const { loads, up } = estimated();
  up(400);
  loads.note(admitting(320), true);
  expect(up(400, 560, 720)).toEqual([400, 400, 400]);
  // These cannot be explained without a change of its own.
  expect(up(880, 160, 640)).toEqual([560, 160, 400]);
  loads.note(IDLE, true);
  expect(up(640, 640)).toEqual([400, 640]);
});

test("the access side gives the load up through anything", () => {
  const { loads, second } = estimated(true);
  loads.note(admitting(320), true);
  expect(second({ cable_tx: 720, access_rx: 480, access_tx: 80 })).toEqual({ up: 480, down: 80 });
  loads.note(IDLE, false);
  expect(second({ access_rx: 240 })).toEqual({ up: 240, down: 80 });
});

test("a counter that starts again is no load", () => {
  expect(estimated().up(800, -800, 80)).toEqual([800, 800, 80]);
});

test("a forwarding helper takes what it relays off exactly, in the config's rates", () => {
  const { second } = forwarded();
  expect(second({ cable_tx: 720, core_tx: 320, cable_rx: 800, core_rx: 800 })).toEqual({ up: 4000, down: 0 });
  expect(second({ cable_rx: 984 })).toEqual({ up: 0, down: 10_000 });
});

test("a helper that is cut does not take what it was relaying for its own demand", () => {
  const { loads, second } = forwarded();
  const relaying = { air_rx: 320, core_tx: 320, cable_tx: 320, cable_rx: 480, core_rx: 480, air_tx: 480 };
  second(relaying);
  loads.note(onAir(4000), false);
  expect(second(relaying)).toEqual({ up: 0, down: 0 });
});

test("users who fill the air want more than they get, and once they leave room they are measured again", () => {
  const { loads, second } = forwarded();
  second({ cable_tx: 800 });
  loads.note(onAir(4000), false);
  const demands = (...rates) => rates.map((bps) => second({ air_tx: bps }).up);
  expect(demands(0, 80, 400, 400, 400)).toEqual(Array(5).fill(8000));
  expect(demands(80, 80)).toEqual([6000, 4500]);
  expect(demands(...Array(8).fill(80)).at(-1)).toBe(800);
  expect(demands(400)).toEqual([4600]);
});

test("a demand that users no longer show falls alike both ways, so neither takes the other's air time", () => {
  const { loads, second } = forwarded();
  second({ cable_tx: 800, cable_rx: 800 });
  const slot = (direction, rateBps) => ({ direction, share: 0.5, streams: [{ cell: "b", rateBps }] });
  loads.note({ ...IDLE, duty: { onAir: true, plan: { slots: [slot("up", 8000), slot("down", 12_000)] } } }, false);
  for (let sample = 0; sample < 4; sample++) second({ air_tx: 400, air_rx: 600 });
  const demands = Array.from({ length: 4 }, () => second({ air_tx: 280, air_rx: 280 }));
  expect(demands).toEqual([6000, 4500, 3375, 2800].map((bps) => ({ up: bps, down: bps })));
});

test("an interface that goes has no carrier and no counts", () => {
  const net = scratchFolder();
  mkdirSync(join(net, "cable"));
  writeFileSync(join(net, "cable", "carrier"), "1\n");
  const cable = openInterface("cable", net);
  expect(() => openInterface("../cable", net)).toThrow('no interface "../cable". Give one of cable.');
  expect(cable.carrier()).toBe(true);
  rmSync(join(net, "cable"), { recursive: true });
  expect([cable.carrier(), cable.count("tx_bytes")]).toEqual([false, undefined]);
});

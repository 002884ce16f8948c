import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LinuxEquipment } from "../../../../src/agents/cell/linux/equipment.ts";
import { openInterface } from "../../../../src/agents/cell/linux/interface.ts";
import { scratchFolder } from "../../../support/cli.ts";

/** A host whose sysfs is a plain folder. */
function host(withAccess = false) {
  const net = scratchFolder();
  const write = (file, value) => writeFileSync(join(net, file), `${value}\n`);
  for (const name of ["cable", "access"]) mkdirSync(join(net, name, "statistics"), { recursive: true });
  const access = withAccess ? openInterface("access", net) : undefined;
  const equipment = new LinuxEquipment({ cable: openInterface("cable", net), access, csi: {}, onDuty: () => {} });
  const counts = { nowMs: 0, cable: 5e12, access: 0 };
  /** A second passes at these rates. Returns the load. */
  function second(cableBps, accessBps = 0) {
    counts.cable += cableBps / 8;
    counts.access += accessBps / 8;
    counts.nowMs += 1000;
    write("cable/statistics/tx_bytes", counts.cable);
    write("access/statistics/rx_bytes", counts.access);
    equipment.readCounters(counts.nowMs);
    return equipment.loadBps();
  }
  function carrier(value) {
    write("cable/carrier", value);
    equipment.readCarrier();
  }
  expect(second(0)).toBeUndefined();
  return { net, equipment, second, carrier };
}

test("the load stays as it was while the cable is cut, or the cell is on the air", () => {
  const { equipment, second, carrier } = host();
  expect(second(800)).toBe(800);
  carrier(0);
  equipment.run({ onAir: true });
  expect([equipment.keepAlive(), second(400), second(0)]).toEqual([false, 800, 800]);
  carrier(1);
  expect([equipment.keepAlive(), second(8), second(8)]).toEqual([true, 800, 800]);
  equipment.run({ onAir: false });
  expect([second(400), second(720)]).toEqual([800, 720]);
});

test("a helper's load leaves out what it carries, however much of the admitted traffic comes", () => {
  const { equipment, second } = host();
  second(400);
  equipment.admit(new Map([["cut", { admittedBps: { up: 320, down: 0 } }]]));
  expect([400, 560, 720].map((bps) => second(bps))).toEqual([400, 400, 400]);
  // These cannot be explained without a change of its own.
  expect([second(880), second(160), second(640)]).toEqual([560, 160, 400]);
  equipment.admit(new Map());
  expect([second(640), second(640)]).toEqual([400, 640]);
});

test("an interface of its own gives the load through anything", () => {
  const { equipment, second, carrier } = host(true);
  equipment.admit(new Map([["cut", { admittedBps: { up: 320, down: 0 } }]]));
  expect(second(720, 480)).toBe(480);
  carrier(0);
  expect(second(0, 240)).toBe(240);
});

test("a counter that starts again is no load, and an interface that goes is a cut", () => {
  const { net, equipment, second } = host();
  expect([second(800), second(-4e13), second(80)]).toEqual([800, 800, 80]);
  rmSync(join(net, "cable"), { recursive: true });
  equipment.readCounters(9000);
  expect([equipment.readCarrier(), equipment.keepAlive(), equipment.loadBps()]).toEqual([true, false, 80]);
  expect(() => openInterface("../cable", net)).toThrow('no interface "../cable". Give one of access.');
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { IDLE } from "../../../../src/agents/cell/linux/host-state.ts";
import { RadioCommand } from "../../../../src/agents/cell/linux/radio-command.ts";
import { RadioReports } from "../../../../src/agents/cell/linux/radio-reports.ts";
import { VirtualClock } from "../../../../src/simulation/rig/virtual-clock.ts";
import { scratchFolder } from "../../../support/cli.ts";

const RADIO = { bandwidthHz: 1000, antennas: 2, rxAntennas: 1 };
const via = (...cells) => cells.map((cell) => ({ cell, rateBps: 1, precoder: [] }));
const PLAN = {
  id: "p",
  band: { index: 0, count: 2 },
  slots: [
    { direction: "up", share: 0.5, streams: via("b", "c") },
    { direction: "down", share: 0.2, streams: via("b") },
    { direction: "down", share: 0.2, streams: via("b", "c") },
  ],
};

function hearing(...lines) {
  const reports = new RadioReports();
  for (const line of lines) reports.hear(JSON.stringify(line), 0, RADIO, () => "p");
  return reports;
}

const down = (reports, nowMs = 0, plan = PLAN) =>
  reports.streams({ plan, direction: "down" }, nowMs, RADIO).map((each) => Object.values(each).join(" "));

test("a SINR is Shannon's rate in the plan's part of the band, and a line about one slot beats one about all", () => {
  const reports = hearing({ from: "b", sinr_db: 0 }, { from: "b", slot: 2, rate_bps: 7 }, { from: "a", rate_bps: 9 });
  expect(down(reports)).toEqual(["1 b 500", "2 b 7"]);
  const up = reports.streams({ plan: PLAN, direction: "up", between: ["a", "c"] }, 0, RADIO);
  expect(up).toEqual([{ slot: 0, helper: "c", supportedBps: 9 }]);
});

test("a report does not outlast its schedule, or a radio that has gone quiet", () => {
  const reports = hearing({ from: "b", rate_bps: 7 }, { from: "c", rate_bps: 7, schedule: "older" });
  expect([down(reports), down(reports, 2500), down(reports, 0, { ...PLAN, id: "q" })]).toEqual([
    ["1 b 7", "2 b 7"],
    [],
    [],
  ]);
});

test("pilots come in the order asked for, and only if they cover everyone", () => {
  const row = (value) => [Array(2).fill([value, 0])];
  const reports = hearing({ pilots: { b: row(1), c: row(2) } });
  expect(reports.pilots(["c", "b"], "p", 0)).toEqual({ gains: [2, 0, 2, 0, 1, 0, 1, 0], error: 0 });
  expect(reports.pilots(["b", "constructor"], "p", 0)).toBeUndefined();
});

test.each([
  [7, "not a JSON object"],
  [{ from: "b" }, "needs sinr_db or rate_bps"],
  [{ from: "b", rate_bps: -1 }, "rate_bps"],
  [{ pilots: { b: [[[1, 0]]] } }, "must be 1 rows of 2"],
])("the line %j is refused", (line, complaint) => {
  expect(() => hearing(line)).toThrow(complaint);
});

test.each(["NaN", "-Infinity"])("Python's %s is refused with what to give instead", (number) => {
  const line = `{"from": "b", "sinr_db": ${number}}`;
  expect(() => new RadioReports().hear(line, 0, RADIO, () => "")).toThrow('For no signal, give "rate_bps": 0');
});

function running(command) {
  const warnings = [];
  const clock = new VirtualClock();
  const context = { clock, config: { radio: RADIO }, log: { warn: (text) => warnings.push(text) } };
  const radio = new RadioCommand(context, "a", command, () => {});
  onTestFinished(() => radio.stop());
  radio.follow({ ...IDLE, duty: { onAir: true, probing: false, plan: PLAN } });
  return { radio, clock, warnings };
}

test("a command's reports are read past a byte order mark, CRLF and rubbish", async () => {
  const { radio, warnings } = running(
    `printf 'hello\\n\\n\\357\\273\\277{"from":"c","rate_bps":3}\\r\\n'; cat >/dev/null`,
  );
  await expect.poll(() => down(radio.reports)).toEqual(["2 c 3"]);
  expect([radio.fault, ...warnings]).toEqual([undefined, expect.stringContaining('line "hello"')]);
});

test("a command's last report is read without its newline", async () => {
  const { radio } = running(`printf '{"from":"c","rate_bps":3}'`);
  await expect.poll(() => down(radio.reports)).toEqual(["2 c 3"]);
});

test("a command that ends is a fault, and is started again with the state", async () => {
  const file = join(scratchFolder(), "states");
  const { radio, clock } = running(`head -n 1 >>'${file}'; echo no radio >&2; exit 3`);
  await expect.poll(() => radio.fault).toBe("the --radio command ended: it exited with code 3: no radio");
  await clock.advance(500);
  const states = () => readFileSync(file, "utf8").trim().split("\n");
  await expect.poll(() => states().map((line) => JSON.parse(line).schedule.id)).toEqual(["p", "p"]);
});

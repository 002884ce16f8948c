import { expect, test } from "vitest";
import { Detector } from "../../src/roles/detector/detector.ts";

const OPTIONS = { heartbeatMs: 10, missLimit: 3, unreachableMs: 1000, waitToRestoreMs: 200, alarmMs: 2000 };

/** Plays a cell's life to a detector, and keeps what the detector says. */
function transcript(options = {}) {
  const detector = new Detector(["c"], { ...OPTIONS, silenceIsCut: false, ...options }, 0);
  const said = [];
  let nowMs = 0;
  let sequence = 0;
  const step = (event) => {
    for (const { link, repaired } of detector.step(event, nowMs)) said.push(`${nowMs} ${repaired ? "repaired" : link}`);
  };
  const beat = (fields) =>
    step({
      kind: "heartbeat",
      cell: "c",
      heartbeat: { runningPlan: "", bootId: "b", sequence: ++sequence, ...fields },
    });
  const during = (ms, each) => {
    for (const endMs = nowMs + ms; nowMs < endMs; nowMs += 10) {
      each();
      step({ kind: "tick" });
    }
  };
  return {
    said,
    step,
    beat,
    cable: (ms, fields = {}) => during(ms, () => beat({ path: "cable", cableReceives: true, ...fields })),
    air: (ms, fields = {}) => during(ms, () => beat({ path: "air", cableReceives: false, ...fields })),
    silence: (ms) => during(ms, () => {}),
    alarm: (raised, source = "switch") => step({ kind: "alarm", cell: "c", alarm: { source, raised } }),
    sleep(ms) {
      nowMs += ms;
      step({ kind: "outage", forMs: ms });
    },
  };
}

test("silence is suspicion, then unreachable, and never a cut", () => {
  const cell = transcript();
  cell.cable(100);
  cell.silence(2000);
  cell.cable(10);
  expect(cell.said).toEqual(["0 up", "130 suspect", "1100 unreachable", "2100 up"]);
});

test("a helper that hears the cell confirms the cut, and a repair waits to restore", () => {
  const cell = transcript();
  cell.cable(100);
  cell.silence(40);
  cell.air(1860);
  cell.cable(300);
  expect(cell.said).toEqual(["0 up", "130 suspect", "140 cut", "2000 repaired", "2200 up"]);
});

test("relaying never looks like repair", () => {
  const cell = transcript();
  cell.air(100);
  cell.air(1000, { cableReceives: true });
  expect(cell.said).toEqual(["0 cut"]);
});

test("a cable that sends but does not receive is cut", () => {
  const cell = transcript();
  cell.cable(50);
  cell.cable(500, { cableReceives: false });
  expect(cell.said).toEqual(["0 up", "50 cut"]);
});

test("each flap lengthens the wait, and a quiet spell forgives them", () => {
  const cell = transcript();
  for (let flap = 0; flap < 3; flap++) {
    cell.air(20);
    cell.cable(20);
  }
  cell.cable(59_880);
  cell.air(20);
  cell.cable(300);
  expect(cell.said.filter((line) => line.endsWith("up"))).toEqual(["880 up", "60230 up"]);
});

test("a late heartbeat changes nothing, but a restarted cell may count from one again", () => {
  const cell = transcript();
  cell.cable(100);
  cell.beat({ path: "air", cableReceives: false, sequence: 3 });
  expect(cell.said).toEqual(["0 up"]);
  cell.beat({ path: "air", cableReceives: false, sequence: 1, bootId: "again" });
  expect(cell.said).toEqual(["0 up", "100 cut"]);
});

test("a cable is cut until every source has cleared its alarm, or stopped repeating it", () => {
  const cell = transcript();
  cell.cable(100);
  cell.alarm(true, "bfd");
  cell.alarm(true, "ves");
  cell.cable(400);
  cell.alarm(false, "bfd");
  cell.cable(2000);
  expect(cell.said).toEqual(["0 up", "100 cut", "2120 repaired", "2320 up"]);
});

test("an alarm about a cell that nobody hears ends in unreachable", () => {
  const cell = transcript();
  cell.cable(10);
  cell.alarm(true);
  cell.silence(1500);
  expect(cell.said).toEqual(["0 up", "10 cut", "1010 unreachable"]);
});

test("the detector's own stall is held against nobody", () => {
  const cell = transcript();
  cell.cable(100);
  cell.sleep(5000);
  cell.silence(10);
  cell.cable(100);
  expect(cell.said).toEqual(["0 up"]);
});

test("a detector that starts during the wait to restore does not cut it short", () => {
  const cell = transcript();
  cell.cable(300, { runningPlan: "p" });
  expect(cell.said).toEqual(["0 repaired", "200 up"]);
});

test("a testbed may take silence as enough", () => {
  const cell = transcript({ silenceIsCut: true });
  cell.cable(100);
  cell.silence(2000);
  cell.cable(300);
  expect(cell.said).toEqual(["0 up", "130 cut", "2100 repaired", "2300 up"]);
});

test("a cell that says it beats more slowly is given the time, and no more", () => {
  const it = transcript({ silenceIsCut: true });
  for (let beat = 0; beat < 5; beat++) {
    it.cable(10, { periodMs: 100 });
    it.silence(90);
  }
  it.silence(300);
  expect(it.said).toEqual(["0 up", "710 cut"]);
});

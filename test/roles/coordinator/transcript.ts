// Steps a coordinator directly, with no bus and no clock, and writes down what goes in and what comes out.
import { patternId } from "../../../src/model/pattern.ts";
import { streamsOf } from "../../../src/model/plan.ts";
import { Coordinator } from "../../../src/roles/coordinator/coordinator.ts";
import { totalBps } from "../../support/plans.ts";
import { testConfig } from "../../support/rig.ts";

const DAY = new Uint8Array(4);
const STEERED = Uint8Array.of(1, 0, 1, 1);
const STATES = [
  { re: 1, im: 0 },
  { re: -1, im: 0 },
];
const TICK_MS = 25;

/** a and b share the helpers x and y, and the RIS. */
export const NETWORK = {
  radio: { antennas: 2 },
  cells: [
    { id: "a", neighbours: ["x", "y"], ris: "r" },
    { id: "b", neighbours: ["x", "y"], ris: "r" },
    { id: "x", neighbours: [] },
    { id: "y", neighbours: [] },
  ],
  surfaces: [{ id: "r", controller: "127.0.0.1:1", elements: 4, bits: 1 }],
};

const mbps = (bps) => Math.round(bps / 1e6);
const patternName = (id) => (id === patternId(DAY) ? "day" : "steered");

function slotText({ direction, share, streams }) {
  const rates = streams.map(({ cell, rateBps }) => `${cell}=${mbps(rateBps * share)}`).join(" ");
  return share === 1 ? rates : `[${direction} ${share.toFixed(2)}: ${rates}]`;
}

function planText({ id, slots }) {
  return `${id} ${slots.map(slotText).join(" ") || "nothing"}`;
}

function cellCommandText({ grant, release }) {
  if (!grant) return release ? "stay on the cable" : "go on";
  return `${grant.purpose ?? "run"} ${planText(grant.plan)}${grant.settled ? "" : ", for now"}`;
}

const TEXTS = {
  "command-cell": ({ cell, command }) => `${cell}: ${cellCommandText(command)}`,
  "command-ris": ({ ris, command }) => `${ris}: ${command.hold ? `hold for ${command.hold.holder}` : "release"}`,
  solve: ({ cell, request }) =>
    request.incident && `solve ${cell}, ${request.scope ?? "all"}, on spare ${request.basis.spareBps.map(mbps)}`,
  record: ({ incident, before }) =>
    incident.stage !== before?.stage && `incident of ${incident.cell}: ${incident.stage}`,
  result: ({ cell, result }) => `answer for ${cell}: ${result.failure || "done"}`,
  sound: ({ cell }) => `${cell}: sound again`,
};

/** Gives every cell an agent that runs schedules in both directions. */
export function capable({ said }) {
  for (const cell of Object.values(said)) cell.capabilities = { maxSlots: 8, down: true, forwards: false };
}

export class Transcript {
  lines = [];
  nowMs = 0;
  /** The wall clock is this far ahead of the monotonic one. */
  wallOffsetMs = 1.8e12;
  epoch = { counter: 1, bootId: "leader" };
  statuses = new Map();
  incidents = new Map();
  requests = new Map();
  commands = new Map();
  /** What each cell says of itself, besides its answer to the latest command. */
  said = { a: {}, b: {}, x: {}, y: {} };
  loads = { a: [600e6], b: [600e6], x: [500e6], y: [500e6] };
  interference = {};
  /** What all CSI says of where it was sounded. */
  geometry = undefined;
  links = { a: "up", b: "up", x: "up", y: "up" };
  shown = { pattern: DAY, holder: "", fence: undefined };
  /** Commands are written down once, and not at each repeat. */
  #written = new Map();

  /** Every cell is armed when the transcript begins. */
  constructor(prepare = () => {}) {
    this.coordinator = new Coordinator(testConfig(NETWORK));
    prepare(this);
    this.wait(1000);
    for (const cell of ["a", "b"]) this.solved(cell);
    for (const cell of ["a", "b"]) this.confirm(cell);
    this.lines = [];
  }

  get text() {
    return `${this.lines.join("\n")}\n`;
  }

  /** Returns every action, the repeats too. */
  step(event, said?) {
    if (said) this.lines.push(said);
    const moment = { nowMs: this.nowMs, wallMs: this.nowMs + this.wallOffsetMs };
    this.coordinator.step(event, moment, this.epoch);
    const actions = this.coordinator.ready(moment, this.epoch);
    for (const action of actions) this.#note(action);
    return actions;
  }

  #note(action) {
    if (action.kind === "status") this.statuses.set(action.cell, action.status);
    if (action.kind === "record") this.incidents.set(action.incident.cell, action.incident);
    if (action.kind === "solve") this.requests.set(action.cell, action.request);
    const text = TEXTS[action.kind]?.(action);
    const receiver = action.command && (action.cell ?? action.ris);
    if (receiver) this.commands.set(receiver, action.command);
    if (!text || (receiver && this.#written.get(receiver) === text)) return;
    this.#written.set(receiver, text);
    this.lines.push(`    ${text}`);
  }

  /** Time passes, and everyone repeats what they hold. */
  wait(forMs) {
    this.lines.push(`${forMs} ms pass`);
    const actions = [];
    for (const endMs = this.nowMs + forMs; this.nowMs < endMs; ) {
      if (this.nowMs % 100 === 0) actions.push(...this.repeatAll());
      this.nowMs += TICK_MS;
      actions.push(...this.step({ kind: "tick" }));
    }
    return actions;
  }

  repeatAll() {
    const cells = Object.keys(this.links);
    const events = [
      { kind: "links", detector: "d", states: cells.map((cell) => this.#linkState(cell)) },
      ...cells.flatMap((cell) => [this.#inputs(cell), this.#cellState(cell)]),
      this.#risState(),
    ];
    return events.flatMap((event) => this.step(event));
  }

  #linkState(cell) {
    const link = this.links[cell];
    if (typeof link === "string") return { cell, link };
    const { cutAtMs, ...rest } = link;
    return { cell, ...rest, cutForMs: cutAtMs === undefined ? undefined : this.nowMs - cutAtMs };
  }

  #inputs(cell) {
    const [loadBps, downLoadBps] = this.loads[cell];
    const csi = { version: "1", ageMs: 0, geometry: this.geometry };
    return {
      kind: "inputs",
      cell,
      inputs: { loadBps, downLoadBps, loadAgeMs: 0, csi, interference: this.interference[cell] ?? [] },
    };
  }

  #cellState(cell) {
    return { kind: "cell-state", cell, state: { armedPlan: "", onAir: false, ...this.said[cell] } };
  }

  #risState() {
    const reading = { ...this.shown, verified: true, dayPattern: DAY };
    const state = { actuator: "act", reachable: true, reading, readingAgeMs: 0, states: STATES, stuck: [] };
    return { kind: "ris-state", ris: "r", state };
  }

  link(cell, link) {
    this.links[cell] = link;
    const state = this.#linkState(cell);
    return this.step(
      { kind: "links", detector: "d", states: [state] },
      `${cell}'s cable is ${state.repaired ? "repaired" : state.link}`,
    );
  }

  load(cell, ...loadsBps) {
    this.loads[cell] = loadsBps;
    return this.step(this.#inputs(cell), `${cell}'s load is ${loadsBps.map(mbps)}`);
  }

  say(cell, what, said) {
    Object.assign(this.said[cell], what);
    return this.step(this.#cellState(cell), said);
  }

  /** The cell obeys its latest command. */
  confirm(cell) {
    const { fence, direct, grant } = this.commands.get(cell);
    const onAir = grant !== undefined && grant.purpose !== "drill";
    return this.say(
      cell,
      { fence, armedPlan: direct?.id ?? "", grant, onAir, delivery: undefined },
      `${cell} confirms`,
    );
  }

  /** The cell's receivers measure what each stream supports. One that is granted more than that delivers nothing. */
  measure(cell, supportedBps) {
    const { plan } = this.said[cell].grant;
    const arriving = streamsOf(plan).filter(({ rateBps }, index) => rateBps <= supportedBps[index]);
    const delivery = { plan: plan.id, upBps: totalBps(arriving), downBps: 0, supportedBps };
    return this.say(cell, { delivery }, `${cell}'s links support ${supportedBps.map(mbps)}`);
  }

  operate(cell, kind, options = {}) {
    const operation = { id: String(this.lines.length), kind, force: false, ...options };
    return this.step({ kind: "operation", cell, operation }, `${kind} ${cell}${options.force ? " by force" : ""}`);
  }

  /** The only coordinator dies, and one that knows nothing but what the store has takes its place. */
  restartLeader(awayMs = 0) {
    const incidents = [...this.incidents.values()].filter(({ stage }) => stage !== "restored");
    this.coordinator = new Coordinator(testConfig(NETWORK));
    this.epoch = { counter: this.epoch.counter + 1, bootId: "next" };
    this.nowMs += awayMs;
    this.step({ kind: "stored", incidents }, "the coordinator restarts");
    this.wait(500);
  }

  /** A follower, which has heard the leader's last statuses, takes over. */
  handOver() {
    this.coordinator = new Coordinator(testConfig(NETWORK));
    const moment = { nowMs: this.nowMs, wallMs: this.nowMs + this.wallOffsetMs };
    for (const [cell, status] of this.statuses) this.coordinator.step({ kind: "status", cell, status }, moment);
    this.epoch = { counter: this.epoch.counter + 1, bootId: "next" };
    this.wait(400);
  }

  /** The RIS obeys its latest command. */
  switched() {
    const { fence, hold } = this.commands.get("r");
    this.shown = { pattern: hold?.pattern ?? DAY, holder: hold?.holder ?? "", fence };
    return this.step(this.#risState(), `r shows the ${patternName(patternId(this.shown.pattern))} pattern`);
  }

  /** An optimizer answers: each link supports 200 Mbit/s as the RIS is, and 400 when it is steered. */
  solved(cell, { basis, fence, csiMisfit } = this.requests.get(cell), name = "") {
    const directions = basis.goal?.downBps > 0 ? ["up", "down"] : ["up"];
    const slots = (rateBps) =>
      directions.map((direction) => ({
        direction,
        share: 1 / directions.length,
        streams: ["x", "y"].map((helper) => ({ cell: helper, rateBps, radioBps: rateBps, precoder: [1, 0, 0, 0] })),
      }));
    const band = { index: 0, count: 1 };
    const plans = [
      { id: `direct${name}`, slots: slots(200e6), band, patternId: patternId(basis.pattern) },
      { id: `steered${name}`, slots: slots(400e6), band, patternId: patternId(STEERED), pattern: STEERED },
    ];
    return this.step({ kind: "solved", cell, solved: { basis, plans, fence, csiMisfit } }, `${cell} is solved`);
  }

  /** A cut, up to the moment at which the cell runs its RIS plan. */
  recover(cell) {
    this.link(cell, "cut");
    this.confirm(cell);
    this.switched();
    this.confirm(cell);
  }
}

// The built command as an operator would run it: NATS servers, replicas of the roles, and the simulator.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { createLog } from "../../dist/app/log.js";
import { connectBus, realHost } from "../../dist/app/process.js";
import { sendFault } from "../../dist/bus/ask-simulator.js";
import { topics } from "../../dist/bus/topics.js";
import { parseConfig } from "../../dist/config/load.js";
import { MAIN, readMetric, startedEntry } from "../support/child-process.js";
import { launch, sparePorts, until } from "./processes.js";
import { natsCluster } from "./servers.js";

const FLOOD = fileURLToPath(new URL("flood.js", import.meta.url));

/** A cell that needs its RIS, and two helpers. Islands lie far apart, so that a cut on one costs the other nothing. */
function island(id, x_m, controller) {
  const helper = (side, y_m) => ({ id: `${id}-${side}`, x_m: x_m + 87, y_m, load_bps: 0, neighbours: [id] });
  const helpers = [helper("north", 50), helper("south", -50)];
  const cell = { id, x_m, y_m: 0, load_bps: 1e9, neighbours: helpers.map((each) => each.id), ris: `${id}-ris` };
  return { cells: [cell, ...helpers], surfaces: [{ id: cell.ris, controller, elements: 256, bits: 2 }] };
}

function configOf(servers, controller, timers) {
  const islands = [island("a", 0, controller), island("b", 5000, controller)];
  return {
    version: 1,
    bus: { servers: servers.map(({ url }) => url) },
    timers: { heartbeat_ms: 50, wait_to_restore_ms: 50, ...timers },
    cells: islands.flatMap(({ cells }) => cells),
    surfaces: islands.flatMap(({ surfaces }) => surfaces),
  };
}

export class Deployment {
  /** Every process but the servers, the dead ones included. */
  processes = [];
  /** The leader's last word on each cell. */
  statuses = new Map();
  /** The command that the next process is started from. */
  main = MAIN;
  #folder = mkdtempSync(join(tmpdir(), "ris-backhaul-system-"));
  #host;
  #flooders = [];

  /** Starts nothing yet. */
  static async plan({ servers = 3, timers = {} } = {}) {
    const it = new Deployment();
    it.nats = await natsCluster(it.#folder, servers);
    it.configFile = join(it.#folder, "config.yaml");
    it.config = configOf(it.nats.servers, `127.0.0.1:${await sparePorts(1)}`, timers);
    writeFileSync(it.configFile, JSON.stringify(it.config));
    return it;
  }

  /** One process for each entry of `roles`. All join at the first server, and learn of the others from it. */
  async start(roles, servers = this.nats.servers) {
    await this.#connect(servers);
    [this.simulator] = await Promise.all([this.#command(["simulate"]), ...roles.map((role) => this.run(role))]);
    await until("standby plans", () => ["a", "b"].every((cell) => this.statuses.get(cell)?.armed));
  }

  /** For real agents. `keys` replace those of the config. */
  async startWithoutSimulator(keys, roles) {
    this.config = { ...this.config, ...keys };
    writeFileSync(this.configFile, JSON.stringify(this.config));
    await this.#connect(this.nats.servers);
    await Promise.all(roles.map((role) => this.run(role)));
  }

  get bus() {
    return this.#host.context.bus;
  }

  async run(role) {
    return Object.assign(await this.#command(["run", "--role", role]), { role });
  }

  replicas(role) {
    return this.processes.filter((each) => each.alive && each.role === role);
  }

  leader(among = this.processes.filter(({ alive }) => alive)) {
    return until("one leader", async () => {
      const leads = await Promise.all(among.map((each) => each.metric("backhaul_leader")));
      return leads.filter(Boolean).length === 1 && among[leads.indexOf(1)];
    });
  }

  /** Cuts a cable, and returns the incident once the cell runs its grant, with the RIS. */
  async cut(cell) {
    await this.#fault("cut", cell);
    const incident = await until(`the recovery of ${cell}`, () => {
      const found = this.statuses.get(cell)?.incident;
      return found?.stage === "recovered" && found.ris !== "" && found;
    });
    await until(`traffic from ${cell}`, async () => (await this.delivered(cell)) > 0);
    return incident;
  }

  async repair(cell) {
    await this.#fault("repair", cell);
    await until(
      `the restoring of ${cell}`,
      () => (this.statuses.get(cell).incident?.stage ?? "restored") === "restored",
    );
  }

  /** The share of a cell's demand that arrives, as the simulator judges it. */
  delivered(cell) {
    return this.simulator.metric(`backhaul_simulated_survivability_ratio{cell="${cell}"}`);
  }

  /**
   * Runs `task`, and returns the least that a cut cell delivered meanwhile, as a share of what it did before. Sampling
   * could miss a short gap, so any word that the cell has lost its grant or its RIS counts as nothing delivered.
   */
  async leastDelivered(cell, task) {
    const before = await this.delivered(cell);
    let least = before;
    let running = true;
    const require = (holds) => {
      if (!holds) least = 0;
    };
    const cancels = [
      this.bus.subscribe(topics.cellState, cell, ({ onAir, grant }) => require(onAir && grant)),
      this.bus.subscribe(topics.pattern, `${cell}-ris`, ({ hold }) => require(hold?.holder === cell)),
    ];
    const sample = async () => {
      for (; running; await sleep(50)) {
        const share = await this.delivered(cell);
        least = Math.min(least, share);
      }
    };
    const work = task().finally(() => {
      running = false;
    });
    await Promise.all([work, sample()]);
    for (const cancel of cancels) cancel();
    return least / before;
  }

  /** flood.js has the kinds. Its lines are the rate that it has reached so far. */
  flood(kinds, perSecond, seconds) {
    const flooder = launch(process.execPath, [
      FLOOD,
      new URL(this.nats.servers[0].url).port,
      seconds,
      perSecond,
      ...kinds,
    ]);
    this.#flooders.push(flooder);
    return flooder;
  }

  async stop() {
    await this.#host?.abandon();
    await Promise.all([...this.#flooders, ...this.processes, ...this.nats.servers].map((each) => each.kill()));
    rmSync(this.#folder, { recursive: true, force: true });
  }

  async #connect(servers) {
    await Promise.all(servers.map((server) => server.start()));
    const config = parseConfig(this.config);
    const log = createLog("silent");
    this.#host = realHost(config, await connectBus(config, log), log);
    this.bus.subscribe(topics.status, "*", (status, cell) => this.statuses.set(cell, status));
  }

  /** A request may be lost while the bus fails over, and it is safe to repeat. */
  #fault(kind, target) {
    const ask = () => Promise.race([sendFault(this.#host.context, { kind, target }).then(() => true), sleep(100)]);
    return until(`the simulator to ${kind} ${target}`, ask, 0);
  }

  async #command(args) {
    const flags = ["--config", this.configFile, "--bus", this.nats.servers[0].url];
    const child = launch(process.execPath, [this.main, ...args, ...flags]);
    this.processes.push(child);
    const url = (await startedEntry(child)).http;
    return Object.assign(child, { url, metric: (series) => readMetric(url, series) });
  }
}

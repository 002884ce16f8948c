// The first program inside a testbed's namespaces. It builds the hosts, starts what runs on them, and is their air.
// When it ends, the kernel ends every other process in there, and with them go the hosts and their links.
import { once } from "node:events";
import { type AddressInfo, connect, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { createLog } from "../app/log.ts";
import { awaitBus, startProcess } from "../app/process.ts";
import { ConfigFile } from "../app/reload/config-file.ts";
import type { Bus } from "../bus/bus.ts";
import type { Context } from "../bus/context.ts";
import { isRisFault } from "../bus/faults.ts";
import type { CellStatus } from "../bus/messages/status.ts";
import { topics } from "../bus/topics.ts";
import type { Config } from "../config/config.ts";
import { planBps } from "../model/plan.ts";
import { serveSimulator } from "../simulation/simulator/serve.ts";
import { Simulator } from "../simulation/simulator/simulator.ts";
import { delay } from "../support/clock.ts";
import { InputError, messageOf, UnavailableError } from "../support/errors.ts";
import { quoted, someOf } from "../support/text.ts";
import { BUS_PORT, CORE_ADDRESS, CORE_HOST, type Site, sitesOf } from "./addresses.ts";
import { Air } from "./air.ts";
import { AirLinks } from "./air-links.ts";
import { BackgroundLoad } from "./background-load.ts";
import { type Description, type Operations, serveControl } from "./control.ts";
import { Folder } from "./folder.ts";
import { Network } from "./network.ts";
import { type Hardware, RealCell } from "./real-cell.ts";
import { Service, script } from "./service.ts";

/** What the supervisor tells the command that has started it. */
export type Outcome = { readonly ready: Description } | { readonly failure: string };

const ARMED_WITHIN_MS = 300_000;

const folder = new Folder(process.argv[2]!);
const statuses = new Map<string, CellStatus>();

function stop(): never {
  folder.remove();
  process.exit();
}

/** The listener was opened outside the testbed, and a socket stays in the network where it was made. */
function passDashboardOut(listener: Server, port: number): void {
  listener.on("connection", (outside: Socket) => pipeline(outside, connect(port, "127.0.0.1"), outside, () => {}));
}

function startCore({ network }: Hardware, httpPort: number): Service[] {
  const start = (name: string, command: string[]): Service =>
    new Service(network.hosts.get(CORE_HOST)!, command, folder.log(`${CORE_HOST}.${name}`));
  const home = folder.home(CORE_HOST);
  const ours = (...words: string[]): string[] => [...script("../cli/main.js"), ...words, "--config", folder.config];
  return [
    start("nats", ["nats-server", "-a", CORE_ADDRESS.ipv4, "-p", `${BUS_PORT}`, "-js", "-sd", join(home, "nats")]),
    start("roles", ours("run", "--role", "all", "--wait-for-bus", "--http", `127.0.0.1:${httpPort}`)),
    start("router", ours("router", "--state-dir", join(home, "run"))),
  ];
}

async function startAir(context: Context, bus: Bus, hardware: Hardware): Promise<Simulator> {
  const links = await AirLinks.build(hardware.network, hardware.sites);
  const simulator = new Simulator(context, bus, {
    createCell: (cell, _, world) => new RealCell(cell, world, hardware),
  });
  await new Air(context, simulator, links).listen(folder.radioSocket);
  await serveSimulator(context, simulator);
  context.bus.subscribe(topics.status, "*", (status, cell) => void statuses.set(cell, status));
  return simulator;
}

async function allArmed({ clock, config }: Context): Promise<void> {
  const deadlineMs = clock.now() + ARMED_WITHIN_MS;
  const cells = [...config.cells.values()].filter(({ neighbours }) => neighbours.length > 0);
  for (;;) {
    const waiting = cells
      .map(({ id }) => id)
      .filter((id) => !(statuses.get(id)?.armed && statuses.get(id)?.link === "up"));
    if (waiting.length === 0) return;
    if (clock.now() > deadlineMs) {
      const fault = statuses.get(waiting[0]!)?.fault ?? "the machine may be too small for this network";
      throw new UnavailableError(`${someOf(waiting)} could not be armed: ${fault}`);
    }
    await delay(clock, 50);
  }
}

function operationsOn({ network }: Hardware, simulator: Simulator): Operations {
  const cellNamed = (name: string): RealCell => {
    const cell = simulator.cells.get(name);
    if (cell) return cell as RealCell;
    throw new InputError(`the testbed has no cell ${quoted(name)}. It has ${someOf(simulator.cells.keys())}.`);
  };
  return {
    pidOf(name) {
      const host = network.hosts.get(name);
      if (host) return host.pid;
      throw new InputError(`the testbed has no host ${quoted(name)}. It has ${someOf(network.hosts.keys())}.`);
    },
    async apply(fault) {
      const cell = isRisFault(fault.kind) ? undefined : cellNamed(fault.target);
      simulator.apply(fault);
      await cell?.settled;
    },
    look(name) {
      const { plan } = cellNamed(name);
      return { status: statuses.get(name), scheduleBps: plan && planBps(plan) };
    },
    stop: () => void setImmediate(stop),
  };
}

function describe(config: Config, sites: readonly Site[], httpPort: number): Description {
  const addresses = [
    [CORE_HOST, CORE_ADDRESS] as const,
    ...sites.flatMap(({ cell, cable, user, userAddress }) => [[cell, cable] as const, [user, userAddress] as const]),
  ];
  return {
    hosts: Object.fromEntries(addresses.map(([name, { ipv4, ipv6 }]) => [name, { address: ipv4, address6: ipv6 }])),
    scale: config.forwarding!.scale,
    config: folder.config,
    dashboard: `http://127.0.0.1:${httpPort}/`,
  };
}

function failureOf(services: readonly Service[]): Promise<never> {
  return Promise.race(services.map(({ failed }) => failed)).then((cause) =>
    Promise.reject(new UnavailableError(cause)),
  );
}

async function bringUp(listener: Server): Promise<Description> {
  const httpPort = (listener.address() as AddressInfo).port;
  passDashboardOut(listener, httpPort);
  const file = new ConfigFile(folder.config);
  const config = await file.readFirst();
  const sites = sitesOf(config.cells.keys());
  const network = await Network.build(config, sites);
  const hardware = { folder, network, sites, load: new BackgroundLoad(network) };
  const coreFails = failureOf(startCore(hardware, httpPort));
  const log = createLog("info");
  const { bus, port } = (await Promise.race([awaitBus(config, log, new AbortController().signal), coreFails]))!;
  const reload = { file, roles: ["simulator"], withFlags: (same: Config) => same };
  let ready: Promise<void> | undefined;
  async function start(context: Context): Promise<void> {
    const simulator = await startAir(context, bus, hardware);
    await serveControl(folder.controlSocket, operationsOn(hardware, simulator));
    const agents = [...simulator.cells.values()].map((cell) => (cell as RealCell).agent!);
    ready = Promise.race([allArmed(context), coreFails, failureOf(agents)]);
  }
  await startProcess(config, bus, log, start, { port, reload });
  await ready;
  return describe(config, sites, httpPort);
}

// Until it is told to stay, it lives only as long as the command that has started it.
if (!process.connected) stop();
process.on("disconnect", stop);
process.on("message", (message) => message === "stay" && process.off("disconnect", stop));
process.on("SIGTERM", stop);
const [, listener] = await once(process, "message");
const outcome = await bringUp(listener).then(
  (ready): Outcome => ({ ready }),
  (error): Outcome => ({ failure: messageOf(error) }),
);
process.send!(outcome);

// One cell on a Linux host: the agent, and what joins it to the host's cable, kernel, radio and CSI folder.
import { Gauge } from "prom-client";
import type { Bus } from "../../../bus/bus.ts";
import { type Context, everyAsConfigured } from "../../../bus/context.ts";
import type { Capabilities } from "../../../bus/messages/recovery.ts";
import { StateFile } from "../../../dataplane/state-file.ts";
import { DIRECTIONS } from "../../../model/direction.ts";
import { LIMITS } from "../../../model/limits.ts";
import type { Address } from "../../../support/address.ts";
import { every } from "../../../support/clock.ts";
import { CellAgent } from "../agent.ts";
import type { Held } from "../cell.ts";
import type { Admission, Duty } from "../equipment.ts";
import { cableSigns } from "./cable-signs.ts";
import { CableWatch } from "./cable-watch.ts";
import { CsiFolder } from "./csi-folder.ts";
import { LinuxEquipment } from "./equipment.ts";
import { ExecCommand } from "./exec-command.ts";
import { Forwarder } from "./forwarder.ts";
import { IDLE, type LineVersion } from "./host-state.ts";
import { openInterface } from "./interface.ts";
import { EstimatedLoads, ForwardedLoads, type LoadBps, type Loads, type Ports } from "./loads.ts";
import { RadioCommand } from "./radio-command.ts";

export interface HostCell {
  readonly cell: string;
  readonly interface: string;
  readonly loadInterface?: string;
  readonly keepAlive?: Address;
  readonly csi: string;
  readonly csiError: number;
  readonly forward?: boolean;
  readonly stateDir: string;
  readonly radio?: string;
  readonly exec?: string;
  readonly execVersion: LineVersion;
  readonly execTimeoutMs: number;
  /** The control link, where the bus runs over the cable. */
  readonly air: Bus | undefined;
}

/** What a forwarding agent leaves for the next. */
interface Saved {
  readonly held: Held;
  readonly duty: Duty;
  readonly admissions: readonly (readonly [string, Admission])[];
  readonly loadBps: LoadBps;
  readonly cableWorks: boolean;
}

/** Polling also works where no file events come, as on a network file system. */
const CSI_LOOK_MS = 250;
const SAVE_MS = 100;
/** A load that moves by this share of the capacity is reported at once. */
const LOAD_JUMP = 0.05;

/** Runs one cell on this host until the process stops. */
export async function startHostCell(context: Context, options: HostCell): Promise<void> {
  const { bootId, clock, bus, log } = context;
  const { cell, exec: command } = options;
  const ports = {
    cable: openInterface(options.interface),
    access: options.loadInterface === undefined ? undefined : openInterface(options.loadInterface),
  };
  const csi = await CsiFolder.open({ path: options.csi, cell, error: options.csiError }, context);
  const air = options.air && bus.on(options.air);

  let agent: CellAgent | undefined;
  let cable: CableWatch | undefined;
  const measured = (): void => agent?.measured();
  const cableWorks = (): boolean => cable?.works ?? true;
  const forwarder = options.forward ? new Forwarder(context, { cell, air, cableWorks }, measured) : undefined;
  const file = forwarder && new StateFile<Saved>(options.stateDir, cell, log);
  const found = await file?.read();
  const saved = (await forwarder?.dataplane.inherited()) ? found : undefined;

  const execOptions = { cell, version: options.execVersion, timeoutMs: options.execTimeoutMs };
  const exec = command === undefined ? undefined : new ExecCommand({ ...execOptions, command }, context, measured);
  const radio = options.radio === undefined ? undefined : new RadioCommand(context, cell, options.radio, measured);
  cable = new CableWatch(cableSigns(context, options, ports.cable, forwarder), saved?.cableWorks === false);
  const loads = loadsOf(context, cell, ports, forwarder, saved);
  const followers = [radio, forwarder, exec].filter((follower) => follower !== undefined);
  const capabilities = capabilitiesOf(options);
  const wiring = { cell, capabilities, cable, loads, csi, followers, forwarder, reports: radio?.reports };
  const equipment = new LinuxEquipment(wiring, context);

  async function save(): Promise<void> {
    if (agent === undefined) return;
    const { duty, admissions } = equipment.state;
    const held = agent.snapshot();
    await file?.save({ held, duty, admissions: [...admissions], loadBps: loads.bps, cableWorks: cableWorks() });
  }
  context.onStop(async () => {
    agent?.stop();
    const saving = save();
    agent = undefined;
    // A forwarding host carries on, for the next agent. Otherwise nothing would ever end a plan or an admission.
    const last = forwarder ? undefined : IDLE;
    await Promise.all([saving, forwarder?.stop(), radio?.stop(last), exec?.stop(last)]);
  });

  if (saved) equipment.inherit({ duty: saved.duty, admissions: new Map(saved.admissions) });
  await forwarder?.dataplane.reconcile();
  const { config } = context;
  agent = new CellAgent(
    { config, cell: config.cells.get(cell)!, clock, cable: bus, air, equipment },
    bootId,
    saved?.held,
  );
  followCable(context, agent, cable, () => loads.note(equipment.state, cableWorks()));
  equipment.takeOver();
  followLoads(context, agent, cell, loads);
  followFolder(context, agent, csi);
  context.onConfigChange((changed) => {
    void csi.configChanged();
    agent?.reconfigure(changed);
  });
  if (file) every(clock, SAVE_MS, () => void save());
  registerMetrics(context, cable, equipment);
}

/** A command that takes version 1 lines can be told of one up slot, and no more. */
function capabilitiesOf({ exec, execVersion, forward = false }: HostCell): Capabilities {
  const oneSlot = exec !== undefined && execVersion === 1;
  return { maxSlots: oneSlot ? 1 : LIMITS.slots, down: !oneSlot, forwards: forward };
}

function loadsOf(context: Context, cell: string, ports: Ports, forwarder?: Forwarder, saved?: Saved): Loads {
  if (forwarder === undefined) return new EstimatedLoads(ports);
  const settings = () => {
    const { forwarding, own } = forwarder.settings;
    const { capacityBps } = context.config.cells.get(cell)!;
    return { capacityBps, scale: forwarding.scale, cableAddress: own.cable, airAddress: own.air };
  };
  return new ForwardedLoads(ports, { settings, before: saved?.loadBps ?? {} });
}

function followCable(context: Context, agent: CellAgent, cable: CableWatch, onChange: () => void): void {
  let worked = true;
  let hadCarrier = true;
  function look(): void {
    cable.tick(context.config.timers);
    const { works, carrier } = cable;
    if (worked && !works) agent.signalLost();
    if (works !== worked) onChange();
    if (carrier !== hadCarrier) context.log.info(carrier ? "carrier back" : "carrier lost");
    else if (works !== worked) context.log.info(works ? "the cable answers again" : "the cable is silent");
    worked = works;
    hadCarrier = carrier;
  }
  look();
  everyAsConfigured(context, ({ timers }) => timers.heartbeatMs, look);
}

function followLoads(context: Context, agent: CellAgent, cell: string, loads: Loads): void {
  function sample(): void {
    const before = { ...loads.bps };
    loads.sample(context.clock.now());
    const jumpBps = LOAD_JUMP * context.config.cells.get(cell)!.capacityBps;
    const moved = DIRECTIONS.map((direction) => Math.abs((loads.bps[direction] ?? 0) - (before[direction] ?? 0)));
    if (Math.max(...moved) > jumpBps) agent.loadChanged();
  }
  every(context.clock, loads.sampleEveryMs, sample, 0);
}

function followFolder({ clock, log }: Context, agent: CellAgent, folder: CsiFolder): void {
  let looking = false;
  every(clock, CSI_LOOK_MS, async () => {
    if (looking) return;
    looking = true;
    try {
      if (await folder.look()) agent.sendCsi();
    } catch (error) {
      log.error({ err: error }, "could not pass on new CSI");
    }
    looking = false;
  });
}

function registerMetrics({ metrics }: Context, cable: CableWatch, equipment: LinuxEquipment): void {
  const flag = (name: string, help: string, holds: () => boolean): Gauge =>
    new Gauge({
      name,
      help,
      registers: [metrics],
      collect() {
        this.set(Number(holds()));
      },
    });
  flag("backhaul_cell_carrier", "1 while this cell's cable has a carrier.", () => cable.carrier);
  flag("backhaul_cell_applied", "1 while the host has taken the agent's newest state.", () => equipment.applied);
}

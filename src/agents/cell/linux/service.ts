import { Gauge } from "prom-client";
import type { Bus } from "../../../bus/bus.ts";
import type { Context } from "../../../bus/context.ts";
import { csiShapeOf } from "../../../bus/csi.ts";
import type { CellConfig } from "../../../config/config.ts";
import { every } from "../../../support/clock.ts";
import { CellAgent } from "../agent.ts";
import { CsiFolder } from "./csi-folder.ts";
import { LinuxEquipment } from "./equipment.ts";
import { openInterface } from "./interface.ts";
import { runShell } from "./shell.ts";
import { type Duty, dutyToJson, IDLE, StateApplier } from "./state-applier.ts";

export interface HostCell {
  readonly cell: CellConfig;
  readonly interface: string;
  readonly loadInterface?: string;
  readonly csi: string;
  readonly csiError: number;
  readonly exec: string;
  readonly execTimeoutMs: number;
  /** The control link, where the bus runs over the cable. */
  readonly air: Bus | undefined;
}

const LOAD_WINDOW_MS = 1000;
/** Polling also works where no file events come, as on a network file system. */
const CSI_LOOK_MS = 250;

/** Runs one cell on this host until the process stops. */
export async function startHostCell(context: Context, options: HostCell): Promise<void> {
  const { bootId, config, clock, bus, log, onStop } = context;
  const { cell } = options;
  const cable = openInterface(options.interface);
  const access = options.loadInterface === undefined ? undefined : openInterface(options.loadInterface);
  const shape = csiShapeOf(config, cell.id);
  const csi = await CsiFolder.open({ path: options.csi, shape, error: options.csiError }, context);

  const applier = new StateApplier((input) => runShell(options.exec, input, options.execTimeoutMs), context);
  const onDuty = (duty: Duty): void => applier.set(dutyToJson(cell.id, duty));
  const equipment = new LinuxEquipment({ cable, access, csi, onDuty });
  const air = options.air && bus.on(options.air);
  const agent = new CellAgent({ config, cell, clock, cable: bus, air, equipment }, bootId);
  onStop(() => {
    agent.stop();
    // With the agent gone, nothing would end a plan or an admission.
    return applier.stop(dutyToJson(cell.id, IDLE));
  });

  function watchCarrier(): void {
    if (!equipment.readCarrier()) return;
    if (!equipment.keepAlive()) agent.signalLost();
    log.info({ interface: options.interface }, equipment.keepAlive() ? "carrier back" : "carrier lost");
  }
  watchCarrier();
  // An earlier agent may have died with the radio on.
  if (!agent.state.onAir) onDuty(IDLE);
  every(clock, config.timers.heartbeatMs, watchCarrier);
  every(clock, LOAD_WINDOW_MS, () => equipment.readCounters(clock.now()), 0);
  followFolder(context, csi, () => agent.sendCsi());
  registerMetrics(context, equipment, applier);
}

function followFolder({ clock, log }: Context, folder: CsiFolder, onCsi: () => void): void {
  let looking = false;
  every(clock, CSI_LOOK_MS, async () => {
    if (looking) return;
    looking = true;
    try {
      if (await folder.look()) onCsi();
    } catch (error) {
      log.error({ err: error }, "could not pass on new CSI");
    }
    looking = false;
  });
}

function registerMetrics({ metrics }: Context, equipment: LinuxEquipment, applier: StateApplier): void {
  const flag = (name: string, help: string, holds: () => boolean): Gauge =>
    new Gauge({
      name,
      help,
      registers: [metrics],
      collect() {
        this.set(Number(holds()));
      },
    });
  flag("backhaul_cell_carrier", "1 while this cell's cable has a carrier.", () => equipment.keepAlive());
  flag("backhaul_cell_applied", "1 once the --exec command has taken the newest state.", () => applier.settled);
}

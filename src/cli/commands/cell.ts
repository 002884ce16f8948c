import { Command } from "commander";
import { type HostCell, startHostCell } from "../../agents/cell/linux/service.ts";
import { createLog } from "../../app/log.ts";
import { aborted, connectBus, startProcess, stopSignal } from "../../app/process.ts";
import { LazyBus } from "../../bus/lazy-bus.ts";
import { InputError } from "../../support/errors.ts";
import { systemClock } from "../../support/system-clock.ts";
import { someOf } from "../../support/text.ts";
import { type AirFlags, airOptions, openAir } from "../air-options.ts";
import { examples, integerIn, numberIn } from "../options.ts";
import { busOption, configOf, configOption, httpOption, logLevelOption, type SystemFlags } from "../system-options.ts";

type Flags = SystemFlags & AirFlags & Omit<HostCell, "cell" | "air">;

async function runCell(id: string, flags: Flags): Promise<void> {
  const signal = stopSignal();
  const config = await configOf(flags);
  const cell = config.cells.get(id);
  if (!cell) throw new InputError(`the config has no cell "${id}". Give one of ${someOf(config.cells.keys())}.`);
  if (flags.exec.trim() === "") throw new InputError("--exec is empty. Give a command, such as cat.");
  const log = createLog(flags.logLevel ?? "info").child({ cell: id });
  const warn = (news: string): void => log.warn(news);
  const air = await openAir(flags, warn);
  try {
    const bus = new LazyBus(() => connectBus(config, log), systemClock, warn);
    const running = await startProcess(config, bus, log, (context) => startHostCell(context, { ...flags, cell, air }));
    log.info({ cluster: config.cluster, http: running.url }, "started");
    await aborted(signal);
    await running.stop();
  } finally {
    await air?.close();
  }
  log.info("stopped");
}

export const command: Command = new Command("cell")
  .description("be one cell's agent on a real Linux host, until SIGTERM")
  .argument("<cell>", "the cell's name in the config")
  .addOption(configOption().makeOptionMandatory())
  .requiredOption("--interface <name>", "the cable: its carrier is watched, and what it sends is the load")
  .option("--load-interface <name>", "take the load from what this interface receives instead")
  .requiredOption("--csi <folder>", "where problem files (.npz or .mat) with this cell's channels are dropped")
  .option("--csi-error <share>", "their RMS error, as a share of the channel's gain", numberIn(0, 1), 0)
  .requiredOption("--exec <command>", "a shell command that gets each plan and admission as JSON on standard input")
  .option("--exec-timeout-ms <ms>", "after which it is killed, and run again", integerIn(1, 600_000), 2000)
  .addOption(busOption())
  .addOption(httpOption())
  .addOption(logLevelOption("info"))
  .addHelpText(
    "after",
    examples(
      "cell cell-0 --config cluster.yaml --interface eth1 --csi csi --exec ./apply.sh",
      "cell cell-0 --config cluster.yaml --interface eth1 --csi csi --exec cat --air-listen :7400 --air-peers :7401,:7402",
    ),
  )
  .action(runCell);

for (const option of airOptions()) command.addOption(option);

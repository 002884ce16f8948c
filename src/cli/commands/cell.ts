import { Command } from "commander";
import { type HostCell, startHostCell } from "../../agents/cell/linux/service.ts";
import { InputError } from "../../support/errors.ts";
import { type AirFlags, airOptions, openAir } from "../air-options.ts";
import { stayAsAgent } from "../on-bus.ts";
import { examples, integerIn, numberIn } from "../options.ts";
import { busOption, configOption, httpOption, logLevelOption, type SystemFlags } from "../system-options.ts";

type Flags = SystemFlags & AirFlags & Omit<HostCell, "cell" | "air">;

async function runCell(id: string, flags: Flags): Promise<void> {
  if (flags.exec.trim() === "") throw new InputError("--exec is empty. Give a command, such as cat.");
  let air: HostCell["air"];
  try {
    await stayAsAgent(flags, { role: "cell", cell: id }, async (context) => {
      air = await openAir(flags, (news) => context.log.warn(news));
      await startHostCell(context, { ...flags, cell: context.config.cells.get(id)!, air });
    });
  } finally {
    await air?.close();
  }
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

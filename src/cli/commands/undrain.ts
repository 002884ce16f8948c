import { Command } from "commander";
import { moveTraffic } from "../move-traffic.ts";
import { examples } from "../options.ts";
import { busOption, cellName, clusterOption, configOption, type SystemFlags } from "../system-options.ts";

export const command: Command = new Command("undrain")
  .description("move a drained cell's traffic back, and return when its cable carries it")
  .argument("<cell>", "the cell's name", cellName)
  .addOption(configOption())
  .addOption(busOption())
  .addOption(clusterOption())
  .addHelpText("after", examples("undrain cell-0 --config examples/config.yaml"))
  .action(async (cell: string, flags: SystemFlags) => {
    await moveTraffic(flags, cell, { kind: "undrain" });
    console.log(`${cell} is on its cable.`);
  });

import { Command } from "commander";
import { incidentView } from "../../gateway/dashboard/view.ts";
import { incidentText } from "../incident-report.ts";
import { examples } from "../options.ts";
import { busOption, clusterOption, configOption, type SystemFlags } from "../system-options.ts";
import { idArgument, incidentNamed, readLog } from "./read-log.ts";

export const show: Command = new Command("show")
  .description("show one incident: what detected it, what was lost, and each change with its cause")
  .addArgument(idArgument())
  .option("--json", "print one JSON object")
  .addOption(configOption())
  .addOption(busOption())
  .addOption(clusterOption())
  .addHelpText("after", examples("incidents show 20300131T220000123Z-cell-0 --config examples/config.yaml"))
  .action(async (id: string) => {
    const flags = show.optsWithGlobals<SystemFlags & { json?: boolean }>();
    const view = incidentView(await readLog(flags, (store, cluster) => incidentNamed(store, cluster, id)));
    console.log(flags.json ? JSON.stringify(view, null, 2) : incidentText(view));
  });

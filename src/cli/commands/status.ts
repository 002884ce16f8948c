import { Command } from "commander";
import { snapshot, snapshotUnknown } from "../../app/snapshot.ts";
import { visit } from "../on-bus.ts";
import { examples } from "../options.ts";
import { statusText } from "../status-report.ts";
import { busOption, clusterOption, configOption, type SystemFlags } from "../system-options.ts";

export const command: Command = new Command("status")
  .description("show each cell, what it would keep through a cut, and the open incidents")
  .option("--json", "print one JSON object")
  .addOption(configOption())
  .addOption(busOption())
  .addOption(clusterOption())
  .addHelpText(
    "after",
    examples("status --config examples/config.yaml", "status --bus nats://127.0.0.1:4222 --cluster default --json"),
  )
  .action(async (flags: SystemFlags & { json?: boolean }) => {
    const view = await visit(flags, flags.config === undefined ? snapshotUnknown : snapshot);
    console.log(flags.json ? JSON.stringify(view) : statusText(view));
  });

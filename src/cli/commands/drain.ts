import { Command } from "commander";
import { MAX_DRAIN_MS } from "../../bus/operate.ts";
import { duration } from "../../support/text.ts";
import { moveTraffic } from "../move-traffic.ts";
import { examples } from "../options.ts";
import { mbps } from "../radio-text.ts";
import { busOption, cellName, clusterOption, configOption, type SystemFlags } from "../system-options.ts";
import { durationUpTo } from "../time-options.ts";

export const command: Command = new Command("drain")
  .description("move a cell's traffic to the air, and return when its cable may be pulled")
  .argument("<cell>", "the cell's name", cellName)
  .option("--for <time>", "end the drain by itself after this long", durationUpTo(MAX_DRAIN_MS, "365d"))
  .option("--force", "drain although the demand would not fit")
  .addOption(configOption())
  .addOption(busOption())
  .addOption(clusterOption())
  .addHelpText("after", "\nIt exits 1 if the drain is refused.")
  .addHelpText("after", examples("drain cell-0 --for 2h --config examples/config.yaml"))
  .action(async (cell: string, flags: SystemFlags & { for?: number; force?: boolean }) => {
    const request = { kind: "drain", force: flags.force, forMs: flags.for } as const;
    const { plannedBps, deliveredBps } = await moveTraffic(flags, cell, request);
    const delivered = deliveredBps === undefined ? "delivery is unverified" : `${mbps(deliveredBps)} delivered`;
    const end =
      flags.for === undefined ? `End it with "ris-backhaul undrain ${cell}"` : `It ends in ${duration(flags.for)}`;
    console.log(
      `${cell} is drained, and its cable may be pulled: ${mbps(plannedBps)} granted, and ${delivered}.\n${end}.`,
    );
  });

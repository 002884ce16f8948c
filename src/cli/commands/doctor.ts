import { Command } from "commander";
import { diagnose } from "../../app/doctor/doctor.ts";
import type { Finding } from "../../app/doctor/finding.ts";
import { exitSoon } from "../exit-soon.ts";
import { examples } from "../options.ts";
import { busOption, configOf, configOption, type SystemFlags } from "../system-options.ts";

function findingsText(findings: readonly Finding[]): string {
  const width = Math.max(...findings.map(({ subject }) => subject.length));
  const lines = findings.map(
    ({ level, subject, message, fix }) =>
      `${level.padEnd(8)} ${subject.padEnd(width)}  ${message}${fix ? `. ${fix}` : ""}`,
  );
  return lines.join("\n");
}

export const command: Command = new Command("doctor")
  .description("check the config, the bus, and each process, cell and controller, and say what to fix")
  .addOption(configOption().makeOptionMandatory())
  .addOption(busOption())
  .option("--json", "print one JSON object")
  .addHelpText("after", examples("doctor --config examples/config.yaml"))
  .action(async (flags: SystemFlags & { json?: boolean }) => {
    const findings = await diagnose(await configOf(flags));
    const healthy = findings.every(({ level }) => level !== "problem");
    console.log(flags.json ? JSON.stringify({ healthy, findings }) : findingsText(findings));
    if (!healthy) process.exitCode = 1;
    exitSoon();
  });

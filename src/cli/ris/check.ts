import { Command } from "commander";
import { stopSignal } from "../../app/process.ts";
import { type CheckOptions, checkController, type Finding } from "../../ris/conformance/check.ts";
import type { Surface } from "../../ris/controller.ts";
import { UnavailableError } from "../../support/errors.ts";
import { counted } from "../../support/text.ts";
import { examples } from "../options.ts";
import { type ControllerFlags, UNVERIFIED, withControllerOptions, withSurface } from "./controller-options.ts";

function lineOf({ rule, result, detail }: Finding): string {
  return `${result === "fail" ? "FAIL" : result}  ${rule}${detail === undefined ? "" : `: ${detail}`}`;
}

async function checkAndReport(surface: Surface, options: CheckOptions): Promise<void> {
  const signal = stopSignal();
  const { findings, verified } = await checkController(surface, { ...options, signal });
  console.log(findings.map(lineOf).join("\n"));
  if (signal.aborted) throw new UnavailableError("the check was interrupted. Run it again.");
  const count = (wanted: Finding["result"]): number => findings.filter(({ result }) => result === wanted).length;
  if (count("fail") > 0) {
    throw new UnavailableError(
      `the controller breaks ${counted(count("fail"), "rule")}. controller.proto has the contract.`,
    );
  }
  console.log(
    `\n${count("pass")} passed, ${count("skip")} skipped.${verified ? "" : ` The patterns are ${UNVERIFIED}.`}`,
  );
}

export const check: Command = withControllerOptions(
  new Command("check")
    .description("test anyone's controller against the contract, and leave its pattern as it was")
    .option(
      "--new-epoch",
      "also move every element, and try newer epochs. A cluster's leader must then take a higher one",
    ),
)
  .addHelpText("after", examples("ris check --controller 127.0.0.1:50051"))
  .action((flags: ControllerFlags & { newEpoch?: true }) =>
    withSurface(flags, (surface, named) =>
      checkAndReport(surface, { newEpoch: flags.newEpoch, unknownSurface: named("no-such-surface") }),
    ),
  );

import { Command } from "commander";
import { readPattern } from "../../files/pattern-file.ts";
import { withStuck } from "../../model/pattern.ts";
import { heldError } from "../../ris/conformance/probe.ts";
import type { Surface } from "../../ris/controller.ts";
import { UnavailableError } from "../../support/errors.ts";
import { counted, someOf } from "../../support/text.ts";
import { examples } from "../options.ts";
import { type ControllerFlags, UNVERIFIED, withControllerOptions, withSurface } from "./controller-options.ts";

async function setFrom(path: string, surface: Surface): Promise<void> {
  const description = await surface.describe();
  const pattern = await readPattern(path, description);
  // A board that is known to be away must not be left a pattern to show, unannounced, when it returns.
  await surface.read();
  const { reading, refused } = await surface.setDayPattern(pattern);
  if (refused || reading.holder !== "") throw heldError(reading);
  const wanted = withStuck(pattern, description.stuck);
  const wrong = [...wanted.keys()].filter((element) => reading.pattern[element] !== wanted[element]);
  if (wrong.length > 0) {
    const which = `${counted(wrong.length, "element")}: ${someOf(wrong.map(String))}`;
    throw new UnavailableError(
      `the read-back differs at ${which}. Check the board, or list them as dead in its profile.`,
    );
  }
  const dead = description.stuck.length > 0 ? ` (${description.stuck.length} dead)` : "";
  console.log(
    `Set ${counted(pattern.length, "element")}${dead}, ${reading.verified ? "confirmed by read-back" : UNVERIFIED}.`,
  );
}

export const set: Command = withControllerOptions(
  new Command("set")
    .description("set a surface's day pattern, and fail unless the board confirms it")
    .requiredOption("--pattern <file>", "a plan from `solve --out`, rows of digits, or hex"),
)
  .addHelpText("after", examples("ris set --controller 127.0.0.1:50051 --pattern examples/ris/stripes.txt"))
  .action((flags: ControllerFlags & { pattern: string }) =>
    withSurface(flags, (surface) => setFrom(flags.pattern, surface)),
  );

import { styleText } from "node:util";
import { Command } from "commander";
import type { Description, Reading } from "../../bus/messages/controller.ts";
import { counted, someOf } from "../../support/text.ts";
import { examples } from "../options.ts";
import { type ControllerFlags, UNVERIFIED, withControllerOptions, withSurface } from "./controller-options.ts";

/** For a controller that does not say: the squarest grid with full rows. */
function likelyColumns(elements: number): number {
  let columns = Math.ceil(Math.sqrt(elements));
  while (elements % columns > 0) columns++;
  return columns;
}

/** In the form that `ris set` reads. A terminal shows the upper half of the states in reverse video. */
function draw({ stateCount, stuck, columns: stated }: Description, { pattern, holder, verified }: Reading): string {
  const columns = stated || likelyColumns(pattern.length);
  const shaded = process.stdout.isTTY && process.stdout.hasColors();
  const cells = Array.from(pattern, (state) => {
    const cell = `${state}`.padStart(`${stateCount - 1}`.length + 1);
    return shaded && 2 * state >= stateCount ? styleText("inverse", cell) : cell;
  });
  const rows = Array.from({ length: Math.ceil(pattern.length / columns) }, (_, row) =>
    cells.slice(row * columns, (row + 1) * columns).join(""),
  );
  const job = holder === "" ? "day pattern" : `held for ${JSON.stringify(holder)}`;
  return [
    `# ${counted(pattern.length, "element")} of ${stateCount} states, ${job}, ${verified ? "read back from the board" : UNVERIFIED}`,
    ...(stuck.length > 0 ? [`# dead: ${someOf(stuck.map(({ element }) => `${element}`))}`] : []),
    ...rows,
  ].join("\n");
}

function toJson({ elements, columns, stateCount, states, stuck, switchMs }: Description, reading: Reading): string {
  return JSON.stringify({
    elements,
    columns: columns ?? null,
    state_count: stateCount,
    states: states.map(({ re, im }) => [re, im]),
    dead: stuck,
    switch_ms: switchMs,
    pattern: [...reading.pattern],
    day_pattern: [...reading.dayPattern],
    verified: reading.verified,
    holder: reading.holder || null,
  });
}

export const get: Command = withControllerOptions(
  new Command("get").description("draw the pattern that a surface shows"),
)
  .option("--json", "print the description and the reading as one JSON object")
  .addHelpText(
    "after",
    examples("ris get --controller 127.0.0.1:50051", "ris get --controller 127.0.0.1:50051 > pattern.txt"),
  )
  .action((flags: ControllerFlags & { json?: true }) =>
    withSurface(flags, async (surface) =>
      console.log((flags.json ? toJson : draw)(await surface.describe(), await surface.read())),
    ),
  );

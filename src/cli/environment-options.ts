// The flags that change a preset's channel model.
import { Option } from "commander";
import { LIMITS } from "../model/limits.ts";
import { type Environment, PRESET_NAMES, PRESETS } from "../radio/environment.ts";
import { integerIn, numberIn } from "./options.ts";

/** Commander turns each flag into the name of its field in `Environment`. */
const ENVIRONMENT_FLAGS: readonly (readonly [flag: string, meaning: string, parse: (text: string) => number])[] = [
  ["--antennas <count>", "N, at every cell", integerIn(1, LIMITS.antennas)],
  ["--rx-antennas <count>", "Nr, at the neighbours (default: as --antennas)", integerIn(1, LIMITS.antennas)],
  ["--elements <count>", "M, of the RIS", integerIn(0, LIMITS.elements)],
  ["--neighbours <count>", "L", integerIn(1, LIMITS.neighbours)],
  ["--capacity-bps <rate>", "C0, of each cable", numberIn(1, 1e15)],
  ["--bandwidth-hz <hz>", "B", numberIn(1, 1e12)],
  ["--power-w <watts>", "Pmax", numberIn(0, 1e6)],
  ["--noise-w <watts>", "σ²", numberIn(1e-30, 1e6)],
  ["--carrier-hz <hz>", "fc", numberIn(1e6, 1e13)],
  ["--rician-db <db>", "κ, to and from the RIS", numberIn(-100, 100)],
  ["--spacing-m <metres>", "d0, between adjacent cells", numberIn(1, 1e5)],
  ["--ris-distance-m <metres>", "from the cut cell to the RIS", numberIn(1, 1e5)],
  ["--extra-loss-db <db>", "between cells, beyond their path loss", numberIn(0, 300)],
  ["--direct-exponent <n>", "of path loss between cells", numberIn(0, 10)],
  ["--ris-exponent <n>", "of path loss to and from the RIS", numberIn(0, 10)],
];

function environmentOption([flag, meaning, parse]: (typeof ENVIRONMENT_FLAGS)[number]): Option {
  const option = new Option(flag, meaning).argParser(parse);
  const values = PRESET_NAMES.map((preset) => PRESETS[preset][option.attributeName() as keyof Environment]);
  const shown = values.map((value) =>
    value !== undefined && value >= 1e6 ? value.toExponential().replace("+", "") : value,
  );
  const byPreset = PRESET_NAMES.map((preset, index) => `${preset}: ${shown[index]}`).join(", ");
  if (values[0] !== undefined)
    option.description += ` (${new Set(values).size > 1 ? byPreset : `default: ${shown[0]}`})`;
  return option;
}

export function environmentOptions(): Option[] {
  return ENVIRONMENT_FLAGS.map(environmentOption);
}

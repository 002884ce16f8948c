import { Command, Option } from "commander";
import { writeProblem } from "../../files/problem-file.ts";
import type { Complex } from "../../model/complex.ts";
import { type Environment, PRESET_NAMES, PRESETS, type PresetName } from "../../radio/environment.ts";
import { generateProblem, type Scenario } from "../../radio/generate.ts";
import { LAYOUTS, type Layout } from "../../radio/layout.ts";
import { hotspot, TRAFFIC_PATTERNS, type Traffic, type TrafficName } from "../../radio/traffic.ts";
import { environmentOptions } from "../environment-options.ts";
import { examples, numberIn, seed } from "../options.ts";
import { bitsOption, stateList, withBits } from "../radio-options.ts";
import { describeProblem } from "../radio-text.ts";
import { describeDemand } from "../schedule-text.ts";

interface Flags extends Partial<Environment>, Partial<Traffic> {
  out: string;
  preset: PresetName;
  seed: number;
  traffic: TrafficName;
  eta: number;
  downEta?: number;
  layout: Layout;
  risBearingDeg?: number;
  bits?: number;
  states?: Complex[];
}

function radians(degrees: number): number {
  return (degrees * Math.PI) / 180;
}

function scenarioOf(flags: Flags): Scenario {
  const {
    out,
    preset,
    seed,
    traffic,
    eta,
    downEta,
    alpha,
    gamma,
    sigma,
    layout,
    risBearingDeg,
    bits,
    states,
    ...changes
  } = flags;
  const pattern = TRAFFIC_PATTERNS[traffic](eta);
  return {
    environment: { ...PRESETS[preset], ...changes },
    traffic: { eta, alpha: alpha ?? pattern.alpha, gamma: gamma ?? pattern.gamma, sigma: sigma ?? pattern.sigma },
    downEta,
    layout,
    risBearingRad: risBearingDeg === undefined ? undefined : radians(risBearingDeg),
    states,
  };
}

const HOTSPOT = hotspot(0.8);

export const command: Command = new Command("generate")
  .description("draw a problem from the paper's channel and traffic models, and save it")
  .requiredOption("--out <file>", "where to save it: a name that ends in .npz or .mat")
  .addOption(
    new Option("--preset <name>", "Table I as printed, or a fit to the paper's results")
      .choices(PRESET_NAMES)
      .default("blocked"),
  )
  .option("--seed <n>", "the same seed and flags give the same file", seed, 0)
  .addOption(bitsOption().conflicts("states"))
  .option("--states <list>", "an element's states as modulus@degrees, such as 0.55@0,0.58@120", stateList)
  .addOption(
    new Option("--layout <name>", "where the cut cell sits in the hexagonal grid").choices(LAYOUTS).default("edge"),
  )
  .option(
    "--ris-bearing-deg <angle>",
    "anticlockwise from east, where the neighbours are (default: random)",
    numberIn(-360, 360),
  )
  .optionsGroup("Traffic (equation 19):")
  .addOption(
    new Option("--traffic <name>", "the pattern of the loads")
      .choices(Object.keys(TRAFFIC_PATTERNS))
      .default("hotspot"),
  )
  .option("--eta <share>", "η, the cut cell's load up", numberIn(0, 1), HOTSPOT.eta)
  .option("--down-eta <share>", "η for the load down, which `solve --schedule` carries (default: none)", numberIn(0, 1))
  .option("--alpha <share>", `α, the hotspot's strength (hotspot: ${HOTSPOT.alpha}, uniform: 0)`, numberIn(0, 1))
  .option("--gamma <n>", `γ, its decay with distance (default: ${HOTSPOT.gamma})`, numberIn(0, 100))
  .option("--sigma <share>", `σχ, the standard deviation of a load (default: ${HOTSPOT.sigma})`, numberIn(0, 1))
  .addHelpText(
    "after",
    examples(
      "generate --out problem.npz",
      "generate --out problem.mat --preset paper --antennas 2 --eta 0.4 --seed 7",
      "generate --out both-ways.npz --eta 0.2 --down-eta 0.8",
    ),
  )
  .action(async (flags: Flags) => {
    const problem = withBits(generateProblem(scenarioOf(flags), flags.seed), flags.bits);
    await writeProblem(flags.out, problem);
    console.log(`Saved ${flags.out}: ${describeProblem(problem)}, and a demand of ${describeDemand(problem)}.`);
  });

for (const option of environmentOptions()) command.addOption(option.helpGroup("Table I, and what it leaves out:"));

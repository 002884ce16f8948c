import { Command, Option } from "commander";
import { parseHex } from "../../files/hex.ts";
import { readInput } from "../../files/read.ts";
import { KPM_VERSIONS } from "../../gateway/e2/asn/kpm.ts";
import { decodeIndication } from "../../gateway/e2/indication.ts";
import { indicationJson, indicationText } from "../e2/describe.ts";
import { examples } from "../options.ts";

const MAX_INPUT_BYTES = 8 * 2 ** 20;
const EXAMPLES = examples(
  "e2 decode <examples/e2/indication.hex",
  "e2 decode --kpm 3 --json <examples/e2/indication.hex",
);

const decode: Command = new Command("decode")
  .description("show a RIC indication: a whole E2AP PDU, as hex on standard input")
  .addOption(
    new Option("--kpm <version>", "refuse any other version; by default, the header tells").choices(
      KPM_VERSIONS.map(String),
    ),
  )
  .option("--json", "print one JSON object")
  .addHelpText("after", EXAMPLES)
  .action(async ({ kpm, json }: { kpm?: string; json?: boolean }) => {
    if (process.stdin.isTTY) console.error("Paste the hex, and end with Ctrl-D.");
    const version = KPM_VERSIONS.find((each) => String(each) === kpm);
    const indication = decodeIndication(parseHex(await readInput(MAX_INPUT_BYTES)), version);
    console.log(json ? JSON.stringify(indicationJson(indication)) : indicationText(indication, Date.now()));
  });

export const command: Command = new Command("e2")
  .description("read what a RAN reports over E2SM-KPM")
  .addCommand(decode)
  .addHelpText("after", EXAMPLES);

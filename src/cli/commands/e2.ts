import { Command, Option } from "commander";
import { readInput } from "../../files/read.ts";
import { KPM_VERSIONS, type KpmVersion } from "../../gateway/e2/asn/kpm.ts";
import { decodeIndication, decodeMessage } from "../../gateway/e2/indication.ts";
import { parseBytes } from "../e2/bytes.ts";
import { type Decoded, indicationJson, indicationText } from "../e2/describe.ts";
import { examples } from "../options.ts";

const MAX_INPUT_BYTES = 8 * 2 ** 20;
const EXAMPLES = examples(
  "e2 decode <examples/e2/indication.hex",
  "e2 decode --kpm 3 --json <examples/e2/indication.hex",
);

/** The first byte of a KPM message in format 1 that lists its measurements or its granularity. No E2AP PDU starts so. */
const MESSAGE_STARTS = [0x04, 0x08, 0x0c];

function decodePduOrMessage(bytes: Uint8Array, version: KpmVersion | undefined): Decoded {
  if (MESSAGE_STARTS.includes(bytes[0]!)) return { reports: decodeMessage(bytes) };
  try {
    return decodeIndication(bytes, version);
  } catch (pduError) {
    try {
      return { reports: decodeMessage(bytes) };
    } catch {
      throw pduError;
    }
  }
}

const decode: Command = new Command("decode")
  .description(
    "show a RIC indication, or a bare KPM message, from hex, a hex dump, Python bytes or decimal bytes on standard input",
  )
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
    const indication = decodePduOrMessage(parseBytes(await readInput(MAX_INPUT_BYTES)), version);
    const nowMs = Date.now();
    console.log(json ? JSON.stringify(indicationJson(indication, nowMs)) : indicationText(indication, nowMs));
  });

export const command: Command = new Command("e2")
  .description("read what a RAN reports over E2SM-KPM")
  .addCommand(decode)
  .addHelpText("after", EXAMPLES);

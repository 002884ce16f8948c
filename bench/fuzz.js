// Seeded damage to what our own parsers read. The tests do a little of this; here it is done at length, and timed.
import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { parseBytes } from "../dist/cli/e2/bytes.js";
import { decodeNpy, encodeNpy } from "../dist/files/npy.js";
import { damaged, startingAt } from "../dist/files/numeric-array.js";
import { decodeProblem } from "../dist/files/problem-file.js";
import { decodePacket, encodePacket } from "../dist/gateway/bfd/packet.js";
import { decodeIndication } from "../dist/gateway/e2/indication.js";
import { parseJson } from "../dist/gateway/json.js";
import { encodeFrame, Framer } from "../dist/gateway/rmr/frame.js";
import { pythonLiteralToJson } from "../dist/gateway/ves/python-literal.js";
import { InputError } from "../dist/support/errors.js";
import { Random } from "../dist/support/random.js";
import { report } from "./support/system.js";

const RUNS = Number(process.env.RUNS ?? 100_000);
const EDGES = [0, 1, 0x7f, 0x80, 0xc4, 0xff];

const fixture = (path) => readFileSync(new URL(`../test/${path}`, import.meta.url));
const problems = (...names) => names.map((name) => fixture(`files/fixtures/problems/${name}`));
const indications = JSON.parse(fixture("gateway/e2/fixtures/vectors.json")).indications.map(({ hex }) =>
  Buffer.from(hex, "hex"),
);
const discriminators = { myDiscriminator: 1, yourDiscriminator: 2 };
const packet = {
  diagnostic: 0,
  state: "up",
  detectMult: 3,
  ...discriminators,
  desiredMinTxUs: 1e4,
  requiredMinRxUs: 1e4,
};

const PARSERS = {
  PER: [indications, decodeIndication],
  RMR: [[encodeFrame({ type: 12_050, payload: indications[0] })], (bytes) => [...new Framer().push(bytes)]],
  "Pasted bytes": [
    ["offset-dump", "python-bytes", "decimal-bytes"].map((name) => fixture(`cli/e2/fixtures/${name}.txt`)),
    (bytes) => parseBytes(bytes.toString()),
  ],
  "VES in Python's notation": [
    [fixture("gateway/fixtures/ves-python-repr.txt")],
    (bytes) => parseJson(pythonLiteralToJson(bytes.toString()), "the body"),
  ],
  BFD: [[encodePacket(packet)], decodePacket],
  ".npz": [problems("plain.npz", "compressed.npz", "zip64.npz", "streamed.npz"), decodeProblem],
  // Inside an archive, the checksum would stop all damage before it got this far.
  ".npy": [
    [encodeNpy({ shape: [2, 3], re: new Float64Array(6), im: new Float64Array(6) })],
    (bytes) => startingAt(0, () => decodeNpy("direct", bytes, (fault) => damaged("direct", 0, fault))),
  ],
  ".mat": [problems("octave-v6.mat", "octave-v7.mat", "scipy.mat"), decodeProblem],
};

function damage(seed, random) {
  const below = (limit) => random.below(limit);
  const bytes = Buffer.from(seed.subarray(0, below(8) === 0 ? below(seed.length) : undefined));
  for (let edits = 1 + below(4); edits > 0; edits--) {
    const at = below(bytes.length);
    bytes.fill(below(2) ? below(256) : random.pick(EDGES), at, Math.min(bytes.length, at + random.pick([1, 1, 1, 4])));
  }
  return bytes;
}

async function fuzz(name, seeds, parse) {
  const random = new Random(name);
  const tally = { crashes: 0, refused: 0, placed: 0, worstMs: 0 };
  for (let run = 0; run < RUNS; run++) {
    // zlib lets go of a failed stream only on the next turn of the event loop.
    await setImmediate();
    const bytes = damage(random.pick(seeds), random);
    const startMs = performance.now();
    try {
      parse(bytes);
    } catch (error) {
      if (error instanceof InputError) tally.refused++;
      else if (tally.crashes++ === 0) console.error(name, bytes.toString("hex", 0, 2000), error);
      if (/ byte \d+/.test(error.message)) tally.placed++;
    }
    tally.worstMs = Math.max(tally.worstMs, performance.now() - startMs);
  }
  return tally;
}

console.log(`\nFuzzing: ${RUNS} damaged inputs for each parser`);
const startKib = process.resourceUsage().maxRSS;
for (const [name, [seeds, parse]] of Object.entries(PARSERS)) {
  const { crashes, refused, placed, worstMs } = await fuzz(name, seeds, parse);
  const what = `${name}: ${refused} refused, ${placed} with an offset, worst ${worstMs.toFixed(0)} ms`;
  report(what, `${crashes} crashes`, "0", crashes === 0);
}
const growth = process.resourceUsage().maxRSS / startKib;
report("peak memory ÷ that before", `${growth.toFixed(1)}×`, "≤ 3×", growth <= 3);

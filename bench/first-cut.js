// A process's first cut, as `demo` shows it. Cables are cut rarely, so the first cut is the one that counts.
import { execFileSync } from "node:child_process";
import { mean } from "./support/measure.js";
import { MAIN, quantile, report } from "./support/system.js";

const RUNS = Number(process.env.RUNS ?? 20);
const TARGET_MS = 50;

const stories = Array.from({ length: RUNS }, (_, index) =>
  JSON.parse(
    execFileSync(process.execPath, [MAIN, "demo", "--json", "--seed", String(index + 1)], { encoding: "utf8" }),
  ),
);
const timesMs = stories.map((story) => story.recovery_ms);
const within = timesMs.filter((ms) => ms <= TARGET_MS).length;
const meanOf = (key) => mean(stories.map((story) => story[key])).toFixed(2);

console.log(`\nThe demo in ${RUNS} new processes, one seed each`);
report(`first cuts within ${TARGET_MS} ms`, `${within} of ${RUNS}`, "19 of 20", within >= 0.95 * RUNS);
report(
  "recovery_ms, median and worst",
  [0.5, 1].map((share) => `${quantile(timesMs, share).toFixed(1)} ms`).join(", "),
);
report("mean survivability, with the RIS and without", `${meanOf("survivability")}, ${meanOf("survivability_no_ris")}`);

// The audit of 1,000 cells, and of ten times as many, as a user runs it.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../dist/support/random.js";
import { MAIN, report, scratchFolder } from "./support/system.js";

const folder = scratchFolder();

function secondsFor(cells, spacingM, flags) {
  const random = new Random(cells);
  const sideM = spacingM * Math.sqrt(cells);
  const path = join(folder, "sites.csv");
  const row = (_, index) => [index, sideM * random.uniform(), sideM * random.uniform(), 300 + random.below(650)];
  writeFileSync(path, ["id,x_m,y_m,load_mbps", ...Array.from({ length: cells }, row)].join("\n"));
  const outputs = ["--out", join(folder, "report.html"), "--csv", join(folder, "report.csv")];
  const startMs = performance.now();
  execFileSync(process.execPath, [MAIN, "audit", "--sites", path, ...outputs, ...flags], { stdio: "ignore" });
  return (performance.now() - startMs) / 1000;
}

for (const [what, spacingM, flags] of [
  ["100 m apart, with no RIS", 100, []],
  ["500 m apart, where nearly every draw needs its RIS", 500, ["--assume-ris"]],
]) {
  console.log(`\nAudit: ${what}`);
  const [small, large] = [1000, 10_000].map((cells) => secondsFor(cells, spacingM, flags));
  report("1,000 cells", `${small.toFixed(1)} s`, "< 30 s", small < 30);
  report("10,000 cells ÷ 1,000", `${(large / small).toFixed(1)}×`, "≤ 12×", large <= 12 * small);
}

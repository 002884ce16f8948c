// What it costs to refuse a file that is past a limit, and whether reading grows in step with size below the limits.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { report, scratchFolder } from "./support/system.js";

const folder = scratchFolder();

const READERS = {
  sites: ["files/sites/sites.js", "readSites(path, 5)"],
  config: ["config/load.js", "readConfig(path)"],
};

/** Reads the content in a process of its own, whose CPU time and peak memory are then the reading's. */
function costOf(reader, content) {
  const [module, call] = READERS[reader];
  const path = join(folder, "input");
  writeFileSync(path, reader === "sites" ? gzipSync(content, { level: 1 }) : content);
  const script = `
    const reader = await import(${JSON.stringify(new URL(`../dist/${module}`, import.meta.url))});
    const path = process.argv[1];
    const before = process.cpuUsage();
    const error = await reader.${call}.then(() => undefined, (thrown) => thrown);
    const { user, system } = process.cpuUsage(before);
    const peakKb = Number(/VmHWM:\\s*(\\d+)/.exec(process.getBuiltinModule("fs").readFileSync("/proc/self/status"))[1]);
    console.log(JSON.stringify({ seconds: (user + system) / 1e6, megabytes: peakKb / 1024, error: error?.name }));`;
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "--eval", script, path]));
}

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
const kml = (content) => `<kml>${content}</kml>`;

console.log("\nFiles: past a limit");
for (const [what, reader, content] of [
  ["a CSV row of 60 million commas", "sites", () => `id,lat,lon\n${",".repeat(6e7)}`],
  ["60 million blank lines", "sites", () => `id,lat,lon${"\r".repeat(6e7)}`],
  ["a million blank rows, then too many", "sites", () => `x_m,y_m${"\n".repeat(9e5)}${"1,1\n".repeat(1.1e5)}`],
  [
    "wide CSV rows, too many",
    "sites",
    () => `x_m,y_m${",a".repeat(88)}\n${`1,1${",abc12".repeat(88)}\n`.repeat(1.1e5)}`,
  ],
  ["one CSV field of 60 MB", "sites", () => `id,lat,lon\n${"a".repeat(6e7)}`],
  ["30 million padded letters", "sites", () => `id,lat,lon\n${"a\0".repeat(3e7)}`],
  ["20 million empty features", "sites", () => `{"features":[${"{},".repeat(2e7)}{}]}`],
  ["1.9 million empty features", "sites", () => `{"features":[${"{},".repeat(1.9e6)}{}]}`],
  ["5 million placemarks", "sites", () => kml("<Placemark/>".repeat(5e6))],
  ["KML of 15 million tags", "sites", () => kml("<a/>".repeat(1.5e7))],
  ["4 MB of nested YAML lists", "config", () => "[".repeat(4e6)],
  ["one YAML list of 4 MB", "config", () => `cells: [${"1,".repeat(2e6)}]`],
  ["4 MB of short YAML lists", "config", () => `cells:\n${`- [${"1,".repeat(100)}]\n`.repeat(2e4)}`],
  ["450,000 YAML faults", "config", () => `cells:\n${`- [${",".repeat(100)}]\n`.repeat(4500)}`],
  ["2 million wrong escapes", "config", () => `a: "${"\\q".repeat(2e6)}"`],
  ["4 MB of YAML dashes", "config", () => `${"- ".repeat(50)}1\n`.repeat(4e4)],
  ["4 MB of YAML keys", "config", () => `- a:\n${"  b:\n".repeat(100)}`.repeat(8000)],
  [
    "aliases to wrong values",
    "config",
    () => `version: 1\ncells: [&c {id: a, neighbours: [${"[],".repeat(90)}]}${",*c".repeat(9999)}]`,
  ],
]) {
  const { seconds, megabytes, error } = costOf(reader, content());
  const met = error === "InputError" && seconds < 5 && megabytes < 500;
  report(what, `${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`, "refused in < 5 s, 500 MB", met);
}

console.log("\nFiles: ten times the size");
for (const [what, reader, count, content] of [
  ["unknown keys in a config", "config", 6000, (n) => `version: 1\n${lines(n, (i) => `key${i}: 1`)}`],
  [
    "cells at one position in a config",
    "config",
    1000,
    (n) => `version: 1\ncells:\n${lines(n, (i) => `- { id: c${i}, x_m: 0, y_m: 0 }`)}`,
  ],
  [
    "aliases in a config",
    "config",
    1000,
    (n) => `version: 1\ncells:\n${lines(n, (i) => `- { id: c${i}, priority: ${i ? "*p" : "&p 1"} }`)}`,
  ],
  ["sites on one mast", "sites", 10_000, (n) => `x_m,y_m\n${lines(n, (i) => `${i * 1e-4},0`)}`],
  [
    "sites with one name",
    "sites",
    10_000,
    (n) => `name,lat,lon\n${lines(n, (i) => `a,${(i % 300) / 1000},${Math.floor(i / 300) / 1000}`)}`,
  ],
  [
    "placemarks",
    "sites",
    10_000,
    (n) => kml(lines(n, (i) => `<Placemark><Point><coordinates>${i / 1000},0</coordinates></Point></Placemark>`)),
  ],
]) {
  const [small, large] = [count, 10 * count].map((size) => costOf(reader, content(size)).seconds);
  report(what, `${(large / small).toFixed(1)}×, to ${large.toFixed(1)} s`, "≤ 12×", large <= 12 * small);
}

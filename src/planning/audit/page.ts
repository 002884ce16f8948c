// The report: one file, with no script and nothing to fetch.

import { LIMIT_MEANINGS } from "../../radio/limit.ts";
import { escaped, percent, printable } from "../../support/text.ts";
import type { Audit, Finding } from "./audit.ts";
import { auditMap } from "./map.ts";
import { summaryOf } from "./report.ts";

const STYLE = `
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; }
h1 { margin-bottom: 0; overflow-wrap: anywhere; }
h1 + p { font-size: 1.15rem; margin-top: 0.3rem; }
svg { width: 100%; background: #f5f7fa; border-radius: 8px; font-size: 12px; fill: #1c2430; }
svg path { stroke: #fff; stroke-width: 0.12; }
.whole { fill: #1f6fb5; } .part { fill: #d98a00; } .weak { fill: #c0271d; } .ris { fill: #6b4bb3; }
svg .bar { stroke: #1c2430; stroke-width: 2; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.25rem 0.6rem; border-bottom: 1px solid #dde2e9; text-align: left; overflow-wrap: anywhere; }
thead th { position: sticky; top: 0; background: #fff; white-space: nowrap; }
td:nth-child(n + 2):nth-child(-n + 6) { white-space: nowrap; }
tr:target { background: #fff3cf; scroll-margin-top: 4rem; }
`;

const HEADING = ["Cell", "Survives", "Without RIS", "Worst draw", "Load, Mbit/s", "Limit", "Helpers"];

function text(words: string): string {
  return escaped(printable(words));
}

function row(finding: Finding, index: number): string {
  const { id, survivability, survivabilityNoRis, worstDraw, loadBps, capacityBps, limit, helpers } = finding;
  const load = [loadBps, capacityBps].map((bps) => Number((bps / 1e6).toFixed(1))).join(" of ");
  const cells = [...[survivability, survivabilityNoRis, worstDraw].map(percent), load, limit, helpers.join(", ")];
  return `<tr id="row-${index}"><th scope="row">${text(id)}</th>${cells.map((cell) => `<td>${text(cell)}</td>`).join("")}</tr>`;
}

export function auditPage(audit: Audit, fileName: string): string {
  const limits = Object.entries(LIMIT_MEANINGS).map(([limit, meaning]) => `<li><b>${limit}</b>: ${meaning}.</li>`);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Audit of ${text(fileName)}</title>
<style>${STYLE}</style>
<h1>Audit of ${text(fileName)}</h1>
<p>${summaryOf(audit)} <b>The channels are modelled, not measured.</b></p>
${auditMap(audit)}
<h2>What this assumes</h2>
<ul>${audit.assumptions.map((sentence) => `<li>${text(sentence)}</li>`).join("\n")}</ul>
<h2>What limits a cell</h2>
<ul>${limits.join("\n")}</ul>
<h2>The cells, weakest first</h2>
<table>
<thead><tr>${HEADING.map((title) => `<th scope="col">${title}</th>`).join("")}</tr></thead>
<tbody>
${audit.findings.map(row).join("\n")}
</tbody>
</table>
</html>
`;
}

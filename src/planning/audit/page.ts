// The report: one file, with no script and nothing to fetch.

import { LIMIT_MEANINGS } from "../../radio/limit.ts";
import { escaped, percent, printable } from "../../support/text.ts";
import type { Audit, Finding } from "./audit.ts";
import { auditMap, colourOf, MAP_STYLE } from "./map.ts";
import { positionHeading, positionText, remedyText, summaryOf } from "./words.ts";

/** On a narrow screen each row becomes a card, and each of its cells shows its column's heading. */
const STYLE = `
body { max-width: 78rem; margin: 1.5rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: clamp(1.3rem, 5vw, 2rem); line-height: 1.2; }
table { width: 100%; border-collapse: collapse; font-size: 0.875rem; font-variant-numeric: tabular-nums; }
tr { border-bottom: 1px solid #dde2e9; scroll-margin-top: 30vh; }
tr:target { background: #fff3cf; }
th, td { padding: 0.25rem 0.5rem; text-align: left; vertical-align: top; }
thead th { position: sticky; top: 0; background: #fff; overflow-wrap: normal; vertical-align: bottom; }
th a { color: #175a96; }
tbody th { min-width: 8rem; }
.words { min-width: 9rem; }
.figure { white-space: nowrap; }
tbody td:first-child { border-left: 6px solid var(--colour); }
@media (max-width: 72rem) {
  thead, td:empty { display: none; }
  tbody tr { display: flex; flex-wrap: wrap; gap: 0 1rem; padding: 0.5rem 0 0.5rem 0.6rem; border-left: 6px solid var(--colour); }
  th, td, tbody td:first-child { padding: 0; border: 0; }
  tbody th { flex: 1 0 75%; }
  .words { flex-basis: 100%; }
  .figure { white-space: normal; }
  td[data-heading]::before { content: attr(data-heading) " "; color: #5a6575; font-size: 0.85em; }
}
${MAP_STYLE}`;

interface Column {
  readonly heading: string;
  readonly kind: "figure" | "words";
  readonly textOf: (finding: Finding) => string;
}

function megabits(bps: number): number {
  return Number((bps / 1e6).toFixed(1));
}

function loadText({ loadBps, capacityBps }: Finding): string {
  const down = loadBps.down > 0 ? ` up, ${megabits(loadBps.down)} down,` : "";
  return `${megabits(loadBps.up)}${down} of ${megabits(capacityBps)}`;
}

function columnsOf(audit: Audit): Column[] {
  return [
    { heading: "Survives", kind: "figure", textOf: ({ survivability }) => percent(survivability) },
    { heading: "Without RIS", kind: "figure", textOf: ({ survivabilityNoRis }) => percent(survivabilityNoRis) },
    { heading: "Worst draw", kind: "figure", textOf: ({ worstDraw }) => percent(worstDraw) },
    { heading: "Limit", kind: "figure", textOf: ({ limit }) => limit },
    { heading: "What would help", kind: "words", textOf: ({ remedy }) => remedyText(remedy) },
    { heading: "Load, Mbit/s", kind: "figure", textOf: loadText },
    { heading: positionHeading(audit), kind: "figure", textOf: positionText },
    { heading: "Helpers", kind: "words", textOf: ({ helpers }) => helpers.join(", ") },
  ];
}

function text(words: string): string {
  return escaped(printable(words));
}

function row(finding: Finding, index: number, columns: readonly Column[]): string {
  const rank = `<td class="figure">${index + 1}</td>`;
  const name = `<th scope="row"><a href="#mark-${index}">${text(finding.id)}</a></th>`;
  const cells = columns.map(
    ({ heading, kind, textOf }) => `<td class="${kind}" data-heading="${heading}">${text(textOf(finding))}</td>`,
  );
  return `<tr id="row-${index}" style="--colour: ${colourOf(finding.survivability)}">${rank}${name}${cells.join("")}</tr>`;
}

export function auditPage(audit: Audit, fileName: string): string {
  const limits = Object.entries(LIMIT_MEANINGS).map(([limit, meaning]) => `<li><b>${limit}</b>: ${meaning}.</li>`);
  const columns = columnsOf(audit);
  const headings = ["Rank", "Cell", ...columns.map(({ heading }) => heading)];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Audit of ${text(fileName)}</title>
<style>${STYLE}</style>
<h1>Audit of ${text(fileName)}</h1>
<p>${summaryOf(audit)} <b>The channels are modelled, not measured.</b> See <a href="#assumptions">what this assumes</a>.</p>
${auditMap(audit)}
<h2>The cells, weakest first</h2>
<table>
<thead><tr>${headings.map((title) => `<th scope="col">${title}</th>`).join("")}</tr></thead>
<tbody>
${audit.findings.map((finding, index) => row(finding, index, columns)).join("\n")}
</tbody>
</table>
<h2 id="assumptions">What this assumes</h2>
<ul>${audit.assumptions.map((sentence) => `<li>${text(sentence)}</li>`).join("\n")}</ul>
<h2>What limits a cell</h2>
<ul>${limits.join("\n")}</ul>
</html>
`;
}

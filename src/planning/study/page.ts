// index.html. Every word in it is this program's own, so nothing needs escaping.
import { PRESETS } from "../../radio/environment.ts";
import { HEADLINE_ETA } from "./experiments.ts";

/** A figure on the page. `name` is its SVG file's, and `csv` holds its numbers. */
export interface Section {
  readonly name: string;
  readonly title: string;
  readonly note: string;
  readonly csv?: string;
  /** Shown below the figure. */
  readonly table?: Table;
}

export interface Table {
  readonly caption: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export const HEADLINE_COLUMNS = ["", "without RIS", "with RIS"] as const;

export const HEADLINE_TITLE = `Survivability under a hotspot at η = ${HEADLINE_ETA}`;

/** On a phone, figures and tables scroll sideways instead of shrinking until they cannot be read. */
const STYLE = `
body { max-width: 56rem; margin: 2rem auto; padding: 0 1rem; font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; }
img { max-width: max(100%, 44rem); }
figure { margin: 2.5rem 0; }
figcaption { padding: 0 12px; color: #555; }
table { border-collapse: collapse; font-size: min(1rem, 3.5vw); }
.wide { overflow-x: auto; }
@media (max-width: 46rem) { figcaption::before { content: "Scroll the figure sideways for the blocked preset."; display: block; font-style: italic; } }
caption { text-align: left; font-weight: 600; }
td + td { white-space: nowrap; }
th, td { padding: 0.3rem min(1.5rem, 2vw) 0.3rem 0; border-bottom: 1px solid #ddd; text-align: left; }
`;

function tableRow(tag: string, cells: readonly string[]): string {
  return `<tr>${cells.map((cell) => `<${tag}>${cell}</${tag}>`).join("")}</tr>`;
}

function tableHtml({ caption, columns, rows }: Table): string {
  const lines = [tableRow("th", columns), ...rows.map((cells) => tableRow("td", cells))];
  return `<div class="wide"><table>\n<caption>${caption}</caption>\n${lines.join("\n")}\n</table></div>`;
}

function figure({ name, title, note, csv, table }: Section): string {
  const links = [`${name}.svg`, ...(csv ? [csv] : [])].map((file) => `<a href="${file}">${file}</a>`);
  return `<figure><div class="wide"><img src="${name}.svg" alt="${title}"></div><figcaption>${note} ${links.join(", ")}</figcaption></figure>${table ? tableHtml(table) : ""}`;
}

export function page(
  method: string,
  headline: readonly (readonly string[])[],
  paper: readonly Section[],
  beyond: readonly Section[],
): string {
  const { extraLossDb, risDistanceM } = PRESETS.blocked;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>RIS-assisted backhaul recovery: a study</title>
<style>${STYLE}</style>
<h1>RIS-assisted backhaul recovery</h1>
<p>Figures 2–5 of Li, Demir, Björnson and Cavdar, <cite>RIS-Assisted Survivable Backhaul Recovery in Small-Cell Systems</cite>
(arXiv:2605.26719), redrawn by <code>ris-backhaul study</code>. ${method}</p>
<p>The <b>paper</b> preset is Table I as printed. With it the direct links alone carry the whole demand at the paper's
headline load, so it does not give the paper's numbers. The <b>blocked</b> preset adds ${extraLossDb} dB of loss between
cells and puts the RIS ${risDistanceM} m away. Those two values were fitted to the headline: it is a fit, not a reproduction.</p>
${tableHtml({ caption: HEADLINE_TITLE, columns: HEADLINE_COLUMNS, rows: headline })}
<h2>The paper's figures</h2>
${paper.map(figure).join("\n")}
<h2>Beyond the paper</h2>
${beyond.map(figure).join("\n")}
</html>
`;
}

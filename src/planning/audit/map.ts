// The report's map, as SVG. Each cell's mark links to its row.
import { escaped, percent, printable } from "../../support/text.ts";
import type { Audit, Finding } from "./audit.ts";
import { BADGE_RADIUS, badgeOffsets, layOut, type Spot } from "./map-layout.ts";
import { lengthText } from "./words.ts";

/** The weakest cells carry their rank on the map. */
const RANKED = 10;
/** With more cells than this, a name shows only when its row is chosen. */
const MAX_NAMES = 40;

/** Shape says roughly what colour does, for those who cannot tell the colours apart. */
const SHAPES = {
  weak: { path: "M-1.3,-1h2.6l-1.3,2.4z", meaning: "under half" },
  part: { path: "M0,-1.3l1.3,1.3l-1.3,1.3l-1.3,-1.3z", meaning: "half or more" },
  whole: { path: "M-1,0a1,1 0 1 0 2,0a1,1 0 1 0 -2,0", meaning: "all survives" },
  ris: { path: "M-1.2,-0.35h2.4v0.7h-2.4z", meaning: "RIS" },
} as const;

type Shape = keyof typeof SHAPES;

/** The RGB colours for a survivability of 0, 0.5 and just under 1. Each is lighter than the one before. */
const RAMP = [
  [110, 0, 30],
  [225, 75, 30],
  [245, 195, 60],
] as const;
const WHOLE_COLOUR = "#1f6fb5";
const RIS_COLOUR = "#6b4bb3";

export const MAP_STYLE = `
figure { margin: 1rem auto; }
.map { display: block; width: 100%; background: #f5f7fa; border-radius: 8px; font-size: 12px; fill: #1c2430; }
.map svg { overflow: visible; }
.map path { stroke: #fff; stroke-width: 0.12; }
.map line, .map circle { stroke: #1c2430; }
.map a { scroll-margin: 45vh; }
.map .badge { fill: #fff; }
.map .rank { font-weight: 700; text-anchor: middle; dominant-baseline: central; }
.map .name { display: none; paint-order: stroke; stroke: #f5f7fa; stroke-width: 4px; }
.map .ring { display: none; fill: none; stroke: #0a7d38; stroke-width: 4; }
.map :target .name, .map :target .ring { display: inline; font-weight: 700; }
@media (min-width: 50rem) { .map.few .name { display: inline; } }
figcaption { display: flex; flex-wrap: wrap; gap: 0.2rem 1.2rem; margin-top: 0.4rem; font-size: 0.85rem; }
figcaption svg, .ramp { width: 1rem; height: 0.9rem; vertical-align: middle; }
.ramp { display: inline-block; width: 6rem; background: linear-gradient(to right, ${RAMP.map((rgb) => `rgb(${rgb})`)}); }
`;

export function colourOf(survivability: number): string {
  if (survivability === 1) return WHOLE_COLOUR;
  const along = survivability * (RAMP.length - 1);
  const from = RAMP[Math.floor(along)]!;
  const to = RAMP[Math.floor(along) + 1]!;
  return `rgb(${from.map((level, channel) => Math.round(level + (along % 1) * (to[channel]! - level)))})`;
}

function shapeOf(survivability: number): Shape {
  return survivability === 1 ? "whole" : survivability >= 0.5 ? "part" : "weak";
}

function mark(shape: Shape, colour: string, size: number): string {
  return `<path fill="${colour}" transform="scale(${size})" d="${SHAPES[shape].path}"/>`;
}

function share(value: number): string {
  return `${(100 * value).toFixed(2)}%`;
}

/** Within this, coordinates are pixels from the spot. */
function placed({ x, y }: Spot, content: string): string {
  return `<svg x="${share(x)}" y="${share(y)}">${content}</svg>`;
}

function badge(rank: number, { x, y }: Spot): string {
  const circle = `<circle class="badge" cx="${x}" cy="${y}" r="${BADGE_RADIUS}"/>`;
  return `<line x2="${x}" y2="${y}"/>${circle}<text class="rank" x="${x}" y="${y}">${rank}</text>`;
}

function cellMark({ id, survivability }: Finding, index: number, spot: Spot, size: number, badgeAt?: Spot): string {
  const name = escaped(printable(id));
  const anchor = spot.x < 0.2 ? "start" : spot.x > 0.8 ? "end" : "middle";
  const parts = [
    badgeAt ? badge(index + 1, badgeAt) : "",
    mark(shapeOf(survivability), colourOf(survivability), size),
    `<circle class="ring" r="16"/><text class="name" y="${badgeAt && badgeAt.y > 0 ? -20 : 28}" text-anchor="${anchor}">${name}</text>`,
  ];
  const title = `<title>${name}: ${percent(survivability)}</title>`;
  return `<a id="mark-${index}" href="#row-${index}" tabindex="${badgeAt ? 0 : -1}">${title}${placed(spot, parts.join(""))}</a>`;
}

function scaleBar(widthM: number): string {
  const lengthM = 10 ** Math.floor(Math.log10(widthM / 3));
  const start = 0.98 - lengthM / widthM;
  const bar = `<line x1="${share(start)}" x2="98%" y1="97%" y2="97%" stroke-width="2"/>`;
  return `${bar}<text x="${share(start)}" y="97%" dx="-6" dy="4" text-anchor="end">${lengthText(lengthM)}</text>`;
}

function legend(rankedCount: number, hasRis: boolean): string {
  const colours = { weak: colourOf(0.25), part: colourOf(0.75), whole: WHOLE_COLOUR, ris: RIS_COLOUR };
  const shapes = (Object.keys(SHAPES) as Shape[])
    .filter((shape) => hasRis || shape !== "ris")
    .map((shape) => `<svg viewBox="-8 -8 16 16">${mark(shape, colours[shape], 5)}</svg> ${SHAPES[shape].meaning}`);
  const ranks =
    rankedCount > 0 ? ["The weakest are numbered. A mark leads to its row, and a row's name to its mark."] : [];
  const entries = ['0% <span class="ramp"></span> 99% survives', ...shapes, ...ranks];
  return `<figcaption>${entries.map((entry) => `<span>${entry}</span>`).join("")}</figcaption>`;
}

export function auditMap({ findings, surfaces }: Audit): string {
  const { aspect, widthM, spots } = layOut([...findings, ...surfaces]);
  const rankedCount = findings.slice(0, RANKED).filter(({ survivability }) => survivability < 1).length;
  const offsets = badgeOffsets(spots.slice(0, rankedCount), aspect);
  const size = findings.length > 2000 ? 2 : findings.length > 100 ? 4 : 7;
  const cells = findings.map((finding, index) => cellMark(finding, index, spots[index]!, size, offsets[index]));
  const risMarks = spots.slice(findings.length).map((spot) => placed(spot, mark("ris", RIS_COLOUR, size)));
  const classes = findings.length > MAX_NAMES ? "map" : "map few";
  // The weakest are drawn last, and so lie on top.
  return `<figure style="max-width: max(18rem, ${Math.round(68 * aspect)}vh)">
<svg class="${classes}" style="aspect-ratio: ${aspect.toFixed(4)}" role="group" aria-label="A map of the cells, with north up">
${scaleBar(widthM)}
${[...risMarks, ...cells.toReversed()].join("\n")}
</svg>
${legend(rankedCount, surfaces.length > 0)}
</figure>`;
}

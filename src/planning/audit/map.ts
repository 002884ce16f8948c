// The report's map, as SVG. Shape says what colour does.
import type { Site } from "../../files/sites/sites.ts";
import { EQUATOR_RADIUS_M, middleOf, RAD_PER_DEG, wrapped } from "../../radio/globe.ts";
import { escaped, percent, printable } from "../../support/text.ts";
import type { Audit } from "./audit.ts";

const [WIDTH, MAX_HEIGHT, MARGIN] = [960, 560, 36];
const MAX_LABELS = 40;

const MARKS = {
  whole: { path: "m-1,0a1,1 0 1 0 2,0a1,1 0 1 0 -2,0", meaning: "all survives" },
  part: { path: "m0,-1.3l1.3,1.3l-1.3,1.3l-1.3,-1.3z", meaning: "half or more" },
  weak: { path: "m-1.3,-1h2.6l-1.3,2.4z", meaning: "under half" },
  ris: { path: "m-1.2,-0.35h2.4v0.7h-2.4z", meaning: "RIS" },
} as const;

type Located = Pick<Site, "xM" | "yM" | "place">;

/** Metres east and north. Degrees are laid out evenly, which suits a town and still shows a whole continent. */
function flatten(sites: readonly Located[]): [number, number][] {
  if (!sites[0]!.place) return sites.map(({ xM, yM }) => [xM, yM]);
  const middle = middleOf(sites.map(({ place }) => place!));
  const northM = EQUATOR_RADIUS_M * RAD_PER_DEG;
  const eastM = northM * Math.cos(middle.latDeg * RAD_PER_DEG);
  return sites.map(({ place }) => [wrapped(place!.lonDeg - middle.lonDeg) * eastM, place!.latDeg * northM]);
}

function extent(values: readonly number[]): { middle: number; span: number } {
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return { middle: (low + high) / 2, span: Math.max(1, high - low) };
}

function mark(kind: keyof typeof MARKS, x: number, y: number, size: number): string {
  return `<path class="${kind}" transform="translate(${x.toFixed(1)} ${y.toFixed(1)}) scale(${size})" d="M0,0${MARKS[kind].path}"/>`;
}

function scaleBar(perMetre: number, y: number): string {
  const lengthM = 10 ** Math.floor(Math.log10(WIDTH / 4 / perMetre));
  const label = lengthM >= 1000 ? `${lengthM / 1000} km` : `${lengthM} m`;
  const end = WIDTH - 16;
  const start = end - lengthM * perMetre;
  return `<path class="bar" d="M${start},${y - 4}H${end}"/><text x="${start - 6}" y="${y}" text-anchor="end">${label}</text>`;
}

export function auditMap({ findings, surfaces }: Audit): string {
  const points = flatten([...findings, ...surfaces]);
  const [east, north] = [extent(points.map(([x]) => x)), extent(points.map(([, y]) => y))];
  const perMetre = Math.min((WIDTH - 4 * MARGIN) / east.span, (MAX_HEIGHT - 2 * MARGIN) / north.span);
  const height = Math.round(north.span * perMetre + 2 * MARGIN);
  const at = points.map(
    ([x, y]) => [WIDTH / 2 + (x - east.middle) * perMetre, height / 2 - (y - north.middle) * perMetre] as const,
  );
  const size = findings.length > 2000 ? 2 : findings.length > 100 ? 4 : 7;

  const cells = findings.map(({ id, survivability }, index) => {
    const [[x, y], name] = [at[index]!, escaped(printable(id))];
    const kind = survivability === 1 ? "whole" : survivability >= 0.5 ? "part" : "weak";
    const label =
      findings.length > MAX_LABELS
        ? ""
        : `<text x="${x.toFixed(1)}" y="${(y + 23).toFixed(1)}" text-anchor="middle">${name}</text>`;
    return `<a href="#row-${index}" tabindex="-1"><title>${name}: ${percent(survivability)}</title>${mark(kind, x, y, size)}${label}</a>`;
  });
  const legend = Object.entries(MARKS).map(
    ([kind, { meaning }], index) =>
      `${mark(kind as keyof typeof MARKS, 22 + 130 * index, height + 10, 6)}<text x="${36 + 130 * index}" y="${height + 14}">${meaning}</text>`,
  );
  // The weakest are drawn last, and so lie on top.
  const marks = [...at.slice(findings.length).map(([x, y]) => mark("ris", x, y, size)), ...cells.toReversed()];
  return `<svg viewBox="0 0 ${WIDTH} ${height + 28}" role="img" aria-label="A map of the cells, with north up">
${marks.join("\n")}
${legend.join("")}${scaleBar(perMetre, height + 14)}
</svg>`;
}

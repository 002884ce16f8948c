// What stands on the map. Each mark tells its state by shape as well as by colour.
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { CellView, SurfaceView, Traffic } from "../view.ts";
import { fallsShort, isDown, isSilent, wordsOf } from "../words.ts";
import { alongLink, type Frame, markRadiusPx, type Spot } from "./frame.ts";

const MARK_RADIUS = 10;

/** The factor by which marks are enlarged at this scale of the map. Rounded, so that most zooms leave it as it is. */
export function markSize(scale: number): number {
  return Number((markRadiusPx(scale) / MARK_RADIUS / scale).toPrecision(3));
}

/** Whether marks are too small at this scale for their pies to be read. */
export function areDots(scale: number): boolean {
  return markRadiusPx(scale) < 5;
}

export type CellLook = "whole" | "most" | "half" | "little" | "cut" | "silent" | "drained" | "unknown";

function lookOf(cell: CellView): CellLook {
  const { survivability } = cell;
  if (isDown(cell) && !cell.repaired) return "cut";
  if (cell.drain || cell.repaired) return "drained";
  if (isSilent(cell)) return "silent";
  if (survivability === null) return "unknown";
  if (!fallsShort(survivability)) return "whole";
  return survivability >= 0.75 ? "most" : survivability >= 0.5 ? "half" : "little";
}

/** A pie, clockwise from the top. */
function pie(ratio: number): string {
  const angle = 2 * Math.PI * Math.min(ratio, 0.9999);
  const end = [MARK_RADIUS * Math.sin(angle), -MARK_RADIUS * Math.cos(angle)].map((part) => part.toFixed(3));
  return `M0,0V${-MARK_RADIUS}A${MARK_RADIUS},${MARK_RADIUS} 0 ${Number(ratio > 0.5)} 1 ${end}Z`;
}

const SIGNS: Partial<Record<CellLook, string>> = {
  cut: "M-4,-4l8,8m0,-8l-8,8",
  silent: "M0,-5v5m0,4.9v0.1",
  drained: "M0,5v-10m-4,4l4,-4l4,4",
};

/** For one element's attribute. Nested transforms, or those of CSS, double the cost of drawing 1,000 cells. */
function placed(spot: Spot, size: number): string {
  return `translate(${spot}) scale(${size})`;
}

/** To go inside an element of the classes `mark` and `look`. */
export function CellShape({ look, ratio }: { look: CellLook; ratio: number }): JSX.Element {
  const sign = SIGNS[look];
  return (
    <>
      <circle r={MARK_RADIUS} class={sign || look === "whole" ? "pie" : "plate"} />
      {sign ? <path class="symbol" d={sign} /> : look !== "whole" && <path class="pie" d={pie(ratio)} />}
    </>
  );
}

export function CellMark({ cell, spot, size }: { cell: CellView; spot: Spot; size: number }): JSX.Element {
  const { state, survives } = useMemo(() => wordsOf(cell), [cell]);
  // The same vnode is not compared again, and most updates change only the age of an input.
  return useMemo(
    () => (
      <g class={`cell mark ${lookOf(cell)}`} transform={placed(spot, size)} data-cell={cell.id}>
        <title>{`${cell.id}: ${state}; ${survives} survives by plan`}</title>
        <CellShape look={lookOf(cell)} ratio={cell.survivability ?? 0} />
      </g>
    ),
    [state, survives, spot, size],
  );
}

export const SURFACE_SHAPE = "M-7,-2.5h14v5h-14z";
const CROSSED_OUT = "M-5,-6l10,12m0,-12l-10,12";

export function SurfaceMark({ surface, spot, size }: { surface: SurfaceView; spot: Spot; size: number }): JSX.Element {
  const { id, reachable, held_for } = surface;
  const look = reachable === false ? "lost" : held_for ? "held" : "idle";
  const state = { lost: "unreachable", held: `held for ${held_for}`, idle: reachable ? "on its day job" : "unknown" }[
    look
  ];
  return useMemo(
    () => (
      <path
        class={`mark surface ${look}`}
        transform={placed(spot, size)}
        d={SURFACE_SHAPE + (look === "lost" ? CROSSED_OUT : "")}
      >
        <title>{`${id}: ${state}`}</title>
      </path>
    ),
    [id, state, spot, size],
  );
}

/** What one cell is granted over the air, for an incident or a drain. */
export interface Detour {
  readonly cell: string;
  readonly traffic: Traffic;
  /** The RIS that is held for it. */
  readonly ris: string | undefined;
}

function linkPath(from: Spot, to: Spot): string {
  const [x, y] = alongLink(from, to, 0.5);
  // A quadratic curve's middle lies halfway between its control point and the middle of its ends.
  return `M${from}Q${2 * x - (from[0] + to[0]) / 2},${2 * y - (from[1] + to[1]) / 2} ${to}`;
}

export function Streams({ detour: { cell, traffic, ris }, frame }: { detour: Detour; frame: Frame }): JSX.Element {
  const from = frame.cells.get(cell)!;
  const via = frame.surfaces.get(ris ?? "");
  const demandBps = traffic.demand_bps + traffic.down_demand_bps || 1;
  const links = traffic.helpers.map(({ cell: helper, rate_bps, down_bps }) => {
    const to = frame.cells.get(helper);
    const widthPx = 1.5 + 6 * Math.min(1, (rate_bps + down_bps) / demandBps);
    return (
      to && (
        <g key={helper}>
          {via && <path class="reflected" d={`M${via}L${to}`} />}
          <path class="direct" d={linkPath(from, to)} style={{ strokeWidth: `calc(${widthPx} * var(--pixel))` }} />
        </g>
      )
    );
  });
  return (
    <g class="streams">
      {via && <path class="reflected" d={`M${from}L${via}`} />}
      {links}
    </g>
  );
}

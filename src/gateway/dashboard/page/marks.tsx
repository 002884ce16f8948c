// What stands on the map. Each is drawn in units of which 100 lie between neighbours, and tells its state by shape.
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { CellView, IncidentView, SurfaceView } from "../view.ts";
import { isDown, megabits, share, stateOf } from "../words.ts";

export type Place = (thing: CellView | SurfaceView) => readonly [x: number, y: number];

const RADIUS = 8;

/** A pie, clockwise from the top. */
function pie(ratio: number): string {
  const angle = 2 * Math.PI * Math.min(ratio, 0.9999);
  const [x, y] = [RADIUS * Math.sin(angle), -RADIUS * Math.cos(angle)];
  return `M0,0V${-RADIUS}A${RADIUS},${RADIUS} 0 ${Number(ratio > 0.5)} 1 ${x.toFixed(3)},${y.toFixed(3)}Z`;
}

export function CellMark({ cell, place }: { cell: CellView; place: Place }): JSX.Element {
  const [state, survives, down] = [stateOf(cell), share(cell.survivability), isDown(cell)];
  // The same vnode is not compared again, and most updates change only the age of an input.
  return useMemo(
    () => (
      <g class={`cell ${cell.link}`} transform={`translate(${place(cell)})`} data-cell={cell.id}>
        <title>{`${cell.id}: ${state}; ${survives} survives`}</title>
        <path class="cable" d={down ? "M0,8v4m-4,1l8,8m0,-8l-8,8m4,1v4m-5,0h10" : "M0,8v18m-5,0h10"} />
        <rect class="cable-grip" x={-9} y={9} width={18} height={20} />
        <circle r={RADIUS} />
        <path class="pie" d={pie(cell.survivability ?? 0)} />
        <text y={-12}>{cell.link !== "up" ? `${cell.id} ${cell.link}` : cell.id}</text>
      </g>
    ),
    [state, survives, place],
  );
}

export function SurfaceMark({ surface, place }: { surface: SurfaceView; place: Place }): JSX.Element {
  const { id, reachable, held_for } = surface;
  const state =
    reachable === false ? "unreachable" : held_for ? `held for ${held_for}` : reachable ? "on its day job" : "unknown";
  return useMemo(
    () => (
      <g
        class={`surface ${held_for ? "held" : reachable === false ? "lost" : "idle"}`}
        transform={`translate(${place(surface)})`}
      >
        <title>{`${id}: ${state}`}</title>
        <path d={`M-6,-2h12v4h-12z${reachable === false ? "M-4,-5l8,10m0,-10l-8,10" : ""}`} />
      </g>
    ),
    [id, state, place],
  );
}

interface Parties {
  readonly incident: IncidentView;
  readonly cells: ReadonlyMap<string, CellView>;
  readonly surface: SurfaceView | undefined;
  readonly place: Place;
}

/** The air links of one incident. They bow, so that one does not run through a cell on its way to a further one. */
export function Streams({ incident, cells, surface, place }: Parties): JSX.Element {
  const [x0, y0] = place(cells.get(incident.cell)!);
  const streams = incident.helpers.flatMap(({ cell, rate_bps }) => {
    const helper = cells.get(cell);
    if (helper === undefined) return [];
    const [x1, y1] = place(helper);
    const [bowX, bowY] = [(y1 - y0) / 10, (x0 - x1) / 10];
    const [x, y] = [(x0 + x1) / 2 + bowX, (y0 + y1) / 2 + bowY];
    return (
      <g key={cell}>
        {surface && <path class="reflected" d={`M${place(surface)}L${x1},${y1}`} />}
        <path
          d={`M${x0},${y0}Q${x + bowX},${y + bowY} ${x1},${y1}`}
          stroke-width={0.8 + (5 * rate_bps) / (incident.demand_bps || 1)}
        />
        <text x={x} y={y + 2}>{`${megabits(rate_bps)} Mbit/s`}</text>
      </g>
    );
  });
  return (
    <g class="streams">
      {surface && <path class="reflected" d={`M${x0},${y0}L${place(surface)}`} />}
      {streams}
    </g>
  );
}

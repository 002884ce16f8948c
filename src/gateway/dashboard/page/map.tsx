import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { isDown, isSilent, trafficNow } from "../words.ts";
import { type Camera, cameraOn } from "./camera.ts";
import type { Cluster } from "./cluster.ts";
import type { Controls } from "./controls.tsx";
import { type Frame, frameOf, type Lens, NEAR_SCALE, type Spot } from "./frame.ts";
import { Labels } from "./labels.tsx";
import { Legend } from "./legend.tsx";
import { areDots, CellMark, type Detour, markSize, Streams, SurfaceMark } from "./marks.tsx";

/** A tap selects the nearest cell within this distance, since a finger is wider than a mark. */
const REACH_PX = 28;
const ZOOM_STEP = 1.6;
const PAN_KEYS: Readonly<Record<string, readonly [number, number]>> = {
  ArrowLeft: [60, 0],
  ArrowRight: [-60, 0],
  ArrowUp: [0, 60],
  ArrowDown: [0, -60],
};

function nearestCell({ cells }: Frame, [x, y]: Spot, reach: number): string | undefined {
  let nearest: { id?: string; distance: number } = { distance: reach };
  for (const [id, spot] of cells) {
    const distance = Math.hypot(spot[0] - x, spot[1] - y);
    if (distance < nearest.distance) nearest = { id, distance };
  }
  return nearest.id;
}

function detoursOf({ cells, incidents, surfaces }: Cluster): Detour[] {
  const open = new Map(incidents.filter((incident) => incident.open).map((incident) => [incident.cell, incident]));
  const held = new Map(surfaces.map(({ id, held_for }) => [held_for, id]));
  return cells.flatMap((cell) => {
    const incident = open.get(cell.id);
    const traffic = incident ? trafficNow(incident, cell) : cell.drain && cell.air;
    return traffic ? { cell: cell.id, traffic, ris: held.get(cell.id) } : [];
  });
}

export function NetworkMap({ cluster, controls }: { cluster: Cluster; controls: Controls }): JSX.Element {
  const { cells, surfaces, incidents, layout } = cluster;
  const viewport = useRef<HTMLDivElement>(null);
  const camera = useRef<Camera>(undefined);
  const [lens, setLens] = useState<Lens>();
  const frame = useMemo(() => frameOf(layout), [layout]);
  const detours = useMemo(() => detoursOf(cluster), [cells, surfaces, incidents]);
  const selectedSpot = frame.cells.get(controls.selected ?? "");

  useLayoutEffect(() => {
    camera.current = cameraOn(viewport.current!, frame, setLens);
    const observer = new ResizeObserver(camera.current.fit);
    observer.observe(viewport.current!);
    return () => observer.disconnect();
  }, [frame]);
  useLayoutEffect(() => selectedSpot && camera.current!.visit(selectedSpot), [selectedSpot]);

  function onClick(event: MouseEvent): void {
    controls.select(nearestCell(frame, camera.current!.spotAt(event), REACH_PX / lens!.scale));
  }

  function onKeyDown(event: KeyboardEvent): void {
    const pan = PAN_KEYS[event.key];
    if (pan === undefined) return;
    event.preventDefault();
    camera.current!.panBy(...pan);
  }

  const { selected } = controls;
  const labels = useMemo(
    () => lens && <Labels cells={cells} detours={detours} selected={selected} frame={frame} lens={lens} />,
    [cells, detours, selected, frame, lens],
  );
  const size = markSize(lens?.scale ?? 1);
  const affected = cells.filter((cell) => (isDown(cell) && !cell.repaired) || isSilent(cell));
  return (
    <section class="map" aria-label="Map">
      <div class="view">
        <div
          ref={viewport}
          class="viewport"
          role="application"
          tabindex={0}
          aria-label="Cells and surfaces. The arrow keys move the map"
          onClick={onClick}
          onKeyDown={onKeyDown}
        >
          <svg class={lens && lens.scale >= NEAR_SCALE ? "near" : "far"} aria-label="The network, with north up">
            <g class={lens && areDots(lens.scale) ? "dots" : ""} style={{ "--mark": size }}>
              {affected.map(({ id }) => (
                <path key={id} class="halo" d={`M${frame.cells.get(id)}h0.01`} />
              ))}
              {selectedSpot && <path class="halo selected" d={`M${selectedSpot}h0.01`} />}
              {detours.map((detour) => (
                <Streams key={`from ${detour.cell}`} detour={detour} frame={frame} />
              ))}
              {surfaces.map((surface) => (
                <SurfaceMark
                  key={`ris ${surface.id}`}
                  surface={surface}
                  spot={frame.surfaces.get(surface.id)!}
                  size={size}
                />
              ))}
              {cells.map((cell) => (
                <CellMark key={`cell ${cell.id}`} cell={cell} spot={frame.cells.get(cell.id)!} size={size} />
              ))}
              {labels}
            </g>
          </svg>
        </div>
        <div class="buttons">
          <button type="button" aria-label="Zoom in" onClick={() => camera.current!.zoomBy(ZOOM_STEP)}>
            +
          </button>
          <button type="button" aria-label="Zoom out" onClick={() => camera.current!.zoomBy(1 / ZOOM_STEP)}>
            −
          </button>
          <button type="button" onClick={() => camera.current!.fit()}>
            Fit
          </button>
        </div>
      </div>
      <Legend />
    </section>
  );
}

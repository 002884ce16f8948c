import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import type { JSX } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { distanceM, neighbourLists } from "../../../radio/layout.ts";
import type { CellView, Update } from "../view.ts";
import { actionFor, type Controls } from "./controls.tsx";
import { CellMark, type Place, Streams, SurfaceMark } from "./marks.tsx";

const SPACING = 100;
const MARGIN = 40;
/** From this scale up, names are legible. */
const NEAR = 0.9;
const FAR = 0.3;
const PAN_KEYS: Readonly<Record<string, readonly [number, number]>> = {
  ArrowLeft: [60, 0],
  ArrowRight: [-60, 0],
  ArrowUp: [0, 60],
  ArrowDown: [0, -60],
};

interface Frame {
  readonly place: Place;
  readonly width: number;
  readonly height: number;
}

/** Puts the middle of the network at the origin and north up, with the median distance between neighbours as `SPACING`. */
function frameOf({ cells, surfaces, layout }: Update): Frame {
  const gapsM = neighbourLists(layout!.cells, 1)
    .flatMap((others, index) => others.map((other) => distanceM(layout!.cells[index]!, layout!.cells[other]!)))
    .filter((gapM) => gapM > 0)
    .sort((a, b) => a - b);
  const perMetre = SPACING / (gapsM[gapsM.length >> 1] ?? SPACING);
  const points = [...layout!.cells, ...layout!.surfaces];
  const [xs, ys] = [points.map(({ xM }) => xM * perMetre), points.map(({ yM }) => -yM * perMetre)];
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  // A cell and a surface may have the same name.
  const keys = [...cells.map(({ id }) => id), ...surfaces.map(({ id }) => `ris ${id}`)];
  const spots = new Map(
    keys.map((key, index) => [key, [xs[index]! - (left + right) / 2, ys[index]! - (top + bottom) / 2] as const]),
  );
  return {
    place: (thing) => spots.get("link" in thing ? thing.id : `ris ${thing.id}`)!,
    width: right - left + 2 * MARGIN,
    height: bottom - top + 2 * MARGIN,
  };
}

/** Panning and zooming go past Preact, and so cost no render. */
function cameraOn(svg: SVGSVGElement, { width, height }: Frame) {
  const element = select(svg);
  const wholeScale = (): number => Math.min(3, svg.clientWidth / width, svg.clientHeight / height);
  const behaviour = zoom<SVGSVGElement, unknown>().on("zoom", ({ transform }: D3ZoomEvent<SVGSVGElement, unknown>) => {
    svg.firstElementChild!.setAttribute("transform", transform.toString());
    svg.style.setProperty("--pixel", `${1 / transform.k}px`);
    const view = transform.k >= NEAR ? "near" : transform.k < FAR ? "far" : "between";
    if (svg.dataset.view !== view) svg.dataset.view = view;
  });
  behaviour.extent(() => [
    [0, 0],
    [svg.clientWidth, svg.clientHeight],
  ]);
  element.call(behaviour).on("dblclick.zoom", null);
  const scale = (): number => element.property("__zoom").k;
  return {
    fit(): void {
      if (svg.clientWidth === 0) return;
      behaviour.scaleExtent([wholeScale() / 2, 12]);
      behaviour.transform(
        element,
        zoomIdentity.translate(svg.clientWidth / 2, svg.clientHeight / 2).scale(wholeScale()),
      );
    },
    zoomBy: (factor: number): void => behaviour.scaleBy(element, factor),
    panBy: (x: number, y: number): void => behaviour.translateBy(element, x / scale(), y / scale()),
    visit([x, y]: readonly [number, number]): void {
      if (wholeScale() >= NEAR) return;
      behaviour.scaleTo(element, Math.max(scale(), 1.5));
      behaviour.translateTo(element, x, y);
    },
  };
}

export function NetworkMap({ view, controls }: { view: Update; controls: Controls }): JSX.Element {
  const svg = useRef<SVGSVGElement>(null);
  const camera = useRef<ReturnType<typeof cameraOn>>(undefined);
  // Nothing moves while one connection lasts.
  const frame = useMemo(() => frameOf(view), []);
  const { place } = frame;
  const cells = new Map(view.cells.map((cell) => [cell.id, cell]));
  const selected = cells.get(controls.selected ?? "");

  useEffect(() => {
    camera.current = cameraOn(svg.current!, frame);
    const observer = new ResizeObserver(camera.current.fit);
    observer.observe(svg.current!);
    return () => observer.disconnect();
  }, [frame]);
  useEffect(() => selected && camera.current!.visit(place(selected)), [selected?.id]);

  function onClick({ target }: MouseEvent): void {
    const element = target as SVGElement;
    const cell = cells.get(element.closest<SVGElement>(".cell")?.dataset.cell ?? "");
    if (cell === undefined) return;
    if (controls.act && element.matches(".cable-grip")) controls.act(actionFor(cell), cell.id);
    else controls.select(cell.id);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const pan = PAN_KEYS[event.key];
    if (pan === undefined) return;
    event.preventDefault();
    camera.current!.panBy(...pan);
  }

  const open = view.incidents.filter((incident) => incident.open && cells.has(incident.cell));
  const ring = (cell: CellView, kind: string): JSX.Element => (
    <path key={kind + cell.id} class={kind} d={`M${place(cell)}h0.01`} />
  );
  return (
    <section class="map" aria-label="Map">
      <svg
        ref={svg}
        class={controls.act ? "simulated" : ""}
        tabindex={0}
        aria-label="Cells, cables and surfaces. The arrow keys move it"
        onClick={onClick}
        onKeyDown={onKeyDown}
      >
        <g>
          {open.map((incident) => ring(cells.get(incident.cell)!, "halo"))}
          {selected && ring(selected, "halo selected")}
          {open.map((incident) => (
            <Streams
              key={incident.id}
              incident={incident}
              cells={cells}
              surface={view.surfaces.find(({ held_for }) => held_for === incident.cell)}
              place={place}
            />
          ))}
          {view.surfaces.map((surface) => (
            <SurfaceMark key={`ris ${surface.id}`} surface={surface} place={place} />
          ))}
          {view.cells.map((cell) => (
            <CellMark key={cell.id} cell={cell} place={place} />
          ))}
        </g>
      </svg>
      <footer>
        <p>
          <span>◕ share that survives</span> <span>⊥ cable{controls.act && ": click to cut or repair"}</span>{" "}
          <span>▭ RIS</span>
        </p>
        <button type="button" aria-label="Zoom in" onClick={() => camera.current!.zoomBy(1.6)}>
          +
        </button>
        <button type="button" aria-label="Zoom out" onClick={() => camera.current!.zoomBy(1 / 1.6)}>
          −
        </button>
        <button type="button" onClick={() => camera.current!.fit()}>
          Fit
        </button>
      </footer>
    </section>
  );
}

// Panning and zooming. A zoom draws the map again. A pan only slides the finished picture, which the browser keeps as a
// layer, so it costs the same among 1,000 cells as among eight.
import { select } from "d3-selection";
import { type D3ZoomEvent, type ZoomTransform, zoom, zoomIdentity, zoomTransform } from "d3-zoom";
import { type Frame, type Lens, NEAR_SCALE, SPACING, type Spot } from "./frame.ts";
import { isStacked } from "./screen.ts";

/** Room for the labels of the outermost cells. */
const MARGIN_PX = { x: 50, y: 32 };

export interface Camera {
  fit(): void;
  zoomBy(factor: number): void;
  panBy(xPx: number, yPx: number): void;
  /** Zooms in on a spot, unless the whole network can be read as it is. */
  visit(spot: Spot): void;
  /** The spot under a click. */
  spotAt(event: MouseEvent): Spot;
}

/** On a page that scrolls, one finger and the plain wheel scroll it. Two fingers, or the wheel with Ctrl, move the map. */
function movesMap(event: MouseEvent | TouchEvent): boolean {
  if ("touches" in event) return event.touches.length > 1 || !isStacked();
  return event.type === "wheel" ? event.ctrlKey || !isStacked() : event.button === 0;
}

/** `viewport` holds the map's SVG. `onChange` is told of each zoom and change of size. */
export function cameraOn(viewport: HTMLElement, frame: Frame, onChange: (lens: Lens) => void): Camera {
  const element = select(viewport);
  const svg = viewport.querySelector("svg")!;
  const scale = (): number => zoomTransform(viewport).k;
  let sizePx: Spot = [0, 0];
  let lens: Lens = { scale: 0, sizePx };
  let drawnAt: ZoomTransform = zoomIdentity;

  function wholeScale(): number {
    const across = (viewport.clientWidth - 2 * MARGIN_PX.x) / Math.max(frame.width, SPACING);
    const down = (viewport.clientHeight - 2 * MARGIN_PX.y) / Math.max(frame.height, SPACING);
    return Math.max(1e-4, Math.min(3, across, down));
  }

  function redraw(transform: ZoomTransform): void {
    drawnAt = transform;
    lens = { scale: transform.k, sizePx };
    svg.firstElementChild!.setAttribute("transform", transform.toString());
    svg.style.setProperty("--pixel", `${1 / transform.k}px`);
    onChange(lens);
  }

  function onZoom({ transform }: D3ZoomEvent<HTMLElement, unknown>): void {
    if (transform.k !== lens.scale || sizePx !== lens.sizePx) redraw(transform);
    // By whole pixels, which keeps the text sharp.
    svg.style.translate = `${Math.round(transform.x - drawnAt.x)}px ${Math.round(transform.y - drawnAt.y)}px`;
  }

  const behaviour = zoom<HTMLElement, unknown>()
    .filter(movesMap)
    // The size as last measured, because measuring it would lay out the page at each step of a pan.
    .extent(() => [
      [0, 0],
      [sizePx[0], sizePx[1]],
    ])
    .on("zoom", onZoom);
  element.call(behaviour).on("dblclick.zoom", null);
  return {
    fit() {
      sizePx = [viewport.clientWidth, viewport.clientHeight];
      behaviour.scaleExtent([wholeScale() / 2, 12]);
      behaviour.transform(
        element,
        zoomIdentity.translate(viewport.clientWidth / 2, viewport.clientHeight / 2).scale(wholeScale()),
      );
    },
    zoomBy: (factor) => behaviour.scaleBy(element, factor),
    panBy: (xPx, yPx) => behaviour.translateBy(element, xPx / scale(), yPx / scale()),
    visit([x, y]) {
      if (wholeScale() >= NEAR_SCALE && scale() <= wholeScale()) return;
      behaviour.scaleTo(element, Math.max(scale(), 1));
      behaviour.translateTo(element, x, y);
    },
    spotAt({ clientX, clientY }) {
      const { left, top } = viewport.getBoundingClientRect();
      return zoomTransform(viewport).invert([clientX - left, clientY - top]);
    },
  };
}

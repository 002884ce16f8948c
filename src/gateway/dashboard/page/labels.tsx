// The map's text. Labels keep their size on the screen, and are placed in order of importance, each at the first of its
// positions that is still free. One that finds none is left out until the map is zoomed in. All lengths are in pixels.
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { CellView } from "../view.ts";
import { fallsShort, linkWord, megabitsBothWays, share, weakestFirst } from "../words.ts";
import { alongLink, type Frame, type Lens, markRadiusPx, NEAR_SCALE, type Spot } from "./frame.ts";
import type { Detour } from "./marks.tsx";
import { type Box, Occupancy } from "./occupancy.ts";

/** map.css has the same font. */
const FONT = "600 12px system-ui, sans-serif";
const GAP = 2;
/** The width of a RIS's mark ÷ its height. */
const SURFACE_ASPECT = 2.5;
/** From afar, only cells that are off their cables and this many of the weakest are named. */
const WEAKEST_NAMED = 10;
/** Above, below, right, left, and then the diagonals. */
const BEARINGS: readonly Spot[] = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [0.7, -0.7],
  [-0.7, -0.7],
  [0.7, 0.7],
  [-0.7, 0.7],
];
/** How far a name may stand from its mark. A line then leads from the one to the other. */
const LEADER_LENGTHS = [0, 15, 30, 50, 75, 105, 140];
const LEADER_STEP = 5;
/** At each end of a name that is shortened. */
const KEPT_LETTERS = 7;

const ruler = document.createElement("canvas").getContext("2d")!;
ruler.font = FONT;

interface Position extends Box {
  /** Points along the line from the mark to the label, where there is one. */
  readonly leader?: readonly Spot[];
}

interface Label {
  readonly key: string;
  readonly kind: "name" | "rate";
  readonly text: string;
  /** The best first. */
  positions(): Iterable<Position>;
}

function sizeOf(text: string): Pick<Box, "width" | "height"> {
  const { width, fontBoundingBoxAscent, fontBoundingBoxDescent } = ruler.measureText(text);
  return { width: width + 2 * GAP, height: fontBoundingBoxAscent + fontBoundingBoxDescent + GAP };
}

function isOffCable({ link, drain }: CellView): boolean {
  return (link !== "up" && link !== "unknown") || drain !== null;
}

/** A name that would take half of the view loses its middle, since names most often differ at an end. */
function fitted(id: string, viewWidthPx: number): string {
  const fits = id.length <= 2 * KEPT_LETTERS + 1 || sizeOf(id).width <= viewWidthPx / 2;
  return fits ? id : `${id.slice(0, KEPT_LETTERS)}…${id.slice(-KEPT_LETTERS)}`;
}

function nameText(cell: CellView, viewWidthPx: number): string {
  const name = fitted(cell.id, viewWidthPx);
  if (isOffCable(cell)) return `${name} ${cell.drain ? "drained" : linkWord(cell)}`;
  // Without the colon, a cell named 1 that keeps 0% would seem to keep 10%.
  return fallsShort(cell.survivability) ? `${name}: ${share(cell.survivability)}` : name;
}

function* aroundMark(mark: Box, text: string): Iterable<Position> {
  const size = sizeOf(text);
  const radius = mark.width / 2;
  for (const length of LEADER_LENGTHS) {
    for (const [right, down] of BEARINGS) {
      const along = (distance: number): Spot => [mark.x + right * distance, mark.y + down * distance];
      const [x, y] = along(radius + GAP + length);
      const leader = Array.from({ length: length / LEADER_STEP }, (_, step) =>
        along(radius + GAP + step * LEADER_STEP),
      );
      yield { x: x + (Math.sign(right) * size.width) / 2, y: y + (Math.sign(down) * size.height) / 2, ...size, leader };
    }
  }
}

function* onLink(from: Spot, to: Spot, scale: number, text: string): Iterable<Position> {
  const size = sizeOf(text);
  for (const lift of [0, -size.height / 2, size.height / 2]) {
    for (const along of [0.5, 0.6, 0.4, 0.7, 0.3]) {
      const [x, y] = alongLink(from, to, along);
      yield { x: x * scale, y: y * scale + lift, ...size };
    }
  }
}

function rateLabels({ cell, traffic }: Detour, frame: Frame, scale: number): Label[] {
  return traffic.helpers.flatMap(({ cell: helper, rate_bps, down_bps }) => {
    const to = frame.cells.get(helper);
    if (to === undefined) return [];
    const text = megabitsBothWays(rate_bps, down_bps);
    return {
      key: `${cell} ${helper}`,
      kind: "rate",
      text,
      positions: () => onLink(frame.cells.get(cell)!, to, scale, text),
    };
  });
}

/** The cells to name, the most important first. */
function namedCells(cells: readonly CellView[], selected: string | undefined, hasRoomForAll: boolean): CellView[] {
  const ranked = weakestFirst(cells);
  const urgent = [...ranked.filter(({ id }) => id === selected), ...ranked.filter(isOffCable)];
  const weakest = ranked.filter((cell) => !isOffCable(cell) && fallsShort(cell.survivability)).slice(0, WEAKEST_NAMED);
  return [...new Set([...urgent, ...(hasRoomForAll ? ranked : weakest)])];
}

function boxAt([x, y]: Spot, scale: number, aspect = 1): Box {
  const diameter = 2 * markRadiusPx(scale);
  return { x: x * scale, y: y * scale, width: diameter, height: diameter / aspect };
}

function nameLabel(cell: CellView, frame: Frame, { scale, sizePx }: Lens): Label {
  const text = nameText(cell, sizePx[0]);
  const mark = boxAt(frame.cells.get(cell.id)!, scale);
  return { key: cell.id, kind: "name", text, positions: () => aroundMark(mark, text) };
}

/** All that is drawn at this scale. */
function marksOf({ cells, surfaces }: Frame, scale: number): Occupancy {
  const shown = scale >= NEAR_SCALE ? [...surfaces.values()] : [];
  return new Occupancy([
    ...Array.from(cells.values(), (spot) => boxAt(spot, scale)),
    ...shown.map((spot) => boxAt(spot, scale, SURFACE_ASPECT)),
  ]);
}

/** Only a view that shows the whole network has edges to keep to. Any other is there to be panned. */
function isInView({ x, y, width, height }: Box, frame: Frame, { scale, sizePx }: Lens): boolean {
  const showsAll = frame.width * scale < sizePx[0] && frame.height * scale < sizePx[1];
  return !showsAll || (2 * Math.abs(x) + width <= sizePx[0] && 2 * Math.abs(y) + height <= sizePx[1]);
}

function isFree({ leader = [], ...box }: Position, taken: Occupancy): boolean {
  return taken.isFree(box) && leader.slice(1).every(([x, y]) => taken.isFree({ x, y, width: 0, height: 0 }));
}

/** The first free position that is also clear, or else the first free one. */
function positionFor(label: Label, taken: Occupancy, isClear: (box: Box) => boolean): Position | undefined {
  let fallback: Position | undefined;
  for (const position of label.positions()) {
    if (!isFree(position, taken)) continue;
    if (isClear(position)) return position;
    fallback ??= position;
  }
  return fallback;
}

interface Props {
  readonly cells: readonly CellView[];
  readonly detours: readonly Detour[];
  readonly selected: string | undefined;
  readonly frame: Frame;
  readonly lens: Lens;
}

export function Labels({ cells, detours, selected, frame, lens }: Props): JSX.Element {
  const { scale } = lens;
  const isNear = scale >= NEAR_SCALE;
  const named = namedCells(cells, selected, isNear || cells.length <= WEAKEST_NAMED);
  const names = named.map((cell) => nameLabel(cell, frame, lens));
  const rates = isNear ? detours.flatMap((detour) => rateLabels(detour, frame, scale)) : [];

  // A label and its line never cover another label or a named cell. They cover other marks, or the view's edge, only if they must.
  const taken = new Occupancy(named.map(({ id }) => boxAt(frame.cells.get(id)!, scale)));
  const marks = useMemo(() => marksOf(frame, scale), [frame, scale]);
  const placed: (Label & { position: Position })[] = [];
  for (const label of [...names, ...rates]) {
    const position = positionFor(label, taken, (box) => isInView(box, frame, lens) && marks.isFree(box));
    if (position === undefined) continue;
    taken.take(position);
    placed.push({ ...label, position });
  }
  return (
    <g class="labels" transform={`scale(${1 / scale})`}>
      <path
        class="leader"
        d={placed.map(({ position }) => (position.leader?.length ? `M${position.leader.join(" ")}` : "")).join("")}
      />
      {placed.map(({ key, kind, text, position }) => (
        <text key={key} class={kind} x={position.x} y={position.y}>
          {text}
        </text>
      ))}
    </g>
  );
}

// The map's text. Labels keep their size on the screen, and are placed in order of importance, each at the first of its
// positions that is still free. One that finds none is left out until the map is zoomed in. All lengths are in pixels.
import type { JSX } from "preact";
import type { CellView } from "../view.ts";
import { fallsShort, linkWord, megabitsBothWays, share, weakestFirst } from "../words.ts";
import { alongLink, type Frame, type Lens, markRadiusPx, NEAR_SCALE, type Spot } from "./frame.ts";
import type { Detour } from "./marks.tsx";
import { type Box, Occupancy } from "./occupancy.ts";

/** map.css has the same font. */
const FONT = "600 12px system-ui, sans-serif";
const GAP = 2;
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

function nameText(cell: CellView): string {
  if (isOffCable(cell)) return `${cell.id} ${cell.drain ? "drained" : linkWord(cell)}`;
  return fallsShort(cell.survivability) ? `${cell.id} ${share(cell.survivability)}` : cell.id;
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

function firstOf<T>(items: Iterable<T>, holds: (item: T) => boolean): T | undefined {
  for (const item of items) if (holds(item)) return item;
  return undefined;
}

interface Props {
  readonly cells: readonly CellView[];
  readonly detours: readonly Detour[];
  readonly selected: string | undefined;
  readonly frame: Frame;
  readonly lens: Lens;
}

export function Labels({ cells, detours, selected, frame, lens: { scale, sizePx } }: Props): JSX.Element {
  const isNear = scale >= NEAR_SCALE;
  const named = namedCells(cells, selected, isNear || cells.length <= WEAKEST_NAMED);
  const diameter = 2 * markRadiusPx(scale);
  function markOf({ id }: CellView): Box {
    const [x, y] = frame.cells.get(id)!;
    return { x: x * scale, y: y * scale, width: diameter, height: diameter };
  }
  const names = named.map((cell): Label => {
    const text = nameText(cell);
    return { key: cell.id, kind: "name", text, positions: () => aroundMark(markOf(cell), text) };
  });
  const rates = isNear ? detours.flatMap((detour) => rateLabels(detour, frame, scale)) : [];

  // A label and its line never cover another label or a named cell. They cover other marks, or the view's edge, only if they must.
  const taken = new Occupancy(named.map(markOf));
  const surfaceMarks = [...(isNear ? frame.surfaces.values() : [])].map(([x, y]) => ({
    x: x * scale,
    y: y * scale,
    width: 0.8 * diameter,
    height: 0.4 * diameter,
  }));
  const allMarks = new Occupancy([...(named.length < cells.length ? cells.map(markOf) : []), ...surfaceMarks]);
  const showsAll = frame.width * scale < sizePx[0] && frame.height * scale < sizePx[1];
  const isInView = ({ x, y, width, height }: Box): boolean =>
    !showsAll || (2 * Math.abs(x) + width <= sizePx[0] && 2 * Math.abs(y) + height <= sizePx[1]);
  const isFree = ({ leader = [], ...box }: Position): boolean =>
    taken.isFree(box) && leader.slice(1).every(([x, y]) => taken.isFree({ x, y, width: 0, height: 0 }));
  const isClear = (position: Position): boolean => isInView(position) && allMarks.isFree(position) && isFree(position);
  const placed: (Label & { position: Position })[] = [];
  for (const label of [...names, ...rates]) {
    const position = firstOf(label.positions(), isClear) ?? firstOf(label.positions(), isFree);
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

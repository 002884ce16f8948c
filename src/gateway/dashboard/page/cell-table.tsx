import type { JSX, RefObject } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { CellView } from "../view.ts";
import { isDown, isSilent, weakestFirst, wordsOf } from "../words.ts";
import { CableButton, CellButton, type Controls } from "./controls.tsx";
import { isStacked } from "./screen.ts";

/** Fewer where the incidents come below the table. */
const PAGE_ROWS = isStacked() ? 10 : 50;
/** A longer name does not fit on one line beside all the columns. */
const LONG_NAME = 12;

function toneOf(cell: CellView): string {
  if (isDown(cell) && !cell.repaired) return "bad";
  return cell.link === "cut" || isSilent(cell) || cell.drain || cell.fault || cell.drill?.passed === false
    ? "warn"
    : "";
}

function Row({ cell, controls }: { cell: CellView; controls: Controls }): JSX.Element {
  const row = useRef<HTMLTableRowElement>(null);
  const { state, limit, demand, survives, delivered, withoutRis, loadAge, csiAge } = wordsOf(cell);
  const isSelected = cell.id === controls.selected;
  useEffect(() => {
    // On a stacked page this would scroll the map away from under the finger that has just tapped it.
    if (isSelected && !isStacked()) row.current!.scrollIntoView({ block: "nearest" });
  }, [isSelected]);
  return (
    <tr ref={row} class={toneOf(cell)} aria-current={isSelected}>
      <th scope="row">
        <CellButton cell={cell.id} controls={controls} />
      </th>
      <td title={state}>
        <span>{state}</span>
      </td>
      <td class="number">
        <b>{survives}</b>
      </td>
      <td class="number">{delivered}</td>
      <td class="number extra">{withoutRis}</td>
      <td class="extra">{limit}</td>
      <td class="number extra">{demand}</td>
      <td class="number age">{loadAge}</td>
      <td class="number age">{csiAge}</td>
      <td class="action">
        <CableButton cell={cell} controls={controls} />
      </td>
    </tr>
  );
}

/**
 * Whether somebody is using the table. A mouse is while it is over it, and a keyboard while its focus is in it. A finger
 * leaves after each tap, so it counts until it touches something else.
 */
function useInUse(table: RefObject<HTMLTableElement | null>): boolean {
  const [pointing, setPointing] = useState(false);
  // Before the table is painted. A mouse that already rests there is told of only once.
  useLayoutEffect(() => {
    const onPointerOver = ({ target }: PointerEvent): void => setPointing(table.current!.contains(target as Node));
    const onPointerLeave = ({ pointerType }: PointerEvent): void =>
      void (pointerType === "mouse" && setPointing(false));
    const page = document.documentElement;
    page.addEventListener("pointerover", onPointerOver);
    page.addEventListener("pointerleave", onPointerLeave);
    return () => {
      page.removeEventListener("pointerover", onPointerOver);
      page.removeEventListener("pointerleave", onPointerLeave);
    };
  }, []);
  return pointing || Boolean(table.current?.querySelector(":focus-visible"));
}

export function CellTable({ cells, controls }: { cells: readonly CellView[]; controls: Controls }): JSX.Element {
  const [wanted, setWanted] = useState("");
  const [limit, setLimit] = useState(PAGE_ROWS);
  const table = useRef<HTMLTableElement>(null);
  const ranking = weakestFirst(cells).map(({ id }) => id);
  // Rows that moved while in use would have somebody cut the wrong cable.
  const order = useRef(ranking);
  if (!useInUse(table)) order.current = ranking;
  const isInOrder = ranking.every((id, place) => id === order.current[place]);

  const byId = new Map(cells.map((cell) => [cell.id, cell]));
  const found = order.current.filter((id) => id.toLowerCase().includes(wanted.trim().toLowerCase()));
  const shown = found
    .filter((id, place) => place < limit || id === controls.selected)
    .flatMap((id) => byId.get(id) ?? []);
  return (
    <section class="cells" aria-labelledby="cells" tabindex={-1}>
      <div class="title">
        <h2 id="cells">{isInOrder ? "Cells, weakest first" : "Cells, held in place"}</h2>
        <input
          type="search"
          placeholder="Find a cell"
          aria-label="Find a cell"
          onInput={(event) => setWanted(event.currentTarget.value)}
        />
      </div>
      <div class="rows">
        <table ref={table} class={cells.some(({ id }) => id.length > LONG_NAME) ? "long-names" : ""}>
          <thead>
            <tr>
              <th>Cell</th>
              <th class="state">Cable</th>
              <th class="number narrow">Survives, by plan</th>
              <th class="number delivered">Delivered</th>
              <th class="number narrow extra">Without RIS</th>
              <th class="limit extra">Limit</th>
              <th class="number demand extra">Demand, Mbit/s</th>
              <th class="number narrow age">Load age</th>
              <th class="number narrow age">CSI age</th>
              <td class="action" />
            </tr>
          </thead>
          <tbody>
            {shown.map((cell) => (
              <Row key={cell.id} cell={cell} controls={controls} />
            ))}
          </tbody>
        </table>
        {found.length === 0 && <p class="quiet">No cell has that in its name.</p>}
        {found.length > limit && (
          <button type="button" onClick={() => setLimit(limit + PAGE_ROWS)}>
            Show more of the {found.length}
          </button>
        )}
      </div>
    </section>
  );
}

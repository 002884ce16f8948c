import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { CellView } from "../view.ts";
import { isDown, weakestFirst, wordsOf } from "../words.ts";
import { actionFor, CableButton, CellButton, type Controls } from "./controls.tsx";

const PAGE_ROWS = 50;

function Row({ cell, controls }: { cell: CellView; controls: Controls }): JSX.Element {
  const row = useRef<HTMLTableRowElement>(null);
  const { state, limit, demand, survives, withoutRis, loadAge, csiAge } = wordsOf(cell);
  const isSelected = cell.id === controls.selected;
  useEffect(() => void (isSelected && row.current!.scrollIntoView({ block: "nearest" })), [isSelected]);
  return (
    <tr ref={row} class={isDown(cell) ? "down" : ""} aria-current={isSelected}>
      <th scope="row">
        <CellButton cell={cell.id} select={controls.select} />
      </th>
      <td>{state}</td>
      <td class="number">{demand}</td>
      <td class="number">
        <b>{survives}</b>
      </td>
      <td class="number">{withoutRis}</td>
      <td>{limit}</td>
      <td class="number">{loadAge}</td>
      <td class="number">{csiAge}</td>
      <td>
        <CableButton cell={cell.id} action={actionFor(cell)} act={controls.act} />
      </td>
    </tr>
  );
}

export function CellTable({ cells, controls }: { cells: readonly CellView[]; controls: Controls }): JSX.Element {
  const [wanted, setWanted] = useState("");
  const [limit, setLimit] = useState(PAGE_ROWS);
  // Rows that moved under the pointer or the focus would have somebody cut the wrong cable.
  const [pointing, setPointing] = useState(false);
  const table = useRef<HTMLTableElement>(null);
  const order = useRef<readonly string[]>([]);
  const inUse = pointing || table.current?.querySelector(":focus-visible");
  if (!inUse) order.current = weakestFirst(cells).map(({ id }) => id);

  const byId = new Map(cells.map((cell) => [cell.id, cell]));
  const found = order.current.filter((id) => id.toLowerCase().includes(wanted.trim().toLowerCase()));
  const shown = found
    .filter((id, place) => place < limit || id === controls.selected)
    .flatMap((id) => byId.get(id) ?? []);
  return (
    <section aria-labelledby="cells">
      <div class="title">
        <h2 id="cells">If a cable were cut now</h2>
        <input
          type="search"
          placeholder="Find a cell"
          aria-label="Find a cell"
          onInput={(event) => setWanted(event.currentTarget.value)}
        />
      </div>
      <table ref={table} onPointerEnter={() => setPointing(true)} onPointerLeave={() => setPointing(false)}>
        <thead>
          <tr>
            <th>Cell</th>
            <th>Cable</th>
            <th class="number">Demand, Mbit/s</th>
            <th class="number">Survives</th>
            <th class="number">Without RIS</th>
            <th>Limit</th>
            <th class="number">Load age</th>
            <th class="number">CSI age</th>
            <td />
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
    </section>
  );
}

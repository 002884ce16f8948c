import type { JSX } from "preact";
import { LIMIT_MEANINGS } from "../../../radio/limit.ts";
import type { CellView } from "../view.ts";
import { wordsOf } from "../words.ts";
import { CableButton, type Controls, OperationButton } from "./controls.tsx";
import { drillText } from "./operations.tsx";

/** The selected cell: all of its row, which a phone has no room for, and what can be done to it. */
export function CellPanel({ cell, controls }: { cell: CellView; controls: Controls }): JSX.Element {
  const { state, demand, survives, delivered, withoutRis, loadAge, csiAge } = wordsOf(cell);
  const { limit, fault, drain, drill } = cell;
  const figures = {
    "Survives, by plan": survives,
    Delivered: delivered,
    "Without RIS": withoutRis,
    "Demand, Mbit/s": demand,
    "Load age": loadAge,
    "CSI age": csiAge,
  };
  return (
    <section class="panel" aria-label="Selected cell" tabindex={-1}>
      <div class="title">
        <h2>
          {cell.id} <span>{state}</span>
        </h2>
        <button type="button" onClick={() => controls.select(undefined)}>
          Close
        </button>
      </div>
      <dl>
        {Object.entries(figures).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      {/* Above the lines that come and go, so that a button does not move under the pointer. */}
      <div class="buttons">
        <CableButton cell={cell} controls={controls} />
        <OperationButton cell={cell} controls={controls} operation="drill" />
        <OperationButton cell={cell} controls={controls} operation={drain ? "undrain" : "drain"} />
      </div>
      {limit && limit !== "none" && <p>{`Limited by ${limit}: ${LIMIT_MEANINGS[limit]}.`}</p>}
      {fault && <p class="bad">Its agent cannot apply its state: {fault}</p>}
      {drill && <p class={drill.passed ? "" : "bad"}>Its last drill {drillText(drill)}</p>}
    </section>
  );
}

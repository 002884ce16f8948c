import type { JSX } from "preact";
import type { CellView } from "../view.ts";
import { isDown } from "../words.ts";
import type { CableAction } from "./cluster.ts";

/** What the parts of the page can do. `act` is absent where there is no simulator. */
export interface Controls {
  readonly selected: string | undefined;
  select(cell: string): void;
  readonly act: ((action: CableAction, cell: string) => void) | undefined;
}

export function actionFor(cell: CellView): CableAction {
  return isDown(cell) ? "repair" : "cut";
}

export function CableButton({
  cell,
  action,
  act,
}: {
  cell: string;
  action: CableAction;
  act: Controls["act"];
}): JSX.Element | null {
  if (act === undefined) return null;
  const verb = action === "cut" ? "Cut" : "Repair";
  return (
    <button type="button" aria-label={`${verb} the cable of ${cell}`} onClick={() => act(action, cell)}>
      {verb}
    </button>
  );
}

export function CellButton({ cell, select }: { cell: string; select: Controls["select"] }): JSX.Element {
  return (
    <button type="button" class="name" title="Show on the map" onClick={() => select(cell)}>
      {cell}
    </button>
  );
}

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { CellView } from "../view.ts";
import type { Actions, Operation } from "./actions.ts";
import { isStrayClick } from "./stray-click.ts";

/** What the parts of the page can do. */
export interface Controls extends Actions {
  readonly selected: string | undefined;
  select(cell: string | undefined): void;
  /** Only a simulator's cables can be cut and repaired. */
  readonly simulated: boolean;
  /** An observing coordinator neither drains nor drills. */
  readonly observing: boolean;
}

interface Props {
  readonly cell: CellView;
  readonly controls: Controls;
}

export function CellButton({ cell, controls }: { cell: string; controls: Controls }): JSX.Element {
  return (
    <button type="button" class="name" title={`Select ${cell}`} onClick={() => controls.select(cell)}>
      {cell}
    </button>
  );
}

export function CableButton({ cell, controls }: Props): JSX.Element | null {
  if (!controls.simulated) return null;
  const action = controls.nextCableAction(cell);
  const verb = action === "cut" ? "Cut" : "Repair";
  return (
    <button
      type="button"
      class="cable"
      aria-label={`${verb} the cable of ${cell.id}`}
      onClick={(event) => !isStrayClick(event) && controls.changeCable(action, cell.id)}
    >
      {verb}
    </button>
  );
}

const VERBS: Readonly<Record<Operation, readonly [idle: string, running: string]>> = {
  drain: ["Drain", "Draining…"],
  undrain: ["Undrain", "Undraining…"],
  drill: ["Drill", "Drilling…"],
};

/** A drain moves real users' traffic, so it is asked for and then confirmed. */
export function OperationButton({ cell, controls, operation }: Props & { operation: Operation }): JSX.Element | null {
  const [confirming, setConfirming] = useState(false);
  if (controls.observing) return null;
  const running = controls.running.get(cell.id);
  const [verb, progress] = VERBS[operation];

  function onClick({ detail: clicks }: MouseEvent): void {
    // The second click of a double click confirms nothing.
    if (running !== undefined || clicks > 1) return;
    const mustConfirm = operation === "drain" && !confirming;
    setConfirming(mustConfirm);
    if (!mustConfirm) void controls.operate(operation, cell.id);
  }

  // Not `disabled`, which would drop the keyboard's focus.
  return (
    <button type="button" aria-disabled={running !== undefined} onClick={onClick} onBlur={() => setConfirming(false)}>
      {confirming ? "Move its traffic to the air?" : running === operation ? progress : verb}
    </button>
  );
}

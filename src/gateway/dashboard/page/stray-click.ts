// The first click of a double click may open or close the cell's panel. The second then lands on whatever has taken its
// place, which may be a button that cuts a cable.
let firstTarget: EventTarget | null = null;

function noteFirstTarget({ detail: clicks, target }: MouseEvent): void {
  if (clicks <= 1) firstTarget = target;
}

addEventListener("click", noteFirstTarget, { capture: true });

/** Whether this is a later click of a double click whose first went to another element. */
export function isStrayClick({ detail: clicks, target }: MouseEvent): boolean {
  return clicks > 1 && target !== firstTarget;
}

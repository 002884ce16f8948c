// Which cells on the air a change of the cluster's state bears on, and how much of their grants it puts in doubt.
import type { CellView } from "../state/cell-view.ts";
import type { StateChange } from "../state/cluster-state.ts";
import type { Work } from "./work-queue.ts";

export interface Effect extends Work {
  readonly view: CellView;
  /** The change is none that our own decisions could have caused. */
  readonly fromOutside: boolean;
}

type Kind = Extract<StateChange, { view: CellView }>["what"];

/** What each change means for the cell itself. */
const OWN: Readonly<Record<Exclude<Kind, "link">, Omit<Effect, "view">>> = {
  load: { depth: "everything", cause: "its load changed", fromOutside: true },
  agent: { depth: "everything", cause: "its agent changed", fromOutside: true },
  plans: { depth: "everything", cause: "it was solved again", fromOutside: false },
  channel: { depth: "report", cause: "its channels changed", fromOutside: true },
  pilots: { depth: "report", cause: "its channels changed", fromOutside: false },
  interference: { depth: "report", cause: "the interference changed", fromOutside: false },
  "links-measured": { depth: "rates", cause: "its receivers measured a change", fromOutside: false },
  path: { depth: "report", cause: "the cell reported", fromOutside: false },
  report: { depth: "report", cause: "the cell reported", fromOutside: false },
};

function linkText({ link }: CellView): string {
  return link?.repaired ? "repaired" : (link?.link ?? "unknown");
}

/** How a change in one cell reads to a cell that it helps, if it changes what it can lend. */
function causeAtHelper(what: Kind, helper: CellView): string | undefined {
  if (what === "link") return `${helper.cell.id} is ${linkText(helper)}`;
  return ["load", "agent", "path"].includes(what) ? `${helper.cell.id}'s spare changed` : undefined;
}

export function effectsOf(change: StateChange, offCable: ReadonlySet<CellView>): Effect[] {
  if (offCable.size === 0) return [];
  const decideAgain = (views: CellView[], cause: string, fromOutside: boolean): Effect[] =>
    views.map((view) => ({ view, depth: "everything", cause, fromOutside }));

  if (change.what === "ris") {
    const users = [...offCable].filter((view) => view.ris === change.ris);
    return decideAgain(
      users,
      change.ris.reachable ? "its RIS changed" : "its RIS is out of reach",
      change.reachChanged,
    );
  }
  if (!("view" in change)) return decideAgain([...offCable], `the ${change.what} changed`, true);

  const { what, view } = change;
  const cause = causeAtHelper(what, view);
  const helped = cause === undefined ? [] : [...offCable].filter(({ helpers }) => helpers.includes(view.cell.id));
  const effects = decideAgain(helped, cause ?? "", true);
  if (!offCable.has(view)) return effects;
  if (what === "link") return [...decideAgain([view], `its cable is ${linkText(view)}`, true), ...effects];
  return [{ view, ...OWN[what] }, ...effects];
}

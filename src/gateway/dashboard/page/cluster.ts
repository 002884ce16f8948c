// The page's side of the gateway: what it is pushed, and the one thing that it can ask for.
import { useEffect, useState } from "preact/hooks";
import type { Update } from "../view.ts";

/** The gateway speaks at least every 3 s. */
const SILENT_MS = 10_000;

export type CableAction = "cut" | "repair";

/** What has not changed keeps its identity, so that it is not drawn again. */
function merged<T extends { readonly id: string }>(all: readonly T[], changed: readonly T[]): readonly T[] {
  if (changed.length === 0) return all;
  const byId = new Map(changed.map((item) => [item.id, item]));
  return all.map((item) => byId.get(item.id) ?? item);
}

/** `session` counts the connections, since after a restart the gateway may tell of another network. */
export function useCluster(): { view: Update | undefined; live: boolean; session: number } {
  const [state, setState] = useState({ view: undefined as Update | undefined, live: true, session: 0 });
  const [attempt, setAttempt] = useState(0);

  useEffect(() => {
    const source = new EventSource("dashboard/events");
    const lost = (): void => setState((old) => ({ ...old, live: false }));
    // A browser connects again by itself after a break, but not after a refusal, nor on a connection that hangs.
    const giveUp = (): void => {
      lost();
      setAttempt(attempt + 1);
    };
    let watchdog = setTimeout(giveUp, SILENT_MS);
    source.onerror = lost;
    source.onmessage = ({ data }) => {
      const update: Update = JSON.parse(data);
      clearTimeout(watchdog);
      watchdog = setTimeout(giveUp, SILENT_MS);
      setState(({ view, session }) => {
        if (update.layout || view === undefined) return { view: update, live: true, session: session + 1 };
        const parts = { cells: merged(view.cells, update.cells), surfaces: merged(view.surfaces, update.surfaces) };
        return { view: { ...view, ...update, ...parts }, live: true, session };
      });
    };
    return () => {
      clearTimeout(watchdog);
      source.close();
    };
  }, [attempt]);
  return state;
}

/** Returns why it failed, if it did. */
export async function actOnCable(action: CableAction, cell: string): Promise<string | undefined> {
  try {
    const response = await fetch(`api/v1/cells/${encodeURIComponent(cell)}/${action}`, { method: "POST" });
    return response.ok ? undefined : (await response.json()).error;
  } catch {
    return "the gateway does not answer";
  }
}

// What an operator can ask of the gateway, and what the page shows until the cluster has caught up.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { CellView } from "../view.ts";
import type { Cluster, Connection } from "./cluster.ts";
import { type Failure, request } from "./gateway.ts";

type CableAction = "cut" | "repair";
export type Operation = "drain" | "undrain" | "drill";

const CABLE_TIMEOUT_MS = 10_000;
/** An operation is answered only once it has been carried out. */
const OPERATION_TIMEOUT_MS = 180_000;

interface Notice extends Failure {
  /** What failed, such as "repair the cable of cell-3". */
  readonly attempt: string;
}

export interface Actions {
  /** The one of the two that would change the cable. */
  nextCableAction(cell: CellView): CableAction;
  changeCable(action: CableAction, cell: string): Promise<void>;
  /** The operations that await their answers, by cell. */
  readonly running: ReadonlyMap<string, Operation>;
  operate(operation: Operation, cell: string): Promise<void>;
  /** The latest failure. */
  readonly notice: Notice | undefined;
  dismiss(): void;
}

/** A silent cell counts, since its cut cannot be confirmed when its neighbours are cut too. */
function seemsCut({ id, link, repaired }: CellView, { incidents }: Cluster): boolean {
  if (link !== "unknown") return link !== "up" && !repaired;
  return incidents.some(({ cell, open, repaired_at }) => cell === id && open && repaired_at === null);
}

function without<T>(map: ReadonlyMap<string, T>, key: string): Map<string, T> {
  return new Map([...map].filter(([other]) => other !== key));
}

function stillUnconfirmed(asked: ReadonlyMap<string, CableAction>, cluster: Cluster): ReadonlyMap<string, CableAction> {
  const confirmed = cluster.cells.filter(
    (cell) => asked.has(cell.id) && asked.get(cell.id) === (seemsCut(cell, cluster) ? "cut" : "repair"),
  );
  return confirmed.reduce((rest, { id }) => without(rest, id), asked);
}

function pathOf(action: CableAction | Operation, cell: string): string {
  return `api/v1/cells/${encodeURIComponent(cell)}/${action}`;
}

export function useActions({ cluster, reconnections }: Connection): Actions {
  const [notice, setNotice] = useState<Notice>();
  // Cuts and repairs that the statuses do not show yet. Without them, a second click would repeat the first.
  const [unconfirmed, setUnconfirmed] = useState<ReadonlyMap<string, CableAction>>(new Map());
  const [running, setRunning] = useState<ReadonlyMap<string, Operation>>(new Map());
  // One at a time, so that a repair cannot overtake the cut before it.
  const cableQueue = useRef<Promise<unknown>>(Promise.resolve());

  useLayoutEffect(() => cluster && setUnconfirmed((old) => stillUnconfirmed(old, cluster)), [cluster]);
  // A refusal stays until it is dismissed. A failure to reach the gateway, or a proxy's word of one, ends with its cause.
  useLayoutEffect(
    () => setNotice((old) => (old?.status === undefined || old.status >= 500 ? undefined : old)),
    [reconnections],
  );

  async function changeCable(action: CableAction, cell: string): Promise<void> {
    setNotice(undefined);
    setUnconfirmed((old) => new Map(old).set(cell, action));
    const answer = cableQueue.current.then(() => request("POST", pathOf(action, cell), CABLE_TIMEOUT_MS));
    cableQueue.current = answer;
    const { failure } = await answer;
    if (failure === undefined) return;
    setUnconfirmed((old) => without(old, cell));
    setNotice({ ...failure, attempt: `${action} the cable of ${cell}` });
  }

  async function operate(operation: Operation, cell: string): Promise<void> {
    setNotice(undefined);
    setRunning((old) => new Map(old).set(cell, operation));
    const { failure } = await request("POST", pathOf(operation, cell), OPERATION_TIMEOUT_MS);
    setRunning((old) => without(old, cell));
    if (failure) setNotice({ ...failure, attempt: `${operation} ${cell}` });
  }

  function nextCableAction(cell: CellView): CableAction {
    const isCut = unconfirmed.has(cell.id) ? unconfirmed.get(cell.id) === "cut" : seemsCut(cell, cluster!);
    return isCut ? "repair" : "cut";
  }

  return { nextCableAction, changeCable, running, operate, notice, dismiss: () => setNotice(undefined) };
}

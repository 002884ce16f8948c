// What an operator can ask of the gateway, and what the page shows until the cluster has caught up.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { CellView } from "../view.ts";
import { linkWord } from "../words.ts";
import type { Cluster, Connection } from "./cluster.ts";
import { type Failure, request } from "./gateway.ts";

type CableAction = "cut" | "repair";
export type Operation = "drain" | "undrain" | "drill";

const CABLE_TIMEOUT_MS = 10_000;
/** An operation is answered only once it has been carried out. */
const OPERATION_TIMEOUT_MS = 180_000;
/** How long the statuses have to show a cut or a repair that the simulator has made. */
const CONFIRMATION_MS = 5000;

/** A cut or a repair that the statuses do not show yet. */
interface Asked {
  readonly action: CableAction;
  readonly cell: string;
  readonly isAnswered?: boolean;
  /** On the gateway's clock, so that a page with no news draws no conclusion. Set by the first news after the answer. */
  readonly dueAtMs?: number;
}

interface Notice extends Failure {
  /** What failed, such as "repair the cable of cell-3". */
  readonly attempt: string;
  /** The cut or repair that did not show in time. If it shows after all, the notice goes. */
  readonly overdue?: Asked;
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

/** The cell, for as long as it exists and is not as it was asked to be. */
function laggingCell({ action, cell }: Asked, cluster: Cluster): CellView | undefined {
  return cluster.cells.find((view) => view.id === cell && seemsCut(view, cluster) !== (action === "cut"));
}

function isOverdue({ dueAtMs }: Asked, { nowMs }: Cluster): boolean {
  return dueAtMs !== undefined && nowMs >= dueAtMs;
}

function stillUnconfirmed(all: ReadonlyMap<string, Asked>, cluster: Cluster): ReadonlyMap<string, Asked> {
  if (all.size === 0) return all;
  const dueAtMs = cluster.nowMs + CONFIRMATION_MS;
  const waiting = [...all.values()].filter((asked) => laggingCell(asked, cluster) && !isOverdue(asked, cluster));
  return new Map(waiting.map((asked) => [asked.cell, asked.isAnswered ? { dueAtMs, ...asked } : asked]));
}

function attemptOf({ action, cell }: Asked): string {
  return `${action} the cable of ${cell}`;
}

function overdueNotice(asked: Asked, cluster: Cluster): Notice | undefined {
  const cell = isOverdue(asked, cluster) ? laggingCell(asked, cluster) : undefined;
  if (cell === undefined) return undefined;
  const hint = asked.action === "repair" && cell.link === "cut" ? ". Look for an uncleared alarm" : "";
  const cause = cell.link === "unknown" ? "no coordinator reports" : `the cell is still ${linkWord(cell)}${hint}`;
  return { attempt: attemptOf(asked), cause, overdue: asked };
}

function pathOf(action: CableAction | Operation, cell: string): string {
  return `api/v1/cells/${encodeURIComponent(cell)}/${action}`;
}

export function useActions({ cluster, reconnections }: Connection): Actions {
  const [notice, setNotice] = useState<Notice>();
  // Cuts and repairs that the statuses do not show yet. Without them, a second click would repeat the first.
  const [unconfirmed, setUnconfirmed] = useState<ReadonlyMap<string, Asked>>(new Map());
  const [running, setRunning] = useState<ReadonlyMap<string, Operation>>(new Map());
  // One at a time, so that a repair cannot overtake the cut before it.
  const cableQueue = useRef<Promise<unknown>>(Promise.resolve());

  useLayoutEffect(() => {
    if (cluster === undefined) return;
    const overdue = [...unconfirmed.values()].map((asked) => overdueNotice(asked, cluster)).findLast(Boolean);
    setNotice((old) => overdue ?? (old?.overdue && !laggingCell(old.overdue, cluster) ? undefined : old));
    setUnconfirmed((old) => stillUnconfirmed(old, cluster));
  }, [cluster]);
  // A refusal stays until it is dismissed. A failure to reach the gateway, or a proxy's word of one, ends with its cause.
  useLayoutEffect(
    () => setNotice((old) => (old?.status === undefined || old.status >= 500 ? undefined : old)),
    [reconnections],
  );

  async function changeCable(action: CableAction, cell: string): Promise<void> {
    setNotice(undefined);
    const asked: Asked = { action, cell };
    setUnconfirmed((old) => new Map(old).set(cell, asked));
    const answer = cableQueue.current.then(() => request("POST", pathOf(action, cell), CABLE_TIMEOUT_MS));
    cableQueue.current = answer;
    const { failure } = await answer;
    setUnconfirmed((old) => {
      // It has been confirmed already, or a later click has taken its place.
      if (old.get(cell) !== asked) return old;
      return failure ? without(old, cell) : new Map(old).set(cell, { ...asked, isAnswered: true });
    });
    if (failure) setNotice({ ...failure, attempt: attemptOf(asked) });
  }

  async function operate(operation: Operation, cell: string): Promise<void> {
    setNotice(undefined);
    setRunning((old) => new Map(old).set(cell, operation));
    const { failure } = await request("POST", pathOf(operation, cell), OPERATION_TIMEOUT_MS);
    setRunning((old) => without(old, cell));
    if (failure) setNotice({ ...failure, attempt: `${operation} ${cell}` });
  }

  function nextCableAction(cell: CellView): CableAction {
    const asked = unconfirmed.get(cell.id);
    const isCut = asked ? asked.action === "cut" : seemsCut(cell, cluster!);
    return isCut ? "repair" : "cut";
  }

  return { nextCableAction, changeCable, running, operate, notice, dismiss: () => setNotice(undefined) };
}

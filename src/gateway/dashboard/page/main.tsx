import { type JSX, render } from "preact";
import { useEffect, useState } from "preact/hooks";
import { duration } from "../../../support/text.ts";
import { type Headline, headlineOf } from "../words.ts";
import { useActions } from "./actions.ts";
import { CellPanel } from "./cell-panel.tsx";
import { CellTable } from "./cell-table.tsx";
import { type Connection, useCluster } from "./cluster.ts";
import type { Controls } from "./controls.tsx";
import { useKeptFocus } from "./focus.ts";
import { Incidents } from "./incidents.tsx";
import { NetworkMap } from "./map.tsx";
import { Drains, Drills } from "./operations.tsx";

const SIGNS: Readonly<Record<Headline["tone"], string>> = { good: "✓", warn: "!", bad: "✕", unknown: "?" };

function outageTitle(status: number | undefined): string {
  if (status === undefined) return "The gateway does not answer";
  if (status === 429) return "The gateway is busy";
  return status === 401 || status === 403 ? "The gateway refuses this page" : "The gateway is not available";
}

function pageHeadline({ cluster, outage }: Connection): Headline {
  if (outage === undefined) return cluster ? headlineOf(cluster) : { tone: "unknown", title: "Connecting", detail: "" };
  const parts = [
    cluster && `What is shown is ${duration(outage.forMs)} old.`,
    outage.status !== undefined && `The answer was: ${outage.cause}.`,
    "The page keeps trying.",
  ];
  return { tone: "unknown", title: outageTitle(outage.status), detail: parts.filter(Boolean).join(" ") };
}

function Header({ connection }: { connection: Connection }): JSX.Element {
  const { cluster } = connection;
  const { tone, title, detail } = pageHeadline(connection);
  useEffect(() => {
    document.title = `${SIGNS[tone]} ${title} · ris-backhaul`;
  }, [tone, title]);
  const tags = [
    cluster && `cluster ${cluster.cluster}`,
    cluster?.simulated && "simulated",
    cluster?.observing && "observing: nothing is commanded",
  ];
  return (
    <header class={tone}>
      <span class="sign" aria-hidden="true">
        {SIGNS[tone]}
      </span>
      <h1 aria-live="polite">{title}</h1>
      <p class="detail">{detail}</p>
      <p class="tags">
        {["ris-backhaul", ...tags].filter(Boolean).join(" · ")}
        {cluster?.incidents.some(({ open }) => open) && <a href="#incidents">Incidents</a>}
      </p>
    </header>
  );
}

function Dashboard(): JSX.Element {
  const connection = useCluster();
  const actions = useActions(connection);
  const [selected, select] = useState<string>();
  useKeptFocus();

  const { cluster, outage } = connection;
  const { simulated = false, observing = false } = cluster ?? {};
  const controls: Controls = { ...actions, selected, select, simulated, observing };
  const selectedCell = cluster?.cells.find(({ id }) => id === selected);
  return (
    <>
      <Header connection={connection} />
      {cluster && (
        <main class={outage ? "old" : ""} tabindex={-1}>
          <NetworkMap cluster={cluster} controls={controls} />
          <CellTable cells={cluster.cells} controls={controls} />
          <div class="side">
            {selectedCell && <CellPanel key={selectedCell.id} cell={selectedCell} controls={controls} />}
            <Drains cluster={cluster} controls={controls} />
            <Incidents cluster={cluster} outageMs={outage?.forMs} controls={controls} />
            <Drills cells={cluster.cells} controls={controls} />
          </div>
        </main>
      )}
      {actions.notice && (
        <div class="notice">
          <p role="alert">
            Could not {actions.notice.attempt}: {actions.notice.cause}
          </p>
          <button type="button" onClick={actions.dismiss}>
            Dismiss
          </button>
        </div>
      )}
    </>
  );
}

render(<Dashboard />, document.body);

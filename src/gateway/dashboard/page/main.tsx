import { type JSX, render } from "preact";
import { useCallback, useEffect, useState } from "preact/hooks";
import { type Headline, headlineOf } from "../words.ts";
import { CellTable } from "./cell-table.tsx";
import { actOnCable, type CableAction, useCluster } from "./cluster.ts";
import { Incidents } from "./incidents.tsx";
import { NetworkMap } from "./map.tsx";

const SIGNS: Readonly<Record<Headline["tone"], string>> = { good: "✓", bad: "✕", unknown: "?" };
const CONNECTING: Headline = { tone: "unknown", title: "Connecting", detail: "" };
const LOST: Headline = {
  tone: "unknown",
  title: "The gateway does not answer",
  detail: "What is shown is old. The page keeps trying.",
};

function Dashboard(): JSX.Element {
  const { view, live, session } = useCluster();
  const [selected, select] = useState<string>();
  const [failure, setFailure] = useState<string>();
  const act = useCallback(async (action: CableAction, cell: string) => {
    const cause = await actOnCable(action, cell);
    setFailure(cause && `Could not ${action} the cable of ${cell}: ${cause}`);
  }, []);
  const { tone, title, detail } = live ? (view ? headlineOf(view) : CONNECTING) : LOST;
  useEffect(() => {
    document.title = `${SIGNS[tone]} ${title} · ris-backhaul`;
  }, [tone, title]);

  const controls = { selected, select, act: view?.simulated ? act : undefined };
  const tags = [
    view && `cluster ${view.cluster}`,
    view?.simulated && "simulated",
    view?.observing && "observing: nothing is commanded",
  ];
  return (
    <>
      <header class={tone}>
        <span class="sign" aria-hidden="true">
          {SIGNS[tone]}
        </span>
        <div>
          <h1 aria-live="polite">{title}</h1>
          <p>{detail}</p>
        </div>
        <p class="tags">{["ris-backhaul", ...tags].filter(Boolean).join(" · ")}</p>
      </header>
      {failure && <p role="alert">{failure}</p>}
      {view && (
        <main class={live ? "" : "old"}>
          <NetworkMap key={session} view={view} controls={controls} />
          <div class="side">
            <Incidents view={view} controls={controls} />
            <CellTable cells={view.cells} controls={controls} />
          </div>
        </main>
      )}
    </>
  );
}

render(<Dashboard />, document.body);

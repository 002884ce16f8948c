// Drains and drills.
import type { JSX } from "preact";
import { counted } from "../../../support/text.ts";
import { drainTrendId } from "../update.ts";
import type { CellView, DrainView, DrillView } from "../view.ts";
import { megabits } from "../words.ts";
import type { Cluster } from "./cluster.ts";
import { CellButton, type Controls, OperationButton } from "./controls.tsx";
import { dateAndTime } from "./dates.ts";
import { Disclosure } from "./disclosure.tsx";
import { Slots, TrafficFigures } from "./traffic.tsx";

function drainText({ since, until, by_policy }: DrainView): string {
  const end = until
    ? `until ${dateAndTime(until)}`
    : by_policy
      ? "until its maintenance window ends"
      : "until it is undrained";
  return `Since ${dateAndTime(since)}, ${end}.`;
}

/** To follow the drill's name. */
export function drillText({ at, passed, failure, planned_bps, delivered_bps }: DrillView): string {
  const probes = delivered_bps === null ? "unverified" : `${megabits(delivered_bps)} delivered`;
  const outcome = `${passed ? "passed" : "failed"} on ${dateAndTime(at)}: ${megabits(planned_bps)} Mbit/s planned, ${probes}.`;
  return failure ? `${outcome} Cause: ${failure}` : outcome;
}

export function Drains({ cluster, controls }: { cluster: Cluster; controls: Controls }): JSX.Element | null {
  const drained = cluster.cells.filter(({ drain }) => drain !== null);
  if (drained.length === 0) return null;
  return (
    <section aria-labelledby="drains" tabindex={-1}>
      <h2 id="drains">Drains</h2>
      {drained.map((cell) => (
        <article key={cell.id} class="warn" tabindex={-1}>
          <h3>
            <CellButton cell={cell.id} controls={controls} />
            <span>{cell.link === "cut" ? "drained, and its cable is out" : "drained"}</span>
            <OperationButton cell={cell} controls={controls} operation="undrain" />
          </h3>
          <p class="quiet">{drainText(cell.drain!)}</p>
          {cell.air && (
            <>
              <TrafficFigures
                traffic={cell.air}
                trend={cluster.trends.find(({ id }) => id === drainTrendId(cell.id))}
                untilMs={cluster.nowMs}
              />
              <Slots slots={cell.air.slots} />
            </>
          )}
        </article>
      ))}
    </section>
  );
}

/** Those that run and those that failed are listed. Those that passed are counted, and listed on request. */
export function Drills({ cells, controls }: { cells: readonly CellView[]; controls: Controls }): JSX.Element | null {
  const running = cells.filter(({ air }) => air?.purpose === "drill");
  const failed = cells.filter(({ drill }) => drill?.passed === false);
  const passed = cells.filter(({ drill }) => drill?.passed);
  if (running.length + failed.length + passed.length === 0) return null;
  const result = ({ id, drill }: CellView): JSX.Element => (
    <p key={id} class={drill!.passed ? "" : "bad"}>
      <CellButton cell={id} controls={controls} /> {drillText(drill!)}
    </p>
  );
  return (
    <section aria-labelledby="drills" tabindex={-1}>
      <h2 id="drills">Drills</h2>
      {running.map(({ id }) => (
        <p key={id}>
          <CellButton cell={id} controls={controls} /> is sending probes. Its users stay on the cable.
        </p>
      ))}
      {failed.map(result)}
      {passed.length > 0 && (
        <Disclosure summary={`${counted(passed.length, "cell")} of ${cells.length} passed the latest drill`}>
          {() => passed.map(result)}
        </Disclosure>
      )}
    </section>
  );
}

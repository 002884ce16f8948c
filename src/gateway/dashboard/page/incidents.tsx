import type { JSX } from "preact";
import { duration } from "../../../support/text.ts";
import type { CellView, IncidentView } from "../view.ts";
import { share, shortfallOf, trafficNow } from "../words.ts";
import type { Cluster } from "./cluster.ts";
import { CableButton, CellButton, type Controls } from "./controls.tsx";
import { dateAndTime } from "./dates.ts";
import { Disclosure } from "./disclosure.tsx";
import { History } from "./history.tsx";
import { Pattern } from "./pattern.tsx";
import { Slots, TrafficFigures } from "./traffic.tsx";

/** With more open than this, each is folded until it is opened or its cell is selected. */
const MOST_UNFOLDED = 3;

interface Props {
  readonly cluster: Cluster;
  /** How long the gateway has not answered, if it does not. */
  readonly outageMs: number | undefined;
  readonly controls: Controls;
}

function detectionText({ detected_at, detected_by }: IncidentView): string {
  return `Detected on ${dateAndTime(detected_at)}${detected_by ? `, by ${detected_by}` : ""}.`;
}

function stageText(incident: IncidentView): string {
  if (incident.repaired_at) return "repaired, and waits to return";
  return incident.stage === "recovered" && !incident.verified ? "recovered, unverified" : incident.stage;
}

/** Up to when the cell's state is known, on the gateway's clock. */
function knownUntilMs({ last_heard_at }: CellView, { nowMs }: Cluster): number {
  return last_heard_at === null ? nowMs : Date.parse(last_heard_at);
}

function OpenDetails({
  incident,
  cell,
  cluster,
}: {
  incident: IncidentView;
  cell: CellView;
  cluster: Cluster;
}): JSX.Element {
  const held = cluster.surfaces.findIndex(({ held_for }) => held_for === cell.id);
  return (
    <>
      <TrafficFigures
        traffic={trafficNow(incident, cell)}
        trend={cluster.trends.find(({ id }) => id === incident.id)}
        untilMs={knownUntilMs(cell, cluster)}
      />
      <p>{shortfallOf(incident)}</p>
      <div class="air">
        <Slots slots={cell.air?.slots ?? []} />
        {held >= 0 && (
          <Pattern surface={cluster.surfaces[held]!} stateCount={cluster.layout.surfaces[held]!.stateCount} />
        )}
      </div>
      <History incident={incident} />
    </>
  );
}

function OpenIncident({
  incident,
  folded,
  cluster,
  outageMs,
  controls,
}: Props & { incident: IncidentView; folded: boolean }): JSX.Element {
  const cell = cluster.cells.find(({ id }) => id === incident.cell)!;
  const isOld = cell.link === "unknown" || outageMs !== undefined;
  const ageMs = cluster.nowMs - knownUntilMs(cell, cluster) + (outageMs ?? 0);
  const { survivability, delivered_survivability: delivered } = trafficNow(incident, cell);
  const summary = `${share(survivability)} granted, ${delivered === null ? "unverified" : `${share(delivered)} delivered`}`;
  const details = (): JSX.Element => <OpenDetails incident={incident} cell={cell} cluster={cluster} />;
  return (
    <article class={incident.repaired_at ? "warn" : "bad"} tabindex={-1}>
      <h3>
        <CellButton cell={cell.id} controls={controls} />
        <span>{stageText(incident)}</span>
        {/* Never Cut: cards come and go, so one can move under the pointer. */}
        {controls.nextCableAction(cell) === "repair" && <CableButton cell={cell} controls={controls} />}
      </h3>
      {isOld && <p class="last-known">Last known state, {duration(ageMs)} old.</p>}
      <p class="quiet">{detectionText(incident)}</p>
      {folded ? (
        <Disclosure summary={summary} openByDefault={cell.id === controls.selected}>
          {details}
        </Disclosure>
      ) : (
        details()
      )}
    </article>
  );
}

function ClosedIncident({ incident, cluster }: { incident: IncidentView; cluster: Cluster }): JSX.Element {
  const { cell, detected_at, restored_at } = incident;
  const lasted = restored_at ? `, restored after ${duration(Date.parse(restored_at) - Date.parse(detected_at))}` : "";
  return (
    <Disclosure summary={`${cell}, ${dateAndTime(detected_at)}${lasted}`}>
      {() => (
        <div class="closed">
          <p class="quiet">{detectionText(incident)} The rates are those of its last grant.</p>
          <TrafficFigures traffic={incident} trend={cluster.trends.find(({ id }) => id === incident.id)} />
          <p>{shortfallOf(incident)}</p>
          <History incident={incident} />
        </div>
      )}
    </Disclosure>
  );
}

function noneOpenText({ cells }: Cluster, outageMs: number | undefined): string {
  if (outageMs !== undefined) return "None was open when the gateway last answered.";
  return cells.some(({ link }) => link === "unknown") ? "Not known while no coordinator reports." : "None is open.";
}

export function Incidents(props: Props): JSX.Element {
  const { cluster, outageMs } = props;
  const open = cluster.incidents.filter((incident) => incident.open);
  const closed = cluster.incidents.filter((incident) => !incident.open);
  return (
    <section id="incidents" aria-label="Incidents" tabindex={-1}>
      <h2>Incidents</h2>
      {open.length === 0 && <p class="quiet">{noneOpenText(cluster, outageMs)}</p>}
      {open.map((incident) => (
        <OpenIncident key={incident.id} incident={incident} folded={open.length > MOST_UNFOLDED} {...props} />
      ))}
      {closed.map((incident) => (
        <ClosedIncident key={incident.id} incident={incident} cluster={cluster} />
      ))}
    </section>
  );
}

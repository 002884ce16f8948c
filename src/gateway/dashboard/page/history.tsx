// What has happened in an incident.
import type { JSX } from "preact";
import { counted, duration } from "../../../support/text.ts";
import type { IncidentView } from "../view.ts";
import { share, timelineOf } from "../words.ts";
import { timeOfDay } from "./dates.ts";
import { Disclosure } from "./disclosure.tsx";

function bits(count: number): string {
  return count >= 1e9 ? `${(count / 1e9).toFixed(1)} Gbit` : `${(count / 1e6).toFixed(1)} Mbit`;
}

function totalsText(incident: IncidentView): string | undefined {
  const { worst_survivability: worst, mean_survivability: mean, lost_bits: lost, verified, history } = incident;
  if (worst === null || mean === null || lost === null) return undefined;
  const isAllMeasured =
    verified && history.every(({ stage, delivered }) => stage !== "recovered" || delivered !== null);
  const basis = isAllMeasured ? "" : " Where nothing was measured, these go by the grant.";
  // The worst leaves out the moment before a quick recovery, and the mean does not.
  return `Worst ${share(worst)}${worst > mean ? " once recovered" : ""}, mean ${share(mean)}, ${bits(lost)} lost.${basis}`;
}

function Changes({ incident: { history, detected_at } }: { incident: IncidentView }): JSX.Element {
  const rows = history.map(({ at, cause, granted, delivered, helpers, ris }, index) => (
    <tr key={index}>
      <td class="number">+{duration(Date.parse(at) - Date.parse(detected_at))}</td>
      <td>
        {cause} <span class="quiet">{[...helpers, ris].filter(Boolean).join(", ")}</span>
      </td>
      <td class="number">{share(granted)}</td>
      <td class="number">{delivered === null ? "unverified" : share(delivered)}</td>
    </tr>
  ));
  return (
    <table class="history" aria-label="History">
      <thead>
        <tr>
          <th class="number">After</th>
          <th>Cause, and helpers</th>
          <th class="number">Granted</th>
          <th class="number">Delivered</th>
        </tr>
      </thead>
      <tbody>{rows}</tbody>
    </table>
  );
}

export function History({ incident }: { incident: IncidentView }): JSX.Element {
  const { detected_at, history } = incident;
  return (
    <>
      <ol class="timeline" aria-label="Timeline">
        <li>
          detected <b>{timeOfDay(Date.parse(detected_at))}</b>
        </li>
        {timelineOf(incident).map(({ stage, after }) => (
          <li key={stage}>
            {stage} <b>+{after}</b>
          </li>
        ))}
      </ol>
      <p>{totalsText(incident)}</p>
      {history.length > 0 && (
        <Disclosure summary={`History: ${counted(history.length, "change")}`}>
          {() => <Changes incident={incident} />}
        </Disclosure>
      )}
    </>
  );
}

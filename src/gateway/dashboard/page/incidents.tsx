import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { IncidentView, SurfaceView, Update } from "../view.ts";
import { megabits, share, shortfallOf, timelineOf } from "../words.ts";
import { CableButton, CellButton, type Controls } from "./controls.tsx";

type Surface = SurfaceView & { readonly stateCount: number };

/** In shades of grey, from state 0 in black. A board's own rows may be of another length. */
function Pattern({ surface: { id, pattern, stateCount } }: { surface: Surface }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const states = pattern!;
  const columns = 2 ** Math.ceil(Math.log2(states.length) / 2);
  const rows = Math.ceil(states.length / columns);
  useEffect(() => {
    const image = new ImageData(columns, rows);
    for (const [element, state] of states.entries()) {
      const grey = (255 * state) / (stateCount - 1);
      image.data.set([grey, grey, grey, 255], 4 * element);
    }
    canvas.current!.getContext("2d")!.putImageData(image, 0, 0);
  }, [states, stateCount, columns, rows]);
  return (
    <figure>
      <canvas ref={canvas} width={columns} height={rows} role="img" aria-label={`The pattern that ${id} holds`} />
      <figcaption>{id} holds this pattern</figcaption>
    </figure>
  );
}

function Details({ incident, surface }: { incident: IncidentView; surface?: Surface }): JSX.Element {
  const { survivability, granted_bps, demand_bps, helpers, detected_at } = incident;
  return (
    <>
      <div class="carried">
        <div>
          <p>
            <b>{share(survivability)}</b> {megabits(granted_bps)} of {megabits(demand_bps)} Mbit/s granted
          </p>
          <meter value={survivability} aria-label="Survivability" />
          <ul aria-label="Helpers">
            {helpers.map(({ cell, rate_bps }) => (
              <li key={cell}>
                {cell} <b>{megabits(rate_bps)}</b> Mbit/s
              </li>
            ))}
          </ul>
        </div>
        {surface?.pattern && <Pattern surface={surface} />}
      </div>
      <p class="why">{shortfallOf(incident)}</p>
      <ol class="timeline" aria-label="Timeline">
        <li>
          detected <b>{new Date(detected_at).toLocaleTimeString()}</b>
        </li>
        {timelineOf(incident).map(({ stage, after }) => (
          <li key={stage}>
            {stage} <b>+{after}</b>
          </li>
        ))}
      </ol>
    </>
  );
}

export function Incidents({
  view: { incidents, surfaces, layout },
  controls,
}: {
  view: Update;
  controls: Controls;
}): JSX.Element {
  const held = new Map<string, Surface>();
  for (const [index, surface] of surfaces.entries()) {
    if (surface.held_for) held.set(surface.held_for, { ...surface, stateCount: layout!.surfaces[index]!.stateCount });
  }
  const [open, closed] = [incidents.filter((each) => each.open), incidents.filter((each) => !each.open)];
  return (
    <section class="incidents" aria-labelledby="incidents">
      <h2 id="incidents">Incidents</h2>
      {open.length === 0 && <p class="quiet">None is open.</p>}
      {open.map((incident) => (
        <article key={incident.id}>
          <h3>
            <CellButton cell={incident.cell} select={controls.select} />
            <span>{incident.repaired_at ? "repaired, and waits to return to its cable" : incident.stage}</span>
            {!incident.repaired_at && <CableButton cell={incident.cell} action="repair" act={controls.act} />}
          </h3>
          <Details incident={incident} surface={held.get(incident.cell)} />
        </article>
      ))}
      {closed.map((incident) => (
        <details key={incident.id}>
          <summary>
            {incident.cell}, restored at {new Date(incident.restored_at!).toLocaleTimeString()}
          </summary>
          <Details incident={incident} />
        </details>
      ))}
    </section>
  );
}

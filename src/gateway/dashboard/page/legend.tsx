import type { JSX } from "preact";
import { LIMIT_MEANINGS } from "../../../radio/limit.ts";
import { Disclosure } from "./disclosure.tsx";
import { type CellLook, CellShape, SURFACE_SHAPE } from "./marks.tsx";
import { isStacked } from "./screen.ts";

function cell(look: CellLook, ratio = 1): JSX.Element {
  return (
    <g class={`mark ${look}`}>
      <CellShape look={look} ratio={ratio} />
    </g>
  );
}

/** Functions, because one vnode cannot be mounted a second time. */
const ENTRIES: Readonly<Record<string, () => JSX.Element>> = {
  "all would survive a cut": () => cell("whole"),
  "75% or more": () => cell("most", 0.85),
  "50% or more": () => cell("half", 0.6),
  "less than 50%": () => cell("little", 0.3),
  "cut, or unreachable": () => cell("cut"),
  silent: () => cell("silent"),
  "drained, or about to return": () => cell("drained"),
  "RIS, filled while held": () => <path class="mark surface" d={SURFACE_SHAPE} />,
  "air link, with granted Mbit/s": () => <path class="direct" d="M-11,0h22" />,
  "path by way of the RIS": () => <path class="reflected" d="M-11,0h22" />,
};

export function Legend(): JSX.Element {
  return (
    <div class="legend">
      <Disclosure summary="Legend" openByDefault={!isStacked()}>
        {() => (
          <>
            <ul>
              {Object.entries(ENTRIES).map(([meaning, shape]) => (
                <li key={meaning}>
                  <svg viewBox="-12 -12 24 24" aria-hidden="true">
                    {shape()}
                  </svg>
                  {meaning}
                </li>
              ))}
            </ul>
            {Object.entries(LIMIT_MEANINGS).map(([limit, meaning]) => (
              <p key={limit}>
                Limit <b>{limit}</b>: {meaning}.
              </p>
            ))}
            {isStacked() && <p>Two fingers, or the wheel with Ctrl, move the map.</p>}
          </>
        )}
      </Disclosure>
    </div>
  );
}

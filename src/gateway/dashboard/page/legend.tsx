import type { JSX } from "preact";
import { LIMIT_MEANINGS } from "../../../radio/limit.ts";
import { Disclosure } from "./disclosure.tsx";
import { CellShape, SurfaceShape } from "./marks.tsx";
import { isStacked } from "./screen.ts";

/** Functions, because one vnode cannot be mounted a second time. */
const ENTRIES: Readonly<Record<string, () => JSX.Element>> = {
  "all would survive a cut": () => <CellShape look="whole" ratio={1} />,
  "75% or more": () => <CellShape look="most" ratio={0.85} />,
  "50% or more": () => <CellShape look="half" ratio={0.6} />,
  "less than 50%": () => <CellShape look="little" ratio={0.3} />,
  "cut, or unreachable": () => <CellShape look="cut" ratio={0} />,
  silent: () => <CellShape look="silent" ratio={0} />,
  "drained, or about to return": () => <CellShape look="drained" ratio={0} />,
  "RIS, filled while held": () => <SurfaceShape look="idle" />,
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

import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";

interface Props {
  readonly summary: string;
  /** Until the viewer has opened or closed it. */
  readonly openByDefault?: boolean;
  /** A function, so that what is folded away costs nothing to draw. */
  readonly children: () => ComponentChildren;
}

export function Disclosure({ summary, openByDefault = false, children }: Props): JSX.Element {
  const [chosen, choose] = useState<boolean>();
  const isOpen = chosen ?? openByDefault;
  return (
    <details open={isOpen} onToggle={({ currentTarget: { open } }) => open !== isOpen && choose(open)}>
      <summary>{summary}</summary>
      {isOpen && children()}
    </details>
  );
}

import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { SurfaceView } from "../view.ts";

/** In shades of grey, from state 0 in black. A board's own rows may be of another length. */
export function Pattern({
  surface: { id, pattern },
  stateCount,
}: {
  surface: SurfaceView;
  stateCount: number;
}): JSX.Element {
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
    <figure class="pattern">
      <canvas ref={canvas} width={columns} height={rows} role="img" aria-label={`The pattern that ${id} holds`} />
      <figcaption>{id} holds this pattern</figcaption>
    </figure>
  );
}

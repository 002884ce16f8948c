import { parentPort } from "node:worker_threads";
import { judgeCut } from "./cut.ts";
import type { Cut } from "./network.ts";
import { remedyFor } from "./remedy.ts";

/** As in a live system, the far neighbours are asked only when the near ones have no more to lend. */
parentPort!.on("message", (wide: Cut) => {
  const near = { ...wide, neighbours: wide.neighbours.filter(({ far }) => !far) };
  const nearVerdict = judgeCut(near);
  const widens = nearVerdict.limit === "spare" && wide.neighbours.length > near.neighbours.length;
  const wideVerdict = widens ? judgeCut(wide) : nearVerdict;
  const [cut, verdict] =
    wideVerdict.survivability > nearVerdict.survivability ? [wide, wideVerdict] : [near, nearVerdict];
  parentPort!.postMessage({ ...verdict, remedy: remedyFor(cut, verdict) });
});

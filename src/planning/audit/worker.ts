import { parentPort } from "node:worker_threads";
import { judgeCut } from "./cut.ts";
import type { Cut } from "./network.ts";
import { remedyFor } from "./remedy.ts";

parentPort!.on("message", (cut: Cut) => {
  const verdict = judgeCut(cut);
  parentPort!.postMessage({ ...verdict, remedy: remedyFor(cut, verdict) });
});

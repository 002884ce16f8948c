import { parentPort } from "node:worker_threads";
import { type Cut, judgeCut } from "./cut.ts";

parentPort!.on("message", (cut: Cut) => parentPort!.postMessage(judgeCut(cut)));

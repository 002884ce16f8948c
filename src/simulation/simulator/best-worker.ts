import { parentPort } from "node:worker_threads";
import { type BestJob, solveBest } from "./best.ts";

parentPort?.on("message", (job: BestJob) => parentPort?.postMessage(solveBest(job)));

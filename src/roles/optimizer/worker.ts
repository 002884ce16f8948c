import { parentPort } from "node:worker_threads";
import type { Job } from "./job.ts";
import { standbyPlans } from "./standby.ts";

// A throw ends this thread. Its owner reports the error, and starts a clean one for the next job.
parentPort?.on("message", (job: Job) => parentPort?.postMessage(standbyPlans(job)));

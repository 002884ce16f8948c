import { parentPort, workerData } from "node:worker_threads";
import { isMat } from "./mat.ts";
import { openHdf5 } from "./mat-hdf5.ts";
import { problemFromArrays } from "./problem-arrays.ts";

const { buffer, byteOffset, byteLength } = workerData as Uint8Array;
const bytes = Buffer.from(buffer, byteOffset, byteLength);
parentPort!.postMessage(problemFromArrays(openHdf5(bytes), isMat(bytes) ? "matlab" : "numpy"));

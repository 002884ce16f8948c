// The figures for schedules in docs/performance.md. Times are CPU time, and each target is a ratio within this run.
import { cpus } from "node:os";
import { bothWays } from "../dist/model/direction.js";
import { demandOf, sparesOf } from "../dist/radio/problem.js";
import { slotRatesBps } from "../dist/radio/rates.js";
import { bestShares } from "../dist/solver/schedule/shares.js";
import { solveSchedule } from "../dist/solver/schedule/solve.js";
import { solve } from "../dist/solver/solve.js";
import { longScheduleSearch, PLAN_FAMILIES, SCHEDULE_FAMILIES } from "./support/families.js";

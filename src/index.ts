// The library. Everything else in the package is reached through the command and the wire contract.
export { readProblem, writeProblem } from "./files/problem-file.ts";
export { type Complex, evenStates } from "./model/complex.ts";
export type { ComplexArray } from "./radio/complex-array.ts";
export { type ClaimedPlan, type Evaluation, evaluatePlan } from "./radio/evaluate-plan.ts";
export { type ClaimedSchedule, evaluateSchedule, type ScheduleEvaluation } from "./radio/evaluate-schedule.ts";
export type {
  Channels,
  Helper,
  Plan,
  Problem,
  RisSetting,
  Schedule,
  ScheduleSolution,
  Slot,
  Solution,
} from "./radio/problem.ts";
export { type ScheduleOptions, solveSchedule } from "./solver/schedule/solve.ts";
export { type SolveOptions, solve } from "./solver/solve.ts";
export { InputError } from "./support/errors.ts";

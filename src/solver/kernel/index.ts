// The kernel's exports. It holds one problem at a time, and ../kernel.ts describes it to TypeScript.
import { Channels, NORM_TOLERANCE } from "./channels";
import { Climber } from "./climber";
import { re } from "./complex";
import { PlanObjective } from "./plan-objective";
import { Receiver } from "./receiver";
import { correlate } from "./rows";
import { ScheduleObjective } from "./schedule-objective";

/** Enough for a precoder that a climb will start from. */
const ROUGH_TOLERANCE: f64 = 1e-2;

let channels = changetype<Channels>(0);
let receiver = changetype<Receiver>(0);
let objective = changetype<PlanObjective>(0);
let schedule = changetype<ScheduleObjective>(0);
let climber = changetype<Climber>(0);

// The addresses of the arrays that the caller reads and writes, which `reserve` sets.
export let direct = 0;
export let effective = 0;
export let risToCell = 0;
export let cellToRis = 0;
export let ellipse = 0;
export let reflection = 0;
export let field = 0;
export let eigenvector = 0;
export let spares = 0;
export let weights = 0;
export let cells = 0;
export let multipliers = 0;
export let rates = 0;
export let slopes = 0;
export let flowSpares = 0;
export let flowMultipliers = 0;
export let flowSlopes = 0;
export let flowPrices = 0;
export let directionWeights = 0;
export let point = 0;
export let gradient = 0;

/** Forgets the last problem and makes room for the next, in the same memory. */
export function reserve(neighbours: i32, rx: i32, tx: i32, elements: i32): void {
  heap.reset();
  channels = new Channels(neighbours, rx, tx, elements);
  receiver = new Receiver(max(rx, tx));
  objective = new PlanObjective(channels, receiver);
  schedule = new ScheduleObjective(channels, receiver);
  climber = new Climber(objective, schedule.capacity);
  direct = changetype<i32>(channels.direct);
  effective = changetype<i32>(channels.effective);
  risToCell = channels.risToCell;
  cellToRis = channels.cellToRis;
  ellipse = changetype<i32>(channels.surface.ellipse);
  reflection = channels.surface.reflection;
  field = channels.surface.field;
  eigenvector = changetype<i32>(channels.eigen.vector);
  spares = changetype<i32>(objective.spares);
  weights = changetype<i32>(objective.weights);
  cells = changetype<i32>(objective.streams.cells);
  multipliers = changetype<i32>(objective.multipliers);
  rates = changetype<i32>(objective.rates);
  slopes = changetype<i32>(objective.slopes);
  flowSpares = changetype<i32>(schedule.spares);
  flowMultipliers = changetype<i32>(schedule.multipliers);
  flowSlopes = changetype<i32>(schedule.slopes);
  flowPrices = changetype<i32>(schedule.prices);
  directionWeights = changetype<i32>(schedule.weights);
  point = climber.point;
  gradient = climber.gradient;
}

export function setNoise(noise: f64): void {
  receiver.noise = noise;
}

export function measureFeed(): f64 {
  return channels.measureFeed();
}

export function measurePickup(cell: i32): f64 {
  return channels.measurePickup(cell);
}

export function measureDirect(cell: i32): f64 {
  return channels.measure(channels.direct, cell, NORM_TOLERANCE);
}

export function measureEffective(cell: i32): f64 {
  return channels.measure(channels.effective, cell, ROUGH_TOLERANCE);
}

export function turnToPoint(): void {
  channels.surface.turnTo(point);
}

export function applyReflection(): void {
  channels.applyReflection();
}

export function reflectTo(cell: i32): void {
  channels.reflectTo(cell);
}

export function clearField(): void {
  channels.surface.clearField();
}

export function findField(without: i32): f64 {
  objective.findField(without);
  return sqrt(re(correlate(field, field, channels.rowBytes)));
}

export function addBeam(cell: i32, size: f64): void {
  channels.addBeam(cell, size);
}

export function followField(): void {
  channels.surface.followField(point);
}

export function setObjective(streams: i32, softness: f64, barrier: f64): void {
  objective.streams.count = streams;
  objective.softness = softness;
  objective.barrier = barrier;
}

export function steerNulls(): void {
  objective.streams.steerNulls(point + objective.angleBytes);
}

export function climb(withAngles: bool, maxSteps: i32, tolerance: f64, enough: f64): f64 {
  return climber.climb(objective, withAngles, maxSteps, tolerance, enough);
}

export function carried(): f64 {
  return objective.carried;
}

export function setSchedule(slots: i32, frame: f64, softness: f64, balanceWidth: f64): void {
  schedule.count = slots;
  schedule.frame = frame;
  schedule.softness = softness;
  schedule.balanceWidth = balanceWidth;
}

export function setSlot(index: i32, down: bool, streams: i32): void {
  const slot = schedule.slots[index];
  slot.down = down;
  slot.count = streams;
  for (let k = 0; k < streams; k++) slot.cells[k] = objective.streams.cells[k];
}

export function slotStart(index: i32): i32 {
  return schedule.slotStart(index) / 4;
}

export function steerSlotNulls(index: i32): void {
  objective.streams.count = schedule.slots[index].count;
  objective.streams.steerNulls(point + schedule.precoderStart(index));
}

export function climbSchedule(withAngles: bool, maxSteps: i32, tolerance: f64, enough: f64): f64 {
  return climber.climb(schedule, withAngles, maxSteps, tolerance, enough);
}

export function slotRate(index: i32, stream: i32): f64 {
  return schedule.slots[index].rates[stream];
}

export function findScheduleField(): f64 {
  schedule.findField();
  return sqrt(re(correlate(field, field, channels.rowBytes)));
}

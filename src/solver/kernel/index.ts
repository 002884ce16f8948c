// The kernel's exports. It holds one problem at a time; ../kernel.ts is its only caller.
import { Channels } from "./channels";
import { Climber } from "./climber";
import { Objective, tune } from "./objective";

let channels = changetype<Channels>(0);
let objective = changetype<Objective>(0);
let climber = changetype<Climber>(0);

export function setTune(i: i32, v: f64): void {
  tune[i] = v;
}
export function evaluations(): i32 {
  return climber.evaluations;
}

/** Forgets the last problem and makes room for the next, in the same memory. */
export function reserve(neighbours: i32, rx: i32, tx: i32, elements: i32): void {
  heap.reset();
  channels = new Channels(neighbours, rx, tx, elements);
  objective = new Objective(channels, neighbours);
  climber = new Climber(objective, objective.angleBytes + 8 * neighbours * tx + 16);
}

/** Where each array that the caller reads or writes lies, in the order of its `ARRAYS`. */
export function address(array: i32): i32 {
  switch (array) {
    case 0:
      return changetype<i32>(channels.direct);
    case 1:
      return channels.risToCell;
    case 2:
      return channels.cellToRis;
    case 3:
      return changetype<i32>(channels.surface.ellipse);
    case 4:
      return channels.surface.reflection;
    case 5:
      return channels.surface.field;
    case 6:
      return changetype<i32>(channels.eigen.vector);
    case 7:
      return changetype<i32>(objective.spares);
    case 8:
      return changetype<i32>(objective.weights);
    case 9:
      return changetype<i32>(objective.cells);
    case 10:
      return changetype<i32>(objective.multipliers);
    case 11:
      return changetype<i32>(objective.rates);
    case 12:
      return changetype<i32>(objective.slopes);
    case 13:
      return climber.point;
    case 14:
      return climber.gradient;
    default:
      return changetype<i32>(channels.effective);
  }
}

export function setNoise(noise: f64): void {
  objective.noise = noise;
}

export function measureFeed(): f64 {
  return channels.measureFeed();
}

export function measurePickup(cell: i32): f64 {
  return channels.measurePickup(cell);
}

export function measureDirect(cell: i32): f64 {
  return channels.measure(channels.direct, cell, 1e-6);
}

export function measureEffective(cell: i32): f64 {
  return channels.measure(channels.effective, cell, 1e-2);
}

export function addBeam(cell: i32, strength: f64, turnRad: f64, accumulate: bool): void {
  channels.addBeam(cell, strength, turnRad, accumulate);
}

export function followField(): void {
  channels.surface.followField(climber.point);
}

export function turnToPoint(): void {
  channels.surface.turnTo(climber.point);
}

export function light(): void {
  channels.light();
}

export function reflectTo(cell: i32): void {
  channels.reflectTo(cell);
}

export function findField(): void {
  objective.findField();
}

export function climb(streams: i32, withAngles: bool, softness: f64, maxSteps: i32, tolerance: f64, enough: f64): f64 {
  objective.streams = streams;
  objective.softness = softness;
  return climber.climb(withAngles, maxSteps, tolerance, enough);
}

export function carried(): f64 {
  return objective.carried;
}

// How the researcher's commands show rates, shares and tables to a person.

import type { Problem } from "../radio/problem.ts";
import { counted, printable } from "../support/text.ts";

export function mbps(rateBps: number): string {
  if (!Number.isFinite(rateBps)) return "unlimited";
  return `${rateBps > 0 && rateBps < 1e6 ? Number((rateBps / 1e6).toFixed(6)) : (rateBps / 1e6).toFixed(1)} Mbit/s`;
}

/** Columns under a heading. The first `words` of them are aligned left, and the rest right. */
export function table(heading: readonly string[], rows: readonly (readonly string[])[], words = 0): string {
  const lines = [heading, ...rows];
  const widths = heading.map((_, column) => lines.reduce((widest, line) => Math.max(widest, line[column]!.length), 0));
  // A last column of words is not padded, since one long cell would pad every line.
  if (words === heading.length) widths[words - 1] = 0;
  const padded = (cell: string, column: number): string =>
    column < words ? cell.padEnd(widths[column]! + 1) : cell.padStart(widths[column]! + 2);
  return lines.map((line) => line.map(padded).join(" ").trimEnd()).join("\n");
}

export function labelled(rows: readonly (readonly [label: string, value: string])[]): string {
  return rows.map(([label, value]) => `${label.padEnd(15)}${value}`).join("\n");
}

/** A neighbour's index, as plans have it, and its name where the problem gives one. */
export function neighbourText({ neighbourNames }: Problem, cell: number): string {
  return neighbourNames ? `${printable(neighbourNames[cell]!)} (${cell})` : `${cell}`;
}

export function describeProblem({ channels, states }: Problem): string {
  const { neighbours, txAntennas, rxAntennas, elements } = channels;
  const surface = `a RIS of ${counted(elements, "element")} with ${states ? counted(states.length, "state") : "any phase"}`;
  return `${counted(neighbours, "neighbour")}, ${txAntennas} transmit and ${counted(rxAntennas, "receive antenna")}, ${elements > 0 ? surface : "no RIS"}`;
}

// How the researcher's commands show rates, shares and tables to a person.
import type { Problem } from "../radio/problem.ts";

export function mbps(rateBps: number): string {
  return Number.isFinite(rateBps)
    ? `${(rateBps / 1e6).toFixed(rateBps > 0 && rateBps < 1e6 ? 6 : 1)} Mbit/s`
    : "unlimited";
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Right-aligned columns under a heading. */
export function table(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [heading, ...rows];
  const widths = heading.map((_, column) => lines.reduce((widest, line) => Math.max(widest, line[column]!.length), 0));
  return lines.map((line) => line.map((cell, column) => cell.padStart(widths[column]! + 2)).join(" ")).join("\n");
}

export function labelled(rows: readonly (readonly [label: string, value: string])[]): string {
  return rows.map(([label, value]) => `${label.padEnd(15)}${value}`).join("\n");
}

export function describeProblem({ channels, states }: Problem): string {
  const { neighbours, txAntennas, rxAntennas, elements } = channels;
  const surface = `a RIS of ${counted(elements, "element")} with ${states ? counted(states.length, "state") : "any phase"}`;
  return `${counted(neighbours, "neighbour")}, ${txAntennas} transmit and ${counted(rxAntennas, "receive antenna")}, ${elements > 0 ? surface : "no RIS"}`;
}

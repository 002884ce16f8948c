import { InvalidArgumentError } from "commander";

/** Parses a flag's value as a finite number in [min, max]. */
export function numberIn(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    if (!(value >= min && value <= max)) throw new InvalidArgumentError(`Give a number from ${min} to ${max}.`);
    return value;
  };
}

export function integerIn(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^-?\d+$/.test(text) ? Number(text) : Number.NaN;
    if (!(value >= min && value <= max)) throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
    return value;
  };
}

export const seed: (text: string) => number = integerIn(0, Number.MAX_SAFE_INTEGER);

/** The closing lines of a command's `--help`. */
export function examples(...commandLines: readonly string[]): string {
  const title = commandLines.length > 1 ? "Examples" : "Example";
  return `\n${title}:\n${commandLines.map((line) => `  ris-backhaul ${line}`).join("\n")}`;
}

import type { Profile } from "../../files/profile.ts";
import { InputError } from "../../support/errors.ts";
import { type DriverName, MAKES } from "./makes.ts";

export interface WiredBoard {
  readonly device: string;
  readonly tile: number;
  readonly elements: readonly number[];
}

function checkFit(driver: DriverName, { rows, columns, stateCount }: Profile): void {
  const { fixed } = MAKES[driver];
  if (fixed === undefined) return;
  if (rows !== fixed.side || columns !== fixed.side) {
    const sizes = `${fixed.side} × ${fixed.side}, and the profile says ${rows} × ${columns}`;
    throw new InputError(`an ${driver} board is ${sizes}. For a larger surface, list several boards.`);
  }
  if (!fixed.stateCounts.includes(stateCount)) {
    const counts = `${fixed.stateCounts.join(" or ")} states, and the profile gives ${stateCount}`;
    throw new InputError(`an ${driver} board has ${counts}. Correct the profile.`);
  }
}

/** Gives each of the profile's boards a device and a tile of its own, or throws an `InputError`. */
export function wire(driver: DriverName, profile: Profile, defaultDevice: string | undefined): WiredBoard[] {
  const { deviceIs, tiles } = MAKES[driver];
  checkFit(driver, profile);
  // Simulated boards stand in for whatever the profile names.
  if (deviceIs === undefined)
    return profile.boards.map(({ elements }, place) => ({ device: `${place}`, tile: 1, elements }));
  if (defaultDevice !== undefined && profile.boards.every(({ device }) => device !== undefined)) {
    throw new InputError("the profile names every board's device, so --device would be unused. Leave one of them out.");
  }
  const wired: WiredBoard[] = [];
  for (const [place, { device = defaultDevice, tile: statedTile, elements }] of profile.boards.entries()) {
    if (!device?.trim()) throw new InputError(`--driver ${driver} needs --device. Give ${deviceIs}.`);
    const taken = wired.filter((board) => board.device === device).map(({ tile }) => tile);
    const tile = statedTile ?? taken.length + 1;
    if (tile > tiles || taken.includes(tile)) {
      const advice =
        tiles === 1 ? "Give each board its own device, and no tile" : `Give each its own tile, 1 to ${tiles}`;
      throw new InputError(`boards[${place}] of the profile cannot be tile ${tile} of its device. ${advice}.`);
    }
    wired.push({ device, tile, elements });
  }
  return wired;
}

// From a cell's CSI and a solve's basis to the channels that its plans are made on.
import type { Complex } from "../model/complex.ts";
import { pairUp } from "../model/plan.ts";
import { stack } from "../radio/channel-model.ts";
import { block, type ComplexArray, fromPairs, zeros } from "../radio/complex-array.ts";
import { correctedByPilots } from "../radio/pilots.ts";
import type { Channels } from "../radio/problem.ts";
import { reflectionOfPattern } from "../radio/rates.ts";
import { type CsiSet, channelsOf } from "./csi.ts";
import type { Basis } from "./messages/recovery.ts";

export interface PlanningChannels {
  /** Names the rows. */
  readonly neighbours: readonly string[];
  readonly channels: Channels;
  readonly states: readonly Complex[];
  /** Present where pilots have corrected the CSI. */
  readonly misfit?: number;
}

/** The set's rows for these neighbours, in their order. One that was not sounded has no channel, and so is not used. */
function rowsFor(csi: CsiSet, neighbours: readonly string[]): Channels {
  const sounded = channelsOf(csi);
  const rows = neighbours.map((name) => csi.header.neighbours.indexOf(name));
  if (rows.length === sounded.neighbours && rows.every((row, index) => row === index)) return sounded;
  const pick = (all: ComplexArray, size: number): ComplexArray =>
    stack(rows.map((row) => (row < 0 ? zeros(size) : block(all, row, size))));
  const { rxAntennas, txAntennas, elements, direct, risToCell } = sounded;
  return {
    ...sounded,
    neighbours: rows.length,
    direct: pick(direct, rxAntennas * txAntennas),
    risToCell: pick(risToCell, rxAntennas * elements),
  };
}

export function planningChannels(csi: CsiSet, basis: Basis): PlanningChannels {
  const { pilots, pilotPattern } = basis;
  const neighbours = basis.neighbours?.length ? basis.neighbours : csi.header.neighbours;
  const states = basis.states.map(({ re, im }): Complex => [re, im]);
  const channels = rowsFor(csi, neighbours);
  if (pilots === undefined) return { neighbours, channels, states };

  const gains = fromPairs(pairUp(pilots.gains));
  const measured = neighbours.map((name) => {
    const row = pilots.neighbours.indexOf(name);
    return row < 0 ? undefined : block(gains, row, channels.rxAntennas * channels.txAntennas);
  });
  const reflection = pilotPattern ? reflectionOfPattern(pilotPattern, states) : null;
  return { neighbours, states, ...correctedByPilots(channels, reflection, measured) };
}

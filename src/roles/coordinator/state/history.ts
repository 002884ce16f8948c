import { type Change, deliveredShare, grantedShare, type Incident, MAX_HISTORY } from "../../../model/incident.ts";

/** A smaller step in what is granted or delivered, as a share of the demand, makes no entry of its own. */
const NOTABLE = 0.02;

/** How much one entry says beyond the one before it. A new stage, or a RIS taken or given back, outweighs any share. */
function novelty(change: Change, before: Change): number {
  if (change.stage !== before.stage || change.ris !== before.ris) return 2;
  const carried = ({ delivered, granted }: Change): number => delivered ?? granted;
  const otherHelpers = String(change.helpers) === String(before.helpers) ? 0 : NOTABLE;
  return Math.max(otherHelpers, Math.abs(change.granted - before.granted), Math.abs(carried(change) - carried(before)));
}

/** Leaves out the entry that says least. The first and the last always stay. */
function shortened(history: readonly Change[]): Change[] {
  const novelties = history.slice(1, -1).map((change, index) => novelty(change, history[index]!));
  return history.toSpliced(1 + novelties.indexOf(Math.min(...novelties)), 1);
}

/** Adds the incident's present figures to its history, if they are news. */
export function withChange(incident: Incident, cause: string, atMs: number): Incident {
  const { stage, ris, helpers, history = [] } = incident;
  const change: Change = {
    atMs,
    cause,
    stage,
    granted: grantedShare(incident),
    delivered: deliveredShare(incident),
    helpers: helpers.map(({ helper }) => helper).sort(),
    ris,
  };
  const last = history.at(-1);
  if (last && novelty(change, last) < NOTABLE) return incident;
  const longer = [...history, change];
  return { ...incident, history: longer.length > MAX_HISTORY ? shortened(longer) : longer };
}

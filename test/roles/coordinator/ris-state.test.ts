import { expect, test } from "vitest";
import { evenStates } from "../../../src/model/complex.ts";
import { RisView } from "../../../src/roles/coordinator/state/ris-state.ts";

test("actuators that have found different stuck elements bring no news by turns, and a repair clears them all", () => {
  const ris = new RisView("r", 3);
  let nowMs = 0;
  function hear(actuator, shown, stuckElements) {
    const reading = { pattern: Uint8Array.from(shown), dayPattern: new Uint8Array(3), holder: "", verified: true };
    const stuck = stuckElements.map((element) => ({ element, state: 1 }));
    return ris.hear(
      { actuator, reachable: true, reading, readingAgeMs: 0, states: evenStates(1), stuck },
      ++nowMs,
      1000,
    );
  }
  const inTurn = () => [hear("older", [1, 1, 0], [0, 1]), hear("newer", [1, 1, 0], [1])];
  expect([...inTurn(), ...inTurn()]).toEqual([true, false, false, false]);
  expect(ris.stuck.map(({ element }) => element)).toEqual([0, 1]);
  expect([hear("newer", [0, 0, 0], []), ris.stuck]).toEqual([true, []]);
});

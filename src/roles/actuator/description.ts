import type { Description, StateTable } from "../../bus/messages/controller.ts";
import type { SurfaceConfig } from "../../config/config.ts";

/** What a controller has measured wins over what the config assumes. */
export function statesOf(surface: SurfaceConfig, description?: Description): StateTable {
  return description?.states.length ? description.states : surface.states.map(([re, im]) => ({ re, im }));
}

/** How the controller's description conflicts with the surface in the config, if it does. */
export function descriptionFault(surface: SurfaceConfig, description: Description): string | undefined {
  const { elements, stateCount, stuck } = description;
  const expected = statesOf(surface, description).length;
  if (elements !== surface.elements || stateCount !== expected) {
    return `its controller has ${elements} elements of ${stateCount} states, and the config ${surface.elements} of ${expected}`;
  }
  if (stuck.some(({ element, state }) => element >= elements || state >= stateCount)) {
    return "its controller lists a stuck element or state that the surface does not have";
  }
  return undefined;
}

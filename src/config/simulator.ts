import { z } from "zod";
import { delayMs, durationMs, section, share } from "../model/fields.ts";

export const simulator = section({
  preset: z.enum(["paper", "blocked"]).default("blocked"),
  seed: z.int().min(0).default(1),
  traffic: z.enum(["hotspot", "uniform"]).default("hotspot"),
  eta: share.default(0.8),
  switch_ms: delayMs.default(6),
  csi_error: share.default(0),
  fading: z.strictObject({ share, coherence_ms: durationMs }).optional(),
});

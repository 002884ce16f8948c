import { patternId } from "../../../model/pattern.ts";
import { type Measurement, parseMeasurement } from "../measurement.ts";
import type { Method } from "../method.ts";
import { estimateChannels } from "./estimate.ts";
import { patternAt, type SoundedSurface, scheduleFor } from "./patterns.ts";

/** For radios that measure the complex channel between every pair of antennas. */
export function channelMethod(surface: SoundedSurface): Method<Measurement> {
  const schedule = scheduleFor(surface);
  const firstPatterns = [0, 1, 2].map((index) => patternAt(schedule, index));
  return {
    name: `${schedule.count}-${patternId(Buffer.concat(firstPatterns))}`,
    count: schedule.count,
    patternAt: (index) => patternAt(schedule, index),
    parse: (printed, first) => parseMeasurement(printed, first?.shape),
    shapeOf: ({ shape }) => shape,
    estimate(measured) {
      const channels = measured.map(({ channel }) => channel);
      return estimateChannels(schedule, measured[0]!.shape, channels);
    },
  };
}

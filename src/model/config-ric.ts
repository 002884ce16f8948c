// The config's section for the near-RT RIC.
import { section } from "./config-fields.ts";

export const ric = section({});

import { z } from "zod";
import { address, section } from "../model/fields.ts";

const file = z.string().min(1).max(4096);

export const gateway = section({
  token_for_reading: z.boolean().default(false),
  https: z.strictObject({ listen: address.default("127.0.0.1:8443"), cert_file: file, key_file: file }).optional(),
});

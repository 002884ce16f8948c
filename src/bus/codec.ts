import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import protobuf from "protobufjs";
import type { z } from "zod";
import { InputError, messageOf } from "../support/errors.ts";
import { check } from "../support/schema-issue.ts";

export const PROTO_FOLDER: string = fileURLToPath(new URL("../../proto/", import.meta.url));

/** Protobuf on one side, and checked plain data on the other. */
export interface Codec<T> {
  readonly type: protobuf.Type;
  readonly schema: z.ZodType<T>;
  encode(message: T): Uint8Array;
  /** Throws an `InputError` that names the field. */
  decode(bytes: Uint8Array): T;
}

/** Lets the code say "cut" where the wire contract says LINK_CUT. */
function shortenEnums(namespace: protobuf.NamespaceBase): void {
  for (const child of namespace.nestedArray) {
    if (child instanceof protobuf.Namespace) shortenEnums(child);
    if (!(child instanceof protobuf.Enum)) continue;
    const prefix = `${child.name.replace(/\B([A-Z])/g, "_$1")}_`;
    for (const [name, number] of Object.entries(child.values)) {
      child.remove(name).add(name.slice(prefix.length).toLowerCase(), number);
    }
  }
}

function loadContract(): protobuf.Root {
  const root = new protobuf.Root();
  root.resolvePath = (_, target) => PROTO_FOLDER + target;
  root.loadSync(readdirSync(PROTO_FOLDER, { recursive: true, encoding: "utf8" }).filter((f) => f.endsWith(".proto")));
  shortenEnums(root);
  root.resolveAll();
  return root;
}

const contract = loadContract();
const PLAIN: protobuf.IConversionOptions = { enums: String, longs: Number, defaults: true };

/** A message with one of everything. */
function specimenOf({ fieldsArray }: protobuf.Type): object {
  const entries = fieldsArray.map(({ name, repeated, resolvedType, typeDefault }) => {
    const value = resolvedType instanceof protobuf.Type ? specimenOf(resolvedType) : typeDefault;
    return [name, repeated ? [value] : value];
  });
  return Object.fromEntries(entries);
}

const cold = new Set<Codec<unknown>>();

/** protobufjs and zod generate their code on first use. For many messages, that would be during the first cut. */
export function warmCodecs(): void {
  for (const { type, schema, encode } of cold) {
    schema.safeParse(type.toObject(type.decode(encode(specimenOf(type))), PLAIN));
  }
  cold.clear();
}

export function codec<T>(typeName: string, schema: z.ZodType<T>): Codec<T> {
  const type = contract.lookupType(`.backhaul.v1.${typeName}`);
  const made: Codec<T> = {
    type,
    schema,
    encode: (message) => type.encode(type.fromObject(message as object)).finish(),
    decode(bytes) {
      // Stack traces would be most of the cost of refusing rubbish, and nobody reads them.
      const { stackTraceLimit } = Error;
      Error.stackTraceLimit = 0;
      try {
        return check(schema, type.toObject(type.decode(bytes), PLAIN));
      } catch (error) {
        throw new InputError(`not a valid ${type.name}: ${messageOf(error)}`);
      } finally {
        Error.stackTraceLimit = stackTraceLimit;
      }
    },
  };
  cold.add(made);
  return made;
}

import { fileURLToPath } from "node:url";
import type { IConversionOptions, Writer } from "protobufjs";
import { z } from "zod";
import { InputError, messageOf } from "../support/errors.ts";
import { check } from "../support/schema-issue.ts";
import { backhaul } from "./generated/backhaul.js";

export const PROTO_FOLDER: string = fileURLToPath(new URL("../../proto/", import.meta.url));

/** The message classes and enums that the build generates from proto/. */
export const wire = backhaul.v1;

/** Protobuf on one side, and checked plain data on the other. */
export interface Codec<T> {
  encode(message: T): Uint8Array;
  /** Throws an `InputError` that names the field. */
  decode(bytes: Uint8Array): T;
}

/** What a codec needs of a generated class, whose instances are `Message`. */
export interface MessageType<Message> {
  new (): Message;
  readonly name: string;
  encode(message: NoInfer<Message>): Writer;
  decode(bytes: Uint8Array): NoInfer<Message>;
  fromObject(object: object): NoInfer<Message>;
  toObject(message: NoInfer<Message>, options: IConversionOptions): object;
}

/** What a generated class has besides its fields. `order` names a `oneof`. */
type NotAField = "$unknowns" | "toJSON" | "order";

/** The names of the fields, at any depth, that only one of `Plain` and `Message` has, or that differ in type. */
type Misfits<Plain, Message, Name = "the message"> = unknown extends Plain
  ? never
  : Plain extends readonly (infer Item)[]
    ? Message extends readonly (infer WireItem)[]
      ? Misfits<Item, WireItem, Name>
      : Name
    : Plain extends string | number | boolean | Uint8Array
      ? ScalarMisfit<Plain, Message, Name>
      :
          | {
              [Key in keyof Plain]-?: Key extends keyof Message
                ? Misfits<NonNullable<Plain[Key]>, NonNullable<Message[Key]>, Key>
                : Key;
            }[keyof Plain]
          | Exclude<keyof Message, keyof Plain | NotAField>;

/** An enum is a number in the generated code, and one of a few words in ours. `enumOf` checks the words. */
type ScalarMisfit<Plain, Message, Name> = [Plain] extends [Message]
  ? never
  : [Plain, Message] extends [string, number]
    ? string extends Plain
      ? Name
      : never
    : Name;

/** A schema of range checks for `Message`. One whose fields are not exactly those in proto/ fails to compile. */
export type SchemaFor<Message, T, Plain> = z.ZodType<T, Plain> &
  ([Misfits<Plain, Message>] extends [never] ? unknown : { readonly differsFromProto: Misfits<Plain, Message> });

type Word<Enum> = Exclude<keyof Enum & string, "unspecified">;

/** Accepts every value of a generated enum but its zero. */
export function enumOf<Enum extends object>(values: Enum): z.ZodEnum<{ [Name in Word<Enum>]: Name }> {
  const words = Object.keys(values).filter((word) => word !== "unspecified");
  return z.enum(Object.fromEntries(words.map((word) => [word, word])) as { [Name in Word<Enum>]: Name });
}

const PLAIN: IConversionOptions = { enums: String, longs: Number, defaults: true };

/** `toWire` is for a message whose checked form differs from its form on the wire. */
export function codec<Message, T, Plain>(
  type: MessageType<Message>,
  schema: SchemaFor<Message, T, Plain>,
  toWire: (message: T) => object = (message) => message as object,
): Codec<T> {
  // The embedded bus hands the very same bytes to each subscriber in turn, and a beacon has many, so the last result is
  // kept.
  let last: { readonly bytes: Uint8Array; readonly message: T } | undefined;
  return {
    encode: (message) => type.encode(type.fromObject(toWire(message))).finish(),
    decode(bytes) {
      if (last?.bytes === bytes) return last.message;
      // Stack traces would be most of the cost of refusing rubbish, and nobody reads them.
      const { stackTraceLimit } = Error;
      Error.stackTraceLimit = 0;
      try {
        last = { bytes, message: check(schema, type.toObject(type.decode(bytes), PLAIN)) };
        return last.message;
      } catch (error) {
        throw new InputError(`not a valid ${type.name}: ${messageOf(error)}`);
      } finally {
        Error.stackTraceLimit = stackTraceLimit;
      }
    },
  };
}

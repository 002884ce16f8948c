// SEQUENCE, SEQUENCE OF and CHOICE. Clause numbers are those of X.691.
import { EXTENSION_INDEX, integer } from "./numbers.ts";
import { BLOCK, PerError, type Reader } from "./reader.ts";
import { containing, type Marker, type Type, type ValueOf } from "./type.ts";
import type { Writer } from "./writer.ts";

export interface Optional<T> extends Type<T> {
  readonly optional: true;
}

export function optional<T>({ read, write }: Type<T>): Optional<T> {
  return { read, write, optional: true };
}

export type Fields = Readonly<Record<string, Type<unknown>>>;
type NoFields = Record<never, never>;
type OptionalKeys<F> = { [Key in keyof F]: F[Key] extends Optional<unknown> ? Key : never }[keyof F];
export type SomeOf<F> = { readonly [Key in keyof F]?: ValueOf<F[Key]> };
export type AllOf<F> = SomeOf<F> & { readonly [Key in Exclude<keyof F, OptionalKeys<F>>]: ValueOf<F[Key]> };
type Values = Record<string, unknown>;

interface Field {
  readonly name: string;
  readonly type: Type<unknown>;
  readonly isOptional: boolean;
}

function rootOf(fields: Fields): Field[] {
  return Object.entries(fields).map(([name, type]) => ({ name, type, isOptional: "optional" in type }));
}

/** Each travels as an open type, so that an older reader can skip it. */
function additionsOf(fields: Fields = {}): Field[] {
  return rootOf(fields).map((field) => ({ ...field, type: containing(field.type) }));
}

function readAt<T>(key: PropertyKey, type: Type<T>, reader: Reader): T {
  try {
    return type.read(reader);
  } catch (error) {
    throw PerError.within(key, error);
  }
}

/** The count of additions is a "normally small" length (19.8, 11.9.3.4). */
function readAdditions(reader: Reader, known: readonly Field[], into: Values): void {
  const count = reader.flag() ? reader.length() : reader.bits(6) + 1;
  const present: boolean[] = [];
  while (present.length < count) present.push(reader.flag());
  for (const [index, isPresent] of present.entries()) {
    const field = known[index];
    if (isPresent && field) into[field.name] = readAt(field.name, field.type, reader);
    else if (isPresent) reader.counted();
  }
}

function writePresent(writer: Writer, fields: readonly Field[], values: Values): void {
  for (const { name, type } of fields) if (values[name] !== undefined) type.write(writer, values[name]);
}

/** Additions that a later version has made are skipped. At most 30 fields of the root may be optional. */
export function sequence<Root extends Fields, Added extends Fields = NoFields>(
  root: Root,
  marker?: Marker,
  added?: Added,
): Type<AllOf<Root> & SomeOf<Added>> {
  const fields = rootOf(root);
  const additions = additionsOf(added);
  const optionals = fields.filter(({ isOptional }) => isOptional);
  return {
    read(reader) {
      const extended = marker !== undefined && reader.flag();
      const present = reader.bits(optionals.length);
      const values: Values = {};
      let place = optionals.length;
      for (const { name, type, isOptional } of fields) {
        if (!isOptional || (present >> --place) & 1) values[name] = readAt(name, type, reader);
      }
      if (extended) readAdditions(reader, additions, values);
      return values as AllOf<Root> & SomeOf<Added>;
    },
    write(writer, values: Values) {
      const extended = marker && writer.flag(additions.some(({ name }) => values[name] !== undefined));
      for (const { name } of optionals) writer.flag(values[name] !== undefined);
      writePresent(writer, fields, values);
      if (!extended) return;
      EXTENSION_INDEX.write(writer, additions.length - 1);
      for (const { name } of additions) writer.flag(values[name] !== undefined);
      writePresent(writer, additions, values);
    },
  };
}

/** A value has one key. An alternative that a later version has added reads as one with none. */
export function choice<Root extends Fields, Added extends Fields = NoFields>(
  root: Root,
  marker?: Marker,
  added?: Added,
): Type<SomeOf<Root & Added>> {
  const fields = rootOf(root);
  const additions = additionsOf(added);
  const index = integer(0, fields.length - 1);
  return {
    read(reader) {
      const field = marker && reader.flag() ? additions[EXTENSION_INDEX.read(reader)] : fields[index.read(reader)];
      const values: Values = {};
      if (field) values[field.name] = readAt(field.name, field.type, reader);
      else reader.counted();
      return values as SomeOf<Root & Added>;
    },
    write(writer, values: Values) {
      const isChosen = ({ name }: Field): boolean => values[name] !== undefined;
      if (marker && writer.flag(additions.some(isChosen))) EXTENSION_INDEX.write(writer, additions.findIndex(isChosen));
      else index.write(writer, fields.findIndex(isChosen));
      writePresent(writer, [...fields, ...additions], values);
    },
  };
}

/** The list grows only as items are read, so a false count costs nothing. From 64K up, it may come in fragments (20.6). */
export function sequenceOf<T>(min: number, max: number, item: Type<T>): Type<readonly T[]> {
  const size = max < 65_536 ? integer(min, max) : undefined;
  return {
    read(reader) {
      let count = size ? size.read(reader) : reader.length();
      // An array that is pushed to keeps room for 17, which would triple the memory of a report's many short lists.
      const items = new Array<T>(Math.min(count, 16));
      for (let index = 0; count > 0; count = size === undefined && count >= BLOCK ? reader.length() : 0) {
        for (const end = index + count; index < end; index++) items[index] = readAt(index, item, reader);
      }
      if (items.length < min) throw reader.refuse(`has ${items.length} items, and needs at least ${min}`);
      return items;
    },
    write(writer, items) {
      const writeItems = (start: number, end: number): void => {
        for (const value of items.slice(start, end)) item.write(writer, value);
      };
      if (size === undefined) return writer.fragments(items.length, writeItems);
      size.write(writer, items.length);
      writeItems(0, items.length);
    },
  };
}

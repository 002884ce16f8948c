type CamelKey<K> = K extends `${infer Head}_${infer Tail}` ? `${Head}${Capitalize<CamelKey<Tail>>}` : K;

export type CamelCased<T> = T extends readonly unknown[]
  ? { [I in keyof T]: CamelCased<T[I]> }
  : T extends object
    ? { readonly [K in keyof T as CamelKey<K>]: CamelCased<T[K]> }
    : T;

/** Users' files have snake_case keys, and the code has camelCase. For plain data with fixed keys. */
export function camelCased<T>(value: T): CamelCased<T> {
  if (Array.isArray(value)) return value.map(camelCased) as CamelCased<T>;
  if (typeof value !== "object" || value === null) return value as CamelCased<T>;
  const entries = Object.entries(value).map(([key, item]) => [
    key.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()),
    camelCased(item),
  ]);
  return Object.fromEntries(entries);
}

import equal from "fast-deep-equal/es6/index.js";

/**
 * Deep equality of plain data, maps and typed arrays. Node's own is several times slower, which would delay recoveries.
 */
export const isEqual: (a: unknown, b: unknown) => boolean = equal;

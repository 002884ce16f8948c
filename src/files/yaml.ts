import { Composer, type Document, isMap, isNode, isScalar, LineCounter } from "yaml";
import { InputError, messageOf } from "../support/errors.ts";
import { KeyError } from "../support/schema-issue.ts";
import { readText } from "./read.ts";
import { AliasUnfolder, type FaultAt, syntaxOf } from "./yaml-limits.ts";

const MAX_BYTES = 4 * 2 ** 20;

export type LineOf = (path: readonly PropertyKey[]) => number;

/** Where the deepest part of the path that exists begins. */
function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  if (path.length === 0) return 0;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
    : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, path.slice(0, -1));
}

/** The library makes an `Error` for every fault in a file, and a million stack traces take gigabytes. */
function withoutStackTraces<T>(work: () => T): T {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return work();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function documentOf(text: string, lineCounter: LineCounter, faultAt: FaultAt): Document {
  const composer = new Composer({ merge: true, uniqueKeys: false, logLevel: "error" });
  const [document, second] = withoutStackTraces(() => {
    const [first, next] = composer.compose(syntaxOf(text, lineCounter, faultAt), true, text.length);
    return [first, next];
  });
  const [syntax] = document!.errors;
  if (syntax) throw faultAt(syntax.pos[0], `this is not valid YAML: ${syntax.message.slice(0, 200)}`);
  if (second) throw faultAt(second.range[0], "a second document starts here. Keep one a file");
  new AliasUnfolder(faultAt).unfold(document!.contents);
  return document!;
}

/** Reads a YAML or JSON file, and hands it to `interpret`. A `KeyError` from there is reported with its line. */
export async function readYaml<T>(
  path: string,
  interpret: (value: unknown, lineOf: LineOf) => T | Promise<T>,
): Promise<T> {
  return parseYaml(await readText(path, MAX_BYTES), path, interpret);
}

/** As `readYaml`, for text that is at hand. `path` names it in errors. */
export async function parseYaml<T>(
  source: string,
  path: string,
  interpret: (value: unknown, lineOf: LineOf) => T | Promise<T>,
): Promise<T> {
  // Text copied from a page brings no-break spaces, which YAML would not count as indentation.
  const text = source.replace(/\r\n?/g, "\n").replaceAll("\u00a0", " ");
  const lineCounter = new LineCounter();
  const faultAt = (offset: number, message: string): InputError =>
    new InputError(`${path} line ${lineCounter.linePos(offset).line}: ${message}.`);

  const document = documentOf(text, lineCounter, faultAt);
  if (document.contents === null)
    throw new InputError(`${path} is empty. The examples folder has files to start from.`);

  let value: unknown;
  try {
    value = document.toJS();
  } catch (error) {
    throw new InputError(`${path} is not valid YAML: ${messageOf(error)}.`);
  }
  try {
    return await interpret(value, (at) => lineCounter.linePos(offsetOf(document, at)).line);
  } catch (error) {
    throw error instanceof KeyError ? faultAt(offsetOf(document, error.lookAt), error.message) : error;
  }
}

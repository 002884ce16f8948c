// Bounds on a YAML file's shape. Its size bounds too little: the parser spends about a kilobyte on each value, and a few
// lines of aliases can stand for billions of values.
import { type CST, isAlias, isMap, isScalar, isSeq, Lexer, type LineCounter, type ParsedNode, Parser } from "yaml";
import { LIMITS } from "../model/limits.ts";
import { quoted } from "../support/text.ts";

const MAX_DEPTH = 64;
/** The longest list that any of our files has is one entry for each element of a RIS. */
const MAX_ENTRIES = LIMITS.elements;
/** Words, punctuation, gaps and line ends. A config of 10,000 cells, with their neighbours and surfaces, fits. */
const MAX_TOKENS = 2_000_000;
const STARTS_ENTRY = new Set([",", "-", "?", "[", "{"]);
const MAX_UNFOLDED_VALUES = 1_000_000;
/** A long text counts as several values, since an alias repeats all of it. */
const CHARACTERS_PER_VALUE = 64;

/** Makes the error for a fault at an offset in the text. */
export type FaultAt = (offset: number, message: string) => Error;

/**
 * How many tokens a lexeme counts as. A mark that starts an entry costs the parser about as much as three words, and so
 * may each escape in a quoted text.
 */
function weightOf(lexeme: string): number {
  if (STARTS_ENTRY.has(lexeme)) return 3;
  return lexeme.startsWith('"') ? 3 * lexeme.split("\\").length - 2 : 1;
}

/** Parses the syntax, and stops at the first thing that passes a limit or that cannot be parsed. */
export function* syntaxOf(text: string, lineCounter: LineCounter, faultAt: FaultAt): Generator<CST.Token> {
  const parser = new Parser(lineCounter.addNewLine);
  lineCounter.addNewLine(0);
  let tokens = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      if (token.type === "error") throw faultAt(token.offset, `this is not valid YAML: ${token.message}`);
      yield token;
    }
    tokens += weightOf(lexeme);
    if (tokens > MAX_TOKENS) {
      throw faultAt(parser.offset, `the file passes the limit of ${MAX_TOKENS} words and marks. Split it`);
    }
    if (parser.stack.length > MAX_DEPTH) throw tooDeep(parser.offset, faultAt);
    for (const open of parser.stack) {
      if ("items" in open && open.items.length > MAX_ENTRIES + 1) {
        throw faultAt(open.offset, `this has more than the limit of ${MAX_ENTRIES} entries`);
      }
    }
  }
  yield* parser.end();
}

function tooDeep(offset: number, faultAt: FaultAt): Error {
  return faultAt(offset, `this is nested more deeply than the limit of ${MAX_DEPTH} levels`);
}

/** A node with its aliases unfolded. */
interface Unfolded {
  readonly node: ParsedNode | null;
  readonly values: number;
  readonly depth: number;
}

/**
 * Puts in each alias's place the node that it names, and refuses a key that is given twice. The library does both by
 * searching, in time that grows with the square of the file's size.
 */
export class AliasUnfolder {
  readonly #faultAt: FaultAt;
  /** Null while the anchored node is still being read. */
  readonly #anchors = new Map<string, Unfolded | null>();

  constructor(faultAt: FaultAt) {
    this.#faultAt = faultAt;
  }

  unfold(node: ParsedNode | null): Unfolded {
    if (node === null) return { node, values: 1, depth: 0 };
    const [offset] = node.range;
    if (isAlias(node)) return this.#resolve(node.source, offset);
    if (node.anchor) this.#anchors.set(node.anchor, null);

    let values = isScalar(node) ? Math.ceil((node.source.length + 1) / CHARACTERS_PER_VALUE) : 1;
    let depth = 0;
    for (const child of this.#unfoldChildren(node)) {
      values += child.values;
      depth = Math.max(depth, child.depth + 1);
    }
    if (depth > MAX_DEPTH) throw tooDeep(offset, this.#faultAt);
    if (values > MAX_UNFOLDED_VALUES) {
      throw this.#faultAt(offset, `its aliases unfold to more than the limit of ${MAX_UNFOLDED_VALUES} values`);
    }
    const unfolded = { node, values, depth };
    if (node.anchor && this.#anchors.get(node.anchor) === null) this.#anchors.set(node.anchor, unfolded);
    return unfolded;
  }

  #resolve(name: string, offset: number): Unfolded {
    const target = this.#anchors.get(name);
    if (target) return target;
    const fault = target === null ? "is inside the value that it names" : "names no anchor above it";
    throw this.#faultAt(offset, `the alias ${quoted(`*${name}`)} ${fault}`);
  }

  *#unfoldChildren(node: ParsedNode): Generator<Unfolded> {
    if (isSeq(node)) {
      for (const [index, item] of node.items.entries()) {
        // The tags !!omap and !!pairs make lists of pairs, which are not nodes.
        if (!("range" in item)) throw this.#faultAt(node.range[0], "give a plain list here, with no tag");
        const child = this.unfold(item);
        node.items[index] = child.node!;
        yield child;
      }
    }
    if (!isMap(node)) return;
    const keys = new Set<unknown>();
    for (const pair of node.items) {
      const [offset] = pair.key.range;
      const key = this.unfold(pair.key);
      if (!isScalar(key.node)) throw this.#faultAt(offset, "a key must be a word, not a list or a set of keys");
      if (keys.has(key.node.value)) {
        const twice = `${quoted(key.node.source)} is given twice`;
        throw this.#faultAt(offset, `this is not valid YAML: Map keys must be unique, and ${twice}`);
      }
      keys.add(key.node.value);
      const value = this.unfold(pair.value);
      pair.key = key.node;
      pair.value = value.node;
      yield key;
      yield value;
    }
  }
}

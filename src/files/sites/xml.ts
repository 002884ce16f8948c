// XML, read as a stream so that no tree is built. The parser expands no entity that a file declares, and fetches nothing.
import { SaxesParser } from "saxes";
import { InputError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";

const MAX_DEPTH = 64;
const MAX_ATTRIBUTES = 1000;
/** Elements and entities. Counting their first characters is quicker than parsing them. */
const MAX_MARKS = 8_000_000;

export interface XmlElement {
  /** Without its namespace's prefix. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly parent: XmlElement | undefined;
  /** The text directly within it, which is complete when it closes. */
  text: string;
}

export interface XmlVisitor {
  open?(element: XmlElement): void;
  close?(element: XmlElement): void;
}

function checkMarkCount(text: string): void {
  let count = 0;
  for (const mark of "<&") {
    for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) {
      if (++count > MAX_MARKS)
        throw new InputError(`it has more than the limit of ${MAX_MARKS} XML tags and entities.`);
    }
  }
}

export function visitXml(text: string, visitor: XmlVisitor): void {
  checkMarkCount(text);
  const parser = new SaxesParser();
  let current: XmlElement | undefined;
  let depth = 0;
  let attributeCount = 0;
  const addText = (more: string): void => {
    if (current) current.text += more;
  };
  parser.on("error", ({ message }) => {
    throw new InputError(`it is not valid XML, at line ${printable(message).slice(0, 200)}`);
  });
  parser.on("attribute", () => {
    if (++attributeCount > MAX_ATTRIBUTES) {
      throw new InputError(`line ${parser.line} has more than the limit of ${MAX_ATTRIBUTES} attributes in one tag.`);
    }
  });
  parser.on("opentag", ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) {
      throw new InputError(`line ${parser.line} is nested more deeply than the limit of ${MAX_DEPTH} levels.`);
    }
    attributeCount = 0;
    current = { name: name.slice(name.indexOf(":") + 1), attributes, parent: current, text: "" };
    visitor.open?.(current);
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("closetag", () => {
    visitor.close?.(current!);
    current = current!.parent;
    depth--;
  });
  parser.write(text).close();
}

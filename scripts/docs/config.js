// The page of all config keys. The schema gives the keys and their defaults, and the example's comments explain them.
import { isMap, isSeq, LineCounter, parseDocument } from "yaml";
import { z } from "zod";
import { configSchema } from "../../dist/config/schema.js";

const INTRODUCTION = `# Config keys

\`make docs\` generates this page from the schema and [the example](../examples/config.yaml). Every process of a cluster gets
the same YAML file, which needs only \`version\` and the cells. Defaults are in brackets. Most keys
[change with no restart](runbook.md#changing-the-config).`;

/** The `# ` before a key or a list item that the example has commented out, or before a comment among those. */
const COMMENTED_OUT = /^( *)# (?= *(- |# |[a-z][a-z\d_]*:( |$)))/gm;

/** The comment at the end of a line, or else the comment lines just above it. */
function commentAt(lines, index) {
  const trailing = / # (.*)/.exec(lines[index]);
  if (trailing) return trailing[1];
  const above = lines.slice(lines.findLastIndex((line, at) => at < index && !/^ *# /.test(line)) + 1, index);
  return above.map((line) => line.replace(/^ *# /, "")).join(" ");
}

/** For each key's path, such as `cells.id`, the line where the example first has it, and that line's comment. */
function keysOfExample(example) {
  const text = example.replace(COMMENTED_OUT, "$1");
  const lines = text.split("\n");
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter });
  if (document.errors.length > 0)
    throw new Error(`With its optional keys, the example is not YAML: ${document.errors}`);

  const found = new Map();
  function collect(node, path) {
    if (isSeq(node)) for (const item of node.items) collect(item, path);
    if (!isMap(node)) return;
    for (const { key, value } of node.items) {
      const name = [...path, key.value].join(".");
      const { line } = lineCounter.linePos(key.range[0]);
      if (!found.has(name)) found.set(name, { line, comment: commentAt(lines, line - 1) });
      collect(value, [...path, key.value]);
    }
  }
  collect(document.contents, []);
  return found;
}

/** The keys of a section, or of each entry of a list. */
function propertiesOf(schema) {
  const inner = [schema.items, ...(schema.anyOf ?? [])].filter(Boolean);
  return Object.assign({}, schema.properties, ...inner.map(propertiesOf));
}

/** Every key under a schema, with its own keys in the example's order. Throws if the example does not explain one. */
function explainedKeys(schema, path, example) {
  const keys = Object.entries(propertiesOf(schema)).map(([name, keySchema]) => {
    const keyPath = [...path, name];
    const found = example.get(keyPath.join("."));
    if (!found?.comment) throw new Error(`examples/config.yaml has no comment that explains ${keyPath.join(".")}`);
    return { name, schema: keySchema, ...found, keys: explainedKeys(keySchema, keyPath, example) };
  });
  return keys.sort((a, b) => a.line - b.line);
}

function textOf(value) {
  if (Array.isArray(value)) return value.join(", ");
  if (typeof value === "object") return JSON.stringify(value);
  return typeof value === "number" && value >= 1e6 ? value.toExponential().replace("+", "") : String(value);
}

function explanationOf({ comment }) {
  return comment.replace(/docs\/(\S+\.md)/g, "[$1]($1)");
}

/** Keys that the example writes on their parent's line, as in `tls: { ca_file: … }`, share its explanation. */
function linesOf(key, indent = "") {
  const inline = key.keys.filter(({ line }) => line === key.line).map(({ name }) => name);
  const form = inline.length > 0 ? `${key.name}: {${inline.join(", ")}}` : key.name;
  const fallback = textOf(key.schema.default ?? "");
  const below = key.keys.filter(({ line }) => line !== key.line);
  return [
    `${indent}- \`${form}\`${fallback && ` (${fallback})`}: ${explanationOf(key)}`,
    ...below.flatMap((each) => linesOf(each, `${indent}  `)),
  ];
}

function sectionOf(key) {
  const list = key.keys.flatMap((each) => linesOf(each)).join("\n");
  return `## ${key.name}\n\n${explanationOf(key)}\n\n${list}`;
}

/** `example` is the text of examples/config.yaml. */
export function configPage(example) {
  const schema = z.toJSONSchema(configSchema, {
    io: "input",
    // zod leaves out the default of a key whose value it converts.
    override({ zodSchema, jsonSchema }) {
      if (zodSchema instanceof z.ZodDefault) jsonSchema.default = zodSchema.def.defaultValue;
    },
  });
  const keys = explainedKeys(schema, [], keysOfExample(example));
  const single = keys.filter((key) => key.keys.length === 0).flatMap((key) => linesOf(key));
  const sections = keys.filter((key) => key.keys.length > 0).map(sectionOf);
  return `${[INTRODUCTION, single.join("\n"), ...sections].join("\n\n")}\n`;
}

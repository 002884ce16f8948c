// OCUDU's O1 adapter posts Python's `str(dict)` in place of JSON. It is rewritten as JSON text, and never evaluated.

/** A string in either kind of quotes, with its closing quote if it has one, or one of the three constants. */
const TOKEN = /'([^'\\]*(?:\\.?[^'\\]*)*)(')?|"([^"\\]*(?:\\.?[^"\\]*)*)(")?|\b(?:True|False|None)\b/gs;
const ESCAPE = /\\(?:x([\da-f]{2})|u([\da-f]{4})|U(000[\da-f]{5}|0010[\da-f]{4})|(.))/gs;

const CONSTANTS: Readonly<Record<string, string>> = { True: "true", False: "false", None: "null" };
const ESCAPED: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", "\\": "\\", "'": "'", '"': '"' };

/** A dict whose first key is in single quotes, which no JSON is. */
export function isPythonLiteral(text: string): boolean {
  return /^\s*\{\s*'/.test(text);
}

function unescaped(content: string): string {
  return content.replace(ESCAPE, (whole, byte, short, long, letter) => {
    const digits = byte ?? short ?? long;
    return digits === undefined ? (ESCAPED[letter] ?? whole) : String.fromCodePoint(Number.parseInt(digits, 16));
  });
}

/** Whatever is not plain data, such as a call, stays as it is, and so is no JSON. */
export function pythonLiteralToJson(text: string): string {
  return text.replace(TOKEN, (token, single, singleEnd, double, doubleEnd) => {
    if (singleEnd ?? doubleEnd) return JSON.stringify(unescaped(single ?? double));
    return CONSTANTS[token] ?? token;
  });
}

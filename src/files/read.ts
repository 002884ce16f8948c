import { isUtf8 } from "node:buffer";
import { open } from "node:fs/promises";
import { InputError, messageOf } from "../support/errors.ts";

const MIB = 2 ** 20;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file. Check the path",
  ENOTDIR: "there is no such file. Check the path",
  EISDIR: "it is a folder. Name a file in it",
  EACCES: "permission is denied. Check who may read it",
};

/** Reads a user's file, or pipe, and refuses one past `maxBytes` without reading it all. */
export async function readBytes(path: string, maxBytes: number): Promise<Buffer> {
  const tooLarge = new InputError(`${path} is larger than the limit of ${maxBytes / MIB} MiB. Is it the right file?`);
  try {
    const file = await open(path);
    try {
      if ((await file.stat()).size > maxBytes) throw tooLarge;
      const bytes = Buffer.concat(await file.createReadStream({ end: maxBytes, highWaterMark: MIB }).toArray());
      if (bytes.length > maxBytes) throw tooLarge;
      return bytes;
    } finally {
      await file.close();
    }
  } catch (error) {
    if (error === tooLarge) throw error;
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new InputError(`cannot read ${path}: ${cause}.`);
  }
}

export function encodingOf(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "windows-1252" {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : "windows-1252";
}

/** Text as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a mark, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  // Streaming goes through ICU. Without it, some Node 20 releases read Latin-1 and lose € and curly quotes.
  return new TextDecoder(encoding).decode(bytes, { stream: encoding === "windows-1252" });
}

export async function readText(path: string, maxBytes: number): Promise<string> {
  return decodeText(await readBytes(path, maxBytes));
}

/** A whole stream, or nothing as soon as it passes `maxBytes`. */
export async function readAtMost(
  stream: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  maxBytes: number,
): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of stream) {
    bytes += chunk.length;
    if (bytes > maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Standard input as text. It may be a socket or a terminal, which cannot be opened by a path. */
export async function readInput(maxBytes: number): Promise<string> {
  const bytes = await readAtMost(process.stdin, maxBytes);
  if (bytes === undefined) throw new InputError(`the input is larger than the limit of ${maxBytes / MIB} MiB.`);
  return decodeText(bytes);
}

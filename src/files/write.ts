import { access, constants, mkdir, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { InputError, messageOf, UnavailableError } from "../support/errors.ts";

const WRONG_PATH: Readonly<Record<string, string>> = {
  ENOENT: "its folder does not exist. Create it first",
  ENOTDIR: "a part of the path is a file. Check the path",
  EEXIST: "a file of that name is in the way. Name a folder",
  EISDIR: "it is a folder. Name a file in it",
  EACCES: "permission is denied. Choose another place",
  EROFS: "the file system is read-only. Choose another place",
  ENAMETOOLONG: "the name is too long. Choose a shorter one",
};

function cannotWrite(path: string, error: unknown): Error {
  const cause = WRONG_PATH[(error as NodeJS.ErrnoException).code ?? ""];
  if (cause) return new InputError(`cannot write ${path}: ${cause}.`);
  return new UnavailableError(`cannot write ${path}: ${messageOf(error)}. Check the disk, or choose another place.`);
}

/** A file is replaced whole or not at all, through any link to it. A pipe or a device is written to as it is. */
export async function writeWhole(path: string, content: string | Uint8Array): Promise<void> {
  try {
    const old = await stat(path).catch(() => undefined);
    if (old && !old.isFile()) return await writeFile(path, content);
    if (old) await access(path, constants.W_OK);
    const target = old ? await realpath(path) : path;
    const draft = `${target}.${process.pid}.tmp`;
    try {
      await writeFile(draft, content, { mode: old?.mode, flush: true });
      await rename(draft, target);
    } finally {
      await rm(draft, { force: true });
    }
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

/** Makes sure that a file could be written, before any work is spent on what goes there. */
export async function checkWritable(path: string): Promise<void> {
  try {
    const old = await stat(path).catch(() => undefined);
    if (old?.isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
    await access(old ? path : `${dirname(path)}/`, constants.W_OK);
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

/** Makes sure of a folder to write in, before any work is spent on what goes there. */
export async function prepareFolder(path: string): Promise<void> {
  try {
    await mkdir(path, { recursive: true });
    await access(path, constants.W_OK);
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

export async function isSameFile(a: string, b: string): Promise<boolean> {
  const [first, second] = await Promise.all([a, b].map((path) => stat(path).catch(() => undefined)));
  return first?.isFile() === true && first.dev === second?.dev && first.ino === second.ino;
}

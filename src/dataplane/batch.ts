// `ip`, `tc`, `bridge` and `nft`, each kept open. Starting one takes 5 to 20 ms, and a command to a running one under 1.
import { UnavailableError } from "../support/errors.ts";
import { byLine, type Exit, Subprocess } from "../support/subprocess.ts";

/** None of these programs says when a command is done, so each request ends with one whose answer is known. */
interface Dialect {
  readonly program: string;
  readonly flags: string;
  readonly debianPackage: string;
  /** What joins the commands of one request. */
  readonly separator: string;
  readonly endCommand: string;
  /** The last lines of the answer to `endCommand`. */
  readonly endLines: readonly RegExp[];
  /** Says what went wrong, if anything did. */
  complaintIn(lines: readonly string[]): string | undefined;
}

function iproute2(program: string, flags = ""): Dialect {
  const failed = /^Command failed/;
  return {
    program,
    flags: `${flags} -json -force -batch -`,
    debianPackage: "iproute2",
    separator: "\n",
    endCommand: "END",
    endLines: [/^Object "END" is unknown/, failed],
    complaintIn(lines) {
      const at = lines.findIndex((line) => failed.test(line));
      return at < 0 ? undefined : (lines[at - 1] ?? "no reason given");
    },
  };
}

const DIALECTS = {
  ip4: iproute2("ip", "-4 -Numeric -details"),
  ip6: iproute2("ip", "-6 -Numeric -details"),
  bridge: iproute2("bridge"),
  tc: iproute2("tc"),
  nft: {
    program: "nft",
    flags: "--interactive",
    debianPackage: "nftables",
    // One line is one transaction, so no packet meets half of a change.
    separator: "; ",
    endCommand: "describe meta mark",
    endLines: [/^meta expression, datatype mark/],
    complaintIn: (lines) => lines.find((line) => line.includes("Error:")),
  },
} satisfies Record<string, Dialect>;

/** nft would save its history under HOME, and Debian keeps these programs off an ordinary user's PATH. */
const ENVIRONMENT = 'HOME=/dev/null LC_ALL=C PATH="$PATH:/usr/sbin:/sbin"';
const NOT_FOUND = 127;
const NO_ANSWER_MS = 30_000;
/** nft keeps every line that it has read. */
const WORN_AFTER_CHARACTERS = 4e6;

interface Request {
  resolve(lines: string[]): void;
  reject(error: Error): void;
}

/** One such program. Requests are sent at once, and answered in order. It is started again after it has ended. */
export class Batch {
  readonly #dialect: Dialect;
  readonly #launcher: string;
  #running: { readonly child: Subprocess; readonly requests: Request[]; written: number } | undefined;

  /** `launcher` is a command line that runs the program elsewhere, such as in another network namespace. */
  constructor(tool: keyof typeof DIALECTS, launcher = "") {
    this.#dialect = DIALECTS[tool];
    this.#launcher = launcher;
  }

  /** Resolves with the lines that the commands print. Rejects with an `UnavailableError` if one of them fails. */
  run(commands: readonly string[]): Promise<string[]> {
    if (commands.length === 0) return Promise.resolve([]);
    this.#running ??= this.#start();
    const { child, requests } = this.#running;
    const text = `${commands.join(this.#dialect.separator)}\n${this.#dialect.endCommand}\n`;
    this.#running.written += text.length;
    child.write(text);
    const watchdog = setTimeout(() => child.kill(), NO_ANSWER_MS);
    return new Promise<string[]>((resolve, reject) => requests.push({ resolve, reject })).finally(() =>
      clearTimeout(watchdog),
    );
  }

  /** The rows that a `show` command of iproute2 prints. */
  async list<Row>(command: string): Promise<Row[]> {
    const lines = await this.run([command]);
    return JSON.parse(lines.find((line) => line.startsWith("[")) ?? "[]");
  }

  /** Call just before a request that is in no hurry, which then pays for the new start. */
  async closeIfWorn(): Promise<void> {
    if (this.#running?.requests.length === 0 && this.#running.written > WORN_AFTER_CHARACTERS) await this.close();
  }

  /** Lets the program finish what it has been sent. The next request starts another. */
  async close(): Promise<void> {
    const child = this.#running?.child;
    this.#running = undefined;
    await child?.stop({ termAfterMs: NO_ANSWER_MS, killAfterMs: 1000 });
  }

  #start(): { child: Subprocess; requests: Request[]; written: number } {
    const { program, flags, endLines } = this.#dialect;
    const requests: Request[] = [];
    let lines: string[] = [];
    const stdout = byLine((line) => {
      lines.push(line);
      const tail = lines.slice(-endLines.length);
      if (!endLines.every((pattern, index) => pattern.test(tail[index] ?? ""))) return;
      this.#answer(requests.shift(), lines.slice(0, -endLines.length));
      lines = [];
    });
    const child = Subprocess.shell(`exec ${this.#launcher} env ${ENVIRONMENT} ${program} ${flags} 2>&1`, { stdout });
    void child.closed.then((exit) => {
      if (this.#running?.child === child) this.#running = undefined;
      for (const { reject } of requests.splice(0)) reject(this.#ended(exit, lines));
    });
    return { child, requests, written: 0 };
  }

  #answer(request: Request | undefined, lines: string[]): void {
    const complaint = this.#dialect.complaintIn(lines);
    if (complaint === undefined) request?.resolve(lines);
    else request?.reject(this.#refusal(complaint));
  }

  #ended({ code, description }: Exit, lines: readonly string[]): Error {
    const { program, debianPackage } = this.#dialect;
    if (code === NOT_FOUND) return new UnavailableError(`${program} is not installed. Install ${debianPackage}.`);
    return this.#refusal(lines.at(-1) ?? description);
  }

  #refusal(complaint: string): Error {
    const cause = complaint.replace(/^.*(Error:|RTNETLINK answers:) */, "").replace(/\.$/, "");
    return new UnavailableError(`${this.#dialect.program} failed: ${cause.slice(0, 300)}.${adviceOn(cause)}`);
  }
}

function adviceOn(cause: string): string {
  if (/not permitted/.test(cause)) return " It needs CAP_NET_ADMIN.";
  if (/Unknown device type|kind is unknown|not supported/.test(cause)) {
    return " The kernel needs vxlan, sch_htb and nf_tables.";
  }
  return "";
}

export type Tools = Readonly<Record<keyof typeof DIALECTS, Batch>>;

/** Each program starts at its first request. */
export function openTools(): Tools {
  return {
    ip4: new Batch("ip4"),
    ip6: new Batch("ip6"),
    bridge: new Batch("bridge"),
    tc: new Batch("tc"),
    nft: new Batch("nft"),
  };
}

export async function closeTools(tools: Tools): Promise<void> {
  await Promise.all(Object.values(tools).map((tool) => tool.close()));
}

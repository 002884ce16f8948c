import type { Description, Reading, StateTable } from "../../bus/messages/controller.ts";
import type { RisCommand, RisState } from "../../bus/messages/recovery.ts";
import type { SurfaceConfig } from "../../config/config.ts";
import { obeys, sameFence } from "../../model/fence.ts";
import {
  type Pattern,
  patternFault,
  type StuckElement,
  samePattern,
  showsRepair,
  withStuck,
} from "../../model/pattern.ts";
import { isEqual } from "../../support/equal.ts";
import { InputError } from "../../support/errors.ts";
import { counted, quoted, someOf } from "../../support/text.ts";
import { descriptionFault, statesOf } from "./description.ts";

export type Call = { readonly kind: "describe" | "read" } | { readonly kind: "command"; readonly command: RisCommand };

export type RisReconcilerEvent =
  | { readonly kind: "tick" }
  | { readonly kind: "command"; readonly command: RisCommand }
  | { readonly kind: "described"; readonly call: Call; readonly description: Description }
  | { readonly kind: "read"; readonly call: Call; readonly reading: Reading }
  | { readonly kind: "failed"; readonly call: Call; readonly cause: string };

export type RisReconcilerAction =
  | { readonly kind: "call"; readonly call: Call }
  /** The state has changed. */
  | { readonly kind: "report" }
  /** The surface cannot be used, as of now. */
  | { readonly kind: "unusable"; readonly cause: string }
  /** It can be used again. */
  | { readonly kind: "usable" }
  /** The controller answers, and what it reads back has begun to differ from what it was told. */
  | { readonly kind: "differs"; readonly difference: string };

const RETRY_MS = 50;
/** Short, so that a surface is back in use within two seconds of its network. The breaker spaces the real calls. */
const MAX_RETRY_MS = 250;
/** Traffic depends on a held surface, so its reboot or death must be noticed soon. */
const HELD_POLL_MS = 100;

/** Makes one RIS show what is wanted of it, and keeps track of what it really shows. */
export class RisReconciler {
  /** An idle surface is read once in this time, and a command that nobody repeats lapses after it. */
  staleMs: number;
  readonly #surface: SurfaceConfig;
  #states: StateTable;
  #declaredStuck: readonly StuckElement[] = [];
  #foundStuck: readonly StuckElement[] = [];
  /** False again after a failure, because the controller that comes back may be another. */
  #described = false;
  #reachable = false;
  #failure: string | undefined;
  /** How the read-back differs from what the controller was told, while it does. */
  #difference: string | undefined;
  #wanted: RisCommand | undefined;
  #wantedAtMs = 0;
  #reading: Reading | undefined;
  #readAtMs = 0;
  /** The newest call. An answer to an older one is out of date. */
  #pending: Call | undefined;
  #callAtMs: number;
  #failures = 0;

  constructor(surface: SurfaceConfig, staleMs: number, firstCallAtMs: number) {
    this.#surface = surface;
    this.staleMs = staleMs;
    this.#states = statesOf(surface);
    this.#callAtMs = firstCallAtMs;
  }

  /** An incident has the surface, or wants it. */
  get urgent(): boolean {
    return this.#wanted?.hold !== undefined || Boolean(this.#reading?.holder);
  }

  get readBackDiffers(): boolean {
    return this.#difference !== undefined;
  }

  describeAgain(): void {
    this.#described = false;
  }

  /** Undefined until the first call has succeeded or failed. */
  stateAt(nowMs: number): Omit<RisState, "actuator"> | undefined {
    if (this.#reading === undefined && this.#failure === undefined) return undefined;
    return { ...this.#facts(), readingAgeMs: this.#reading ? nowMs - this.#readAtMs : 0 };
  }

  /** Throws an `InputError` for a command that the surface could not obey. */
  step(event: RisReconcilerEvent, nowMs: number): RisReconcilerAction[] {
    if (event.kind === "tick") return this.#nextCall(nowMs);
    if (event.kind === "command") return this.#command(event.command, nowMs);
    if (event.call !== this.#pending) return [];
    this.#pending = undefined;

    const before = this.#facts();
    const wasFailing = this.#failure !== undefined;
    const differed = this.readBackDiffers;
    if (event.kind === "described") this.#describe(event.description, nowMs);
    else if (event.kind === "read") this.#read(event.reading, event.call, nowMs);
    else this.#fail(event.cause, nowMs);

    const actions: RisReconcilerAction[] = isEqual(before, this.#facts()) ? [] : [{ kind: "report" }];
    if (this.#failure !== undefined && !wasFailing) actions.push({ kind: "unusable", cause: this.#failure });
    if (this.#failure === undefined && wasFailing) actions.push({ kind: "usable" });
    if (this.#difference !== undefined && !differed) actions.push({ kind: "differs", difference: this.#difference });
    return [...actions, ...this.#nextCall(nowMs)];
  }

  get #stuck(): readonly StuckElement[] {
    return [...this.#declaredStuck, ...this.#foundStuck];
  }

  #facts(): Omit<RisState, "actuator" | "readingAgeMs"> {
    return { reachable: this.#reachable, reading: this.#reading, states: this.#states, stuck: this.#stuck };
  }

  #command(command: RisCommand, nowMs: number): RisReconcilerAction[] {
    const fault = command.hold && this.#faultOf(command.hold.pattern);
    if (fault) throw new InputError(fault);
    // A command that nobody repeats any more must not lock out a leader who has never heard of it.
    const held = nowMs - this.#wantedAtMs <= this.staleMs ? this.#wanted?.fence : undefined;
    if (!obeys(held, command.fence) || !obeys(this.#reading?.fence, command.fence)) return [];
    this.#wantedAtMs = nowMs;
    if (sameFence(this.#wanted?.fence, command.fence)) return [];
    this.#wanted = command;
    if (command.hold) this.#callAtMs = nowMs;
    // It goes at once, even past a call that is under way: the fence keeps them in order.
    return this.#described ? this.#call({ kind: "command", command }) : this.#nextCall(nowMs);
  }

  #nextCall(nowMs: number): RisReconcilerAction[] {
    if (this.#pending !== undefined || nowMs < this.#callAtMs) return [];
    if (!this.#described) return this.#call({ kind: "describe" });
    return this.#call(this.#needsCommand() ? { kind: "command", command: this.#wanted! } : { kind: "read" });
  }

  #call(call: Call): RisReconcilerAction[] {
    this.#pending = call;
    return [{ kind: "call", call }];
  }

  /** The controller has not had the wanted command, or has lost its effect, and would obey it. */
  #needsCommand(): boolean {
    const wanted = this.#wanted;
    const reading = this.#reading;
    if (wanted === undefined || !obeys(reading?.fence, wanted.fence)) return false;
    if (reading === undefined || !sameFence(reading.fence, wanted.fence)) return true;
    return !samePattern(reading.pattern, withStuck(wanted.hold?.pattern ?? reading.dayPattern, this.#stuck));
  }

  #describe(description: Description, nowMs: number): void {
    const fault = descriptionFault(this.#surface, description);
    if (fault !== undefined) {
      this.#fail(`${fault}. Correct the config or the controller`, nowMs);
      return;
    }
    this.#described = true;
    this.#states = statesOf(this.#surface, description);
    this.#declaredStuck = description.stuck;
  }

  #read(reading: Reading, call: Call, nowMs: number): void {
    const fault = this.#faultOf(reading.pattern) ?? this.#faultOf(reading.dayPattern);
    if (fault !== undefined) {
      this.#fail(`its controller's reading makes no sense: ${fault}`, nowMs);
      return;
    }
    // A controller that has lost its fence has restarted, perhaps with another profile.
    if (this.#reading?.fence && !reading.fence) this.#described = false;
    this.#reading = reading;
    this.#readAtMs = nowMs;
    this.#reachable = true;
    this.#failure = undefined;
    this.#failures = 0;
    // After a repair, the elements that are still stuck show up again.
    if (showsRepair(reading.pattern, this.#foundStuck)) this.#foundStuck = [];
    if (call.kind === "command" && sameFence(reading.fence, call.command.fence)) {
      this.#findStuck(call.command.hold?.pattern ?? reading.dayPattern, reading.pattern);
    }
    const needsCommand = this.#needsCommand();
    // A poll that finds another pattern may only show that the controller restarted, so it counts as a difference only
    // once the command has been sent again.
    if (call.kind === "command" || !needsCommand) this.#difference = this.#differenceIn(reading);
    if (needsCommand) this.#callAtMs = call.kind === "command" ? nowMs + RETRY_MS : nowMs;
    else this.#callAtMs = nowMs + (reading.holder === "" ? this.staleMs : HELD_POLL_MS);
  }

  #differenceIn(reading: Reading): string | undefined {
    const wanted = this.#wanted;
    // Under a newer fence, the controller is right to show something else.
    if (wanted === undefined || !obeys(reading.fence, wanted.fence)) return undefined;
    if (!sameFence(reading.fence, wanted.fence)) return "it has not taken a command that it must obey";
    const holder = wanted.hold?.holder ?? "";
    if (reading.holder !== holder) return `its holder is ${quoted(reading.holder)}, and should be ${quoted(holder)}`;
    const told = withStuck(wanted.hold?.pattern ?? reading.dayPattern, this.#declaredStuck);
    if (samePattern(told, reading.pattern)) return undefined;
    const wrong = [...told.keys()].filter((element) => told[element] !== reading.pattern[element]);
    return `it shows ${counted(wrong.length, "element")} in the wrong state (${someOf(wrong.map(String))})`;
  }

  /** An element that does not read back as it was just told is stuck. */
  #findStuck(told: Pattern, shown: Pattern): void {
    const expected = withStuck(told, this.#stuck);
    const found: StuckElement[] = [];
    for (const [element, state] of shown.entries()) if (state !== expected[element]) found.push({ element, state });
    this.#foundStuck = [...this.#foundStuck, ...found];
  }

  #fail(cause: string, nowMs: number): void {
    const waitMs = this.urgent ? RETRY_MS : Math.min(MAX_RETRY_MS, RETRY_MS * 2 ** this.#failures++);
    this.#reachable = false;
    this.#described = false;
    this.#callAtMs = nowMs + waitMs;
    this.#failure ??= cause;
  }

  #faultOf(pattern: Pattern): string | undefined {
    return patternFault(pattern, this.#surface.elements, this.#states.length);
  }
}

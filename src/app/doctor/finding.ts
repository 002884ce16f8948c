export interface Finding {
  /** A warning is something that works, and that an operator may not have meant. */
  readonly level: "ok" | "warning" | "problem";
  /** `config`, `bus`, `roles`, `processes`, or a cell's or a surface's name. */
  readonly subject: string;
  readonly message: string;
  readonly fix?: string;
}

export function ok(subject: string, message: string): Finding {
  return { level: "ok", subject, message };
}

export function warning(subject: string, message: string, fix: string): Finding {
  return { level: "warning", subject, message, fix };
}

/** Splits an error's message into its first sentence and the advice that follows, if any does. */
export function causeAndAdvice(message: string): { readonly cause: string; readonly advice?: string } {
  const [cause = "", ...rest] = message.replace(/\.$/, "").split(/\. (?=[A-Z])/);
  return { cause, advice: rest.length > 0 ? `${rest.join(". ")}.` : undefined };
}

export function problem(subject: string, message: string, fix: string): Finding {
  return { level: "problem", subject, message, fix };
}

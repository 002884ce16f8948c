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

export function problem(subject: string, message: string, fix: string): Finding {
  return { level: "problem", subject, message, fix };
}

import { escaped, printable } from "../../support/text.ts";
import type { Result } from "./runner.ts";

export interface Report extends Result {
  /** The scenario's file. A random schedule has one only if it failed. */
  readonly file?: string;
}

function timelineText({ timeline }: Report): string {
  const marks = { step: ">", system: " ", check: "=" };
  return timeline
    .map(({ atMs, source, text }) => `${(atMs / 1000).toFixed(3).padStart(9)} s ${marks[source]} ${text}`)
    .join("\n");
}

function failureText({ failure, file }: Report): string {
  const place = file === undefined ? "" : `${file}${failure?.line ? ` line ${failure.line}` : ""}: `;
  return printable(`${place}${failure?.kind === "invariant" ? "invariant broken: " : ""}${failure?.message}`);
}

export function reportText(report: Report, withTimeline: boolean): string {
  const title = `${report.failure ? "FAIL" : "ok  "}  ${printable(report.name)}`;
  if (report.failure) return `${title}\n${timelineText(report)}\n${failureText(report)}\n`;
  return withTimeline ? `${title}\n${timelineText(report)}\n` : title;
}

function failedCount(reports: readonly Report[]): number {
  return reports.filter(({ failure }) => failure).length;
}

export function summaryText(reports: readonly Report[]): string {
  return `${reports.length - failedCount(reports)} passed, ${failedCount(reports)} failed`;
}

export function reportsJson(reports: readonly Report[]): object {
  const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;
  return {
    passed: failedCount(reports) === 0,
    scenarios: reports.map(({ name, file, failure, durationMs, timeline }) => ({
      name,
      file: file ?? null,
      passed: failure === undefined,
      failure: failure ? { kind: failure.kind, message: failure.message, line: failure.line ?? null } : null,
      duration_ms: rounded(durationMs),
      timeline: timeline.map(({ atMs, source, text }) => ({ at_ms: rounded(atMs), source, text })),
    })),
  };
}

export function reportsJunit(reports: readonly Report[]): string {
  const attribute = (text: string): string => `"${escaped(printable(text))}"`;
  const cases = reports.map((report) => {
    const { name, file = "chaos", durationMs, failure } = report;
    const head = `<testcase name=${attribute(name)} classname=${attribute(file)} time="${(durationMs / 1000).toFixed(3)}">`;
    const verdict = failure ? `<failure type="${failure.kind}" message=${attribute(failureText(report))}/>` : "";
    return `    ${head}${verdict}<system-out>${escaped(timelineText(report))}</system-out></testcase>\n`;
  });
  const counts = `tests="${reports.length}" failures="${failedCount(reports)}"`;
  const suite = `  <testsuite name="ris-backhaul chaos" ${counts}>\n${cases.join("")}  </testsuite>`;
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites ${counts}>\n${suite}\n</testsuites>\n`;
}

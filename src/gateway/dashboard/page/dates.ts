// Times in the viewer's own zone and language.
const DATE_AND_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });
const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });

export function dateAndTime(at: string): string {
  return DATE_AND_TIME.format(new Date(at));
}

export function timeOfDay(atMs: number): string {
  return TIME.format(atMs);
}

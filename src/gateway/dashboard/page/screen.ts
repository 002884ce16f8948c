/** Whether the parts stand one below another on a page that scrolls, as on a phone. narrow.css has the same query. */
export function isStacked(): boolean {
  return matchMedia("(max-width: 72rem), (max-height: 36rem)").matches;
}

import { useLayoutEffect } from "preact/hooks";

/** The element, and then the parts of the page around it that can take the focus, from the nearest outward. */
function fallbacksOf(element: Element | null): HTMLElement[] {
  if (!(element instanceof HTMLElement) || element === document.body) return [];
  return [element, ...fallbacksOf(element.parentElement!.closest('[tabindex="-1"]'))];
}

/** When a render moves or removes the focused element, the focus stays on it, or on the nearest part that is left. */
export function useKeptFocus(): void {
  const before = fallbacksOf(document.activeElement);
  useLayoutEffect(() => {
    if (document.activeElement !== document.body) return;
    before.find((element) => element.isConnected)?.focus({ preventScroll: true });
  });
}

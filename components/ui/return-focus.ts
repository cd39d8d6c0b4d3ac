/** Notes where the keyboard's focus is, and gives a handler that puts it back when an overlay closes. */
export function returnFocus(): (event: Event) => void {
  const focused = typeof document === "undefined" ? null : document.activeElement;
  // A menu's item is gone by then, so the menu's button stands in for it.
  const menuButtonId = focused?.closest("[role=menu]")?.getAttribute("aria-labelledby");
  const opener = menuButtonId ? document.getElementById(menuButtonId) : focused;
  return (event) => {
    event.preventDefault();
    if (opener instanceof HTMLElement) opener.focus();
  };
}

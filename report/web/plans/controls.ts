// Rebuilding a list of controls while someone is using it.

// What the pointer is holding down, and the replacements that wait for its release.
let pressed: Node | null = null;
const postponed = new Map<HTMLElement, Node[]>();
addEventListener("pointerdown", ({ target }) => {
  pressed = target as Node;
});
for (const release of ["pointerup", "pointercancel"]) {
  addEventListener(release, () =>
    // After the click.
    setTimeout(() => {
      pressed = null;
      for (const [parent, children] of postponed) replaceControls(parent, ...children);
    }),
  );
}

/**
 * If a control in `parent` has the focus, the new one with its name or its label gets it. One that is being pressed
 * stays until its click, which it would otherwise lose.
 */
export function replaceControls(parent: HTMLElement, ...children: Node[]): void {
  postponed.delete(parent);
  if (parent.contains(pressed)) {
    postponed.set(parent, children);
    return;
  }
  const keyOf = (control: Element) => control.getAttribute("name") ?? control.ariaLabel;
  const focused = document.activeElement;
  const key = focused && parent.contains(focused) ? keyOf(focused) : null;
  parent.replaceChildren(...children);
  if (!key) return;
  const control = [...parent.querySelectorAll<HTMLElement>("input, button")].find((one) => keyOf(one) === key);
  (control ?? parent).focus();
  if (control instanceof HTMLInputElement) control.select();
}

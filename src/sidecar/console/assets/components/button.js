// Buttons, which show that they are busy and report what fails.

import { h } from "../core/dom.js";
import { icon } from "./icon.js";
import { toast } from "./toast.js";

/**
 * @typedef {object} Look
 * @property {string} [kind] any of primary, danger, quiet and small
 * @property {import("./icon.js").IconName} [symbol]
 * @property {string} [about] tells a screen reader which of many such buttons this is
 */

/**
 * Runs one action at a time. The button is not disabled, since that would drop the focus.
 * @param {HTMLElement} control
 * @param {() => unknown} action
 */
export async function whileBusy(control, action) {
  if (control.hasAttribute("aria-disabled")) {
    return;
  }
  control.setAttribute("aria-disabled", "true");
  try {
    await action();
  } finally {
    control.removeAttribute("aria-disabled");
  }
}

/**
 * @param {string} label
 * @param {() => unknown} action
 * @param {Look} [look]
 */
export function button(label, action, { kind = "", symbol, about } = {}) {
  const element = h(
    "button",
    { type: "button", class: `button ${kind}`, "aria-label": about && `${label} ${about}` },
    symbol && icon(symbol),
    label,
  );
  element.addEventListener("click", () =>
    whileBusy(element, action).catch((error) =>
      toast(`${error.message} ${error.hint ?? ""}`, "danger"),
    ),
  );
  return element;
}

/**
 * A link that looks like a button.
 * @param {string} label
 * @param {string} href
 * @param {Look} [look]
 */
export const link = (label, href, { kind = "", about } = {}) =>
  h("a", { href, class: `button ${kind}`, "aria-label": about && `${label} ${about}` }, label);

/** @param {...import("../core/dom.js").Child} children */
export const actions = (...children) => h("div", "actions", ...children);

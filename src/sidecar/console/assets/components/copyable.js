// A value with a button that copies it.

import { h } from "../core/dom.js";
import { button } from "./button.js";
import { code } from "./page.js";

const CONFIRMATION_MS = 2000;

/**
 * @param {string} label
 * @param {string} value
 */
export function copyable(label, value) {
  const text = code(value);
  const outcome = h("span", { class: "copied", role: "status" });

  async function copy() {
    try {
      await navigator.clipboard.writeText(value);
      outcome.textContent = "Copied";
      setTimeout(() => outcome.replaceChildren(), CONFIRMATION_MS);
    } catch {
      // A page that is served without TLS has no clipboard.
      getSelection()?.selectAllChildren(text);
      outcome.textContent = "Selected: copy it with your keyboard or menu";
    }
  }

  const control = button("Copy", copy, { kind: "small", symbol: "copy", about: label });
  return h("div", "copyable", text, outcome, control);
}

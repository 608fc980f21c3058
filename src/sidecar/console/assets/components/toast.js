// Short messages that say how an action ended.

import { h, required } from "../core/dom.js";
import { icon } from "./icon.js";

const SHOWN_MS = { success: 4000, danger: 12_000 };
const MOST_SHOWN = 3;

/**
 * @param {string} text
 * @param {"success" | "danger"} [tone]
 */
export function toast(text, tone = "success") {
  const tray = required(document.getElementById("toasts"));
  const message = h("div", `toast ${tone}`, icon(tone), h("span", {}, text));
  tray.append(message);
  if (tray.children.length > MOST_SHOWN) {
    tray.firstElementChild?.remove();
  }
  setTimeout(() => message.remove(), SHOWN_MS[tone]);
}

// Badges, and boxes that inform, warn or report a failure.

import { h } from "../core/dom.js";
import { ApiError } from "../core/http.js";
import { actions, button } from "./button.js";
import { icon } from "./icon.js";

/** @typedef {"info" | "success" | "warning" | "danger"} Tone */

/**
 * @param {Tone | "neutral"} tone
 * @param {string} text
 */
export const badge = (tone, text) => h("span", `badge ${tone}`, text);

/**
 * @param {Tone} tone
 * @param {string} title
 * @param {...import("../core/dom.js").Child} body strings become paragraphs
 */
export function notice(tone, title, ...body) {
  const parts = body.map((part) => (part && typeof part === "string" ? h("p", {}, part) : part));
  const text = h("div", "notice-text", h("strong", {}, title), ...parts);
  return h("div", `notice ${tone}`, icon(tone), text);
}

/**
 * @param {unknown} error
 * @param {() => unknown} [retry]
 */
export function failure(error, retry) {
  const isAnswer = error instanceof ApiError;
  if (!isAnswer) {
    reportError(error);
  }
  const box = notice(
    "danger",
    isAnswer ? error.message : "Something went wrong in the console.",
    isAnswer ? error.hint : "Reload the page.",
    retry && actions(button("Try again", retry)),
  );
  box.setAttribute("role", "alert");
  return box;
}

// The parts that pages are laid out with.

import { h } from "../core/dom.js";
import { number } from "../core/format.js";
import { actions } from "./button.js";
import { icon } from "./icon.js";

/** @import { Child } from "../core/dom.js" */
/** @typedef {{title: string, lead?: Child, action?: Child}} Heading */

/**
 * @param {Heading & {back?: [label: string, href: string]}} heading
 * @param {...Child} body
 */
export function page({ title, lead, action, back }, ...body) {
  const text = h(
    "div",
    {},
    back && h("a", { class: "back", href: back[1] }, icon("back"), back[0]),
    h("h1", { tabindex: -1 }, title),
    lead && h("p", "muted", lead),
  );
  return h("div", "page", h("div", "heading", text, action && actions(action)), ...body);
}

/**
 * Names a page after what it has loaded.
 * @param {HTMLElement} view
 * @param {string} title
 */
export function retitle(view, title) {
  view.querySelector("h1")?.replaceChildren(title);
  if (view.isConnected) {
    document.title = `${title} · Redirect Guard`;
  }
}

/**
 * @param {Heading | null} heading
 * @param {...Child} body
 */
export function card(heading, ...body) {
  const text =
    heading &&
    h("div", {}, h("h2", {}, heading.title), heading.lead && h("p", "muted", heading.lead));
  const top = text && h("div", "heading", text, heading.action && actions(heading.action));
  return h("section", "card", top, ...body);
}

/** @param {...Child} children */
export const stack = (...children) => h("div", "stack", ...children);

/**
 * @param {string} title
 * @param {string} text
 * @param {Child} [action]
 */
export const emptyState = (title, text, action) =>
  h("div", "empty", icon("tray"), h("strong", {}, title), h("p", "muted", text), action);

/**
 * Labelled values. Those with no value are left out.
 * @param {Record<string, Child>} entries
 * @param {"rows" | "tiles"} [layout]
 */
export function facts(entries, layout = "rows") {
  const items = Object.entries(entries).map(
    ([label, value]) => value && h("div", {}, h("dt", {}, label), h("dd", {}, value)),
  );
  return h("dl", `facts ${layout}`, ...items);
}

/** @param {number} value */
export const figure = (value) => h("span", "figure", number(value));

/** @param {string} text */
export const code = (text) => h("code", {}, text);

// Labelled form controls.

import { h, uniqueId } from "../core/dom.js";
import { turns, typingPause } from "../core/latest.js";

/** @import { Attributes, Child } from "../core/dom.js" */

/** @param {Attributes} [attributes] */
export const input = (attributes) =>
  h("input", { autocomplete: "off", autocapitalize: "none", spellcheck: "false", ...attributes });

/**
 * @param {Record<string, string>} options labels by value
 * @param {string | null} [chosen]
 */
export function select(options, chosen) {
  const items = Object.entries(options).map(([value, label]) =>
    h("option", { value, selected: value === chosen }, label),
  );
  return h("select", {}, ...items);
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [help]
 */
export function field(label, control, help) {
  control.id ||= uniqueId();
  const note = help ? h("p", { class: "help", id: uniqueId() }, help) : null;
  if (note) {
    control.setAttribute("aria-describedby", note.id);
  }
  return h("div", "field", h("label", { for: control.id }, label), control, note);
}

/**
 * @param {HTMLInputElement} control a checkbox or a radio button
 * @param {string} label
 * @param {string} [help]
 */
export const option = (control, label, help) =>
  h("label", "option", control, h("span", {}, h("span", {}, label), help && h("small", {}, help)));

/** @param {boolean} [checked] */
export const checkbox = (checked) => h("input", { type: "checkbox", checked });

/**
 * @param {string} legend
 * @param {Record<string, string[]>} options a label and its help, by value
 * @param {string} chosen
 */
export function choice(legend, options, chosen) {
  const name = uniqueId();
  const items = Object.entries(options).map(([value, [label, help]]) =>
    option(h("input", { type: "radio", name, value, checked: value === chosen }), label, help),
  );
  const element = h("fieldset", "choice", h("legend", {}, legend), ...items);
  const value = () => [...element.querySelectorAll("input")].find((each) => each.checked)?.value;
  return { element, value };
}

/**
 * @param {string} label
 * @param {() => unknown} search runs when the typing pauses
 */
export function searchBox(label, search) {
  const box = input({ type: "search", "aria-label": label, placeholder: label, maxlength: 253 });
  const takeTurn = turns();
  box.addEventListener("input", async () => {
    const isLatest = takeTurn();
    await typingPause();
    if (isLatest() && box.isConnected) {
      search();
    }
  });
  return box;
}

/** @param {...Child} fields */
export const fieldRow = (...fields) => h("div", "field-row", ...fields);

// A form that submits by script, once at a time, and shows a refusal beside its fields.

import { fill, h } from "../core/dom.js";
import { ApiError } from "../core/http.js";
import { actions, whileBusy } from "./button.js";
import { failure } from "./notice.js";

/** @import { Child } from "../core/dom.js" */

/**
 * @typedef {object} Submission
 * @property {string} label of the button
 * @property {() => unknown} submit
 * @property {string} [kind] of the button
 * @property {Child} [beside] another button
 * @property {boolean} [readOnly] shows the fields, but takes no input
 */

/**
 * Moves to the control that has the name of the field that the API refused.
 * @param {HTMLFormElement} element
 * @param {unknown} error
 */
function pointAtField(element, error) {
  const control = error instanceof ApiError && element.elements.namedItem(error.field ?? "");
  if (control instanceof HTMLElement) {
    control.setAttribute("aria-invalid", "true");
    const forgive = () => control.removeAttribute("aria-invalid");
    control.addEventListener("input", forgive, { once: true });
    control.focus();
  }
}

/**
 * @param {Submission} submission
 * @param {...Child} fields
 */
export function form({ label, submit, kind = "primary", beside, readOnly }, ...fields) {
  const problem = h("div", "slot");
  const sender = h("button", { type: "submit", class: `button ${kind}` }, label);
  const body = h("fieldset", { class: "stack", disabled: readOnly }, ...fields);
  const element = h("form", "stack", body, problem, !readOnly && actions(beside, sender));
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    fill(problem);
    whileBusy(sender, submit).catch((error) => {
      fill(problem, failure(error));
      pointAtField(element, error);
    });
  });
  return element;
}

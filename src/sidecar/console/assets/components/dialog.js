// Modal dialogs. The browser keeps the focus inside, closes on Escape and returns the focus.

import { remove } from "../core/api.js";
import { h, uniqueId } from "../core/dom.js";
import { actions, button } from "./button.js";
import { copyable } from "./copyable.js";
import { form } from "./form.js";

/** @import { Child } from "../core/dom.js" */

/**
 * @param {string} title
 * @param {(close: () => void) => Child[]} draw
 */
export function openDialog(title, draw) {
  const heading = h("h2", { id: uniqueId() }, title);
  const dialog = h("dialog", { "aria-labelledby": heading.id });
  dialog.append(h("div", "stack", heading, ...draw(() => dialog.close())));
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

export function closeDialogs() {
  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
}

/**
 * @template Result
 * @typedef {object} Request
 * @property {string} title
 * @property {string} label of the button
 * @property {string} [kind] of the button
 * @property {() => Promise<Result | null>} submit null keeps the dialog open
 * @property {(result: Result) => unknown} done runs once the dialog has closed
 */

/**
 * With no field in it, the focus starts on Cancel, so a stray Enter does no harm.
 * @template Result
 * @param {Request<Result>} request
 * @param {...Child} body strings become paragraphs
 */
export function formDialog({ title, label, kind, submit, done }, ...body) {
  const parts = body.map((part) => (part && typeof part === "string" ? h("p", {}, part) : part));
  openDialog(title, (close) => {
    const send = async () => {
      const result = await submit();
      if (result !== null) {
        close();
        await done(result);
      }
    };
    return [form({ label, kind, submit: send, beside: button("Cancel", close) }, ...parts)];
  });
}

/**
 * Asks, and then deletes what is at the path.
 * @param {{title: string, label: string, text: string, path: string}} removal
 * @param {() => unknown} done
 */
export function confirmRemoval({ title, label, text, path }, done) {
  formDialog({ title, label, kind: "primary danger", submit: () => remove(path), done }, text);
}

/**
 * @param {string} title
 * @param {string} label
 * @param {string} secret
 * @param {string} advice
 */
export function secretDialog(title, label, secret, advice) {
  openDialog(title, (close) => [
    h("p", {}, `${advice} Copy it now: it is not shown again.`),
    copyable(label, secret),
    actions(button("Done", close, { kind: "primary" })),
  ]);
}

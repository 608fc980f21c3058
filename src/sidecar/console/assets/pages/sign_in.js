// What is shown to someone who is not signed in.

import { field, input } from "../components/field.js";
import { form } from "../components/form.js";
import { failure, notice } from "../components/notice.js";
import { card } from "../components/page.js";
import { wordmark } from "../components/shell.js";
import { h } from "../core/dom.js";
import { hasEnded, signIn } from "../core/session.js";

/**
 * @param {string} title
 * @param {...import("../core/dom.js").Child} body
 */
export const entrance = (title, ...body) =>
  h("main", "entrance", wordmark(), card(null, h("h1", { tabindex: -1 }, title), ...body));

/** @param {unknown} [problem] why a link did not sign anyone in */
export function signInPage(problem) {
  const token = input({ type: "password", name: "token", required: true, autofocus: true });
  const help = "Use your member token, or open a sign-in link from your platform.";
  return entrance(
    "Sign in",
    problem ? failure(problem) : hasEnded() && notice("info", "Your session has ended"),
    form(
      { label: "Sign in", submit: () => signIn({ token: token.value.trim() }) },
      field("Token", token, help),
    ),
  );
}

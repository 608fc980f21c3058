// Signing in, with a token or by a link.

import { actions, button } from "../components/button.js";
import { field, input } from "../components/field.js";
import { form } from "../components/form.js";
import { failure, notice } from "../components/notice.js";
import { card } from "../components/page.js";
import { wordmark } from "../components/shell.js";
import { h } from "../core/dom.js";
import { caller, hasEnded, signIn } from "../core/session.js";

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

/** With the organization's ID, since another organization can have the same name. */
function whoIsSignedIn() {
  const { operator, email, organization_name: name, organization_id: id } = caller();
  return operator ? "the operator" : `${email}, of ${name} (${id})`;
}

/** @param {{stay: () => unknown, follow: () => unknown}} choices */
export const linkQuestion = ({ stay, follow }) =>
  entrance(
    "You are already signed in",
    h("p", {}, "This browser is signed in as ", h("strong", {}, whoIsSignedIn()), "."),
    notice(
      "warning",
      "This link may be for another account",
      "Use it only if you asked for it. A domain that you verify afterwards goes to the link’s " +
        "organization.",
    ),
    actions(button("Stay signed in", stay, { kind: "primary" }), button("Use the link", follow)),
  );

export function linkNotice() {
  const text = "Domains that you verify go to this organization. If it is not yours, sign out.";
  const box = notice("info", `The link signed you in as ${whoIsSignedIn()}`, text);
  box.setAttribute("role", "status");
  return box;
}

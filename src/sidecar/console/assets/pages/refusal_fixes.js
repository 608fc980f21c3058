// The one step that mends a refusal, filled in from it.

import { button, link } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { field } from "../components/field.js";
import { liveCheck } from "../components/live_check.js";
import { notice } from "../components/notice.js";
import { patternControls, patternFields, previewOf } from "../components/pattern_fields.js";
import { addressOf, addressText } from "../components/refusal.js";
import { toast } from "../components/toast.js";
import { CHALLENGES, PATTERNS, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { isOperator } from "../core/session.js";
import { openChallenge } from "./challenge.js";
import { consequence, examine } from "./pattern_form.js";

/** @import { RefusedRedirect } from "../core/types.js" */

/** A longer sample may have been cut short, so the sidecar offers the path above it. */
const LONGEST_WHOLE_PATH = 253;

export const strangerWarning = () =>
  notice(
    "warning",
    "Allow only addresses that you know",
    "Whoever can call in your organization’s name can cause a refusal, so an address here may be " +
      "a phisher’s. Dismiss any that you do not recognize.",
  );

/** @param {RefusedRedirect} refusal */
function askToVerify(refusal) {
  const { domain } = refusal.fix;
  const submit = () => post(`${CHALLENGES}/dns`, { apex_domain: domain });
  formDialog(
    { title: `Verify ${domain}?`, label: "Get the DNS record", submit, done: openChallenge },
    h("p", "preview", h("small", {}, "Refused"), addressText(refusal)),
    `Publish one DNS record, and redirects to ${domain} and its subdomains are allowed.`,
    strangerWarning(),
  );
}

/**
 * @param {RefusedRedirect} refusal
 * @param {() => unknown} added
 */
function askForPattern(refusal, added) {
  const controls = patternControls();
  controls.whole.value = refusal.fix.pattern ?? "";
  controls.whole.required = true;
  // A stranger may have chosen the path, and "/" and below would be the whole host.
  controls.match.value = refusal.path.length > LONGEST_WHOLE_PATH ? "prefix" : "exact";
  const check = liveCheck(
    () => examine(patternFields(controls)),
    (answer) => previewOf(answer, controls.whole.value, consequence(answer)),
  );
  [controls.whole, controls.match].forEach((each) => each.addEventListener("input", check.soon));
  const submit = async () => {
    const answer = await check.now();
    const isNew = answer && !answer.error && !answer.pattern_id;
    return isNew ? post(PATTERNS, patternFields(controls)) : null;
  };
  const done = () => {
    toast("Pattern added");
    return added();
  };
  formDialog(
    { title: "Add this pattern?", label: "Add pattern", submit, done },
    strangerWarning(),
    field("Pattern", controls.whole, "Made from one request. Other paths may be refused too."),
    field("Matches", controls.match),
    check.element,
  );
  check.now();
}

/**
 * @param {RefusedRedirect} refusal
 * @param {() => unknown} changed
 * @returns {HTMLElement | false} nothing if the step is not taken in the console
 */
export function fixControl(refusal, changed) {
  const { action, domain_id: domain, challenge_id: challenge } = refusal.fix;
  const look = { kind: "small primary", about: `for ${addressOf(refusal)}` };
  switch (action) {
    case "verify_domain":
      // A domain that was had before may only need its record back, which its page shows.
      return domain
        ? link("Verify this domain", `#/domains/${domain}`, look)
        : button("Verify this domain", () => askToVerify(refusal), look);
    case "finish_challenge":
      return link("Finish verifying", `#/challenges/${challenge}`, look);
    case "add_pattern":
      return button("Add this pattern", () => askForPattern(refusal, changed), look);
    case "ask_operator":
      return isOperator() && link("See grants", "#/grants", { ...look, kind: "small" });
    default:
      return false;
  }
}

// The page that takes the code from a verification email.

import { actions, button } from "../components/button.js";
import { field, input } from "../components/field.js";
import { form } from "../components/form.js";
import { loader } from "../components/loader.js";
import { notice } from "../components/notice.js";
import { card, page, retitle, stack } from "../components/page.js";
import { toast } from "../components/toast.js";
import { CHALLENGES, get, post } from "../core/api.js";
import { isOwner } from "../core/session.js";
import { cancelButton } from "./cancel_challenge.js";
import { showVerified } from "./verification.js";

/** @import { EmailChallenge } from "../core/types.js" */

/** @param {EmailChallenge} challenge */
function codeForm({ challenge_id: id }) {
  const digits = input({
    name: "code",
    required: true,
    inputmode: "numeric",
    autocomplete: "one-time-code",
    pattern: String.raw`\s*\d{6}\s*`,
    title: "Six digits",
  });
  const submit = async () =>
    showVerified(await post(`${CHALLENGES}/${id}/answer`, { code: digits.value.trim() }));
  const help = "Six digits. A code lasts for 10 minutes and 5 tries.";
  return form({ label: "Verify", submit, readOnly: !isOwner() }, field("Code", digits, help));
}

/**
 * @param {EmailChallenge} challenge
 * @param {() => unknown} reload
 */
function controls(challenge, reload) {
  const { apex_domain, affiliation_email_address } = challenge;
  const resend = async () => {
    const next = await post(`${CHALLENGES}/email`, { apex_domain, affiliation_email_address });
    toast("A new code is on its way");
    if (next.challenge_id === challenge.challenge_id) {
      await reload();
    } else {
      location.replace(`#/email-codes/${next.challenge_id}`);
    }
  };
  const leave = () => location.replace("#/domains");
  return actions(button("Send a new code", resend), cancelButton(challenge, leave));
}

/** @param {string} id */
export function emailCodePage(id) {
  /**
   * @param {EmailChallenge} challenge
   * @returns {HTMLElement | null}
   */
  function draw(challenge) {
    retitle(view, `Verify ${challenge.apex_domain}`);
    if (challenge.status === "verified") {
      showVerified(challenge);
      return null;
    }
    const lead = `It was sent to ${challenge.affiliation_email_address}.`;
    return stack(
      challenge.status === "expired"
        ? notice("warning", "This code has expired", "An owner can send a new one.")
        : card({ title: "Enter the code", lead }, codeForm(challenge)),
      isOwner() && controls(challenge, content.reload),
    );
  }

  const content = loader(() => get(`${CHALLENGES}/${id}`), draw);
  const view = page({ title: "Verify a domain", back: ["Domains", "#/domains"] }, content.element);
  return view;
}

// The dialog that starts to prove a domain.

import { formDialog } from "../components/dialog.js";
import { checkbox, choice, field, input, option } from "../components/field.js";
import { liveCheck } from "../components/live_check.js";
import { notice } from "../components/notice.js";
import { CHALLENGES, OWN, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { punycode } from "../core/format.js";
import { caller } from "../core/session.js";
import { openChallenge } from "./challenge.js";

/** @import { DomainCheck } from "../core/types.js" */

const METHODS = {
  dns: ["DNS record", "Unlocks redirects and everything else."],
  email: ["Email code", "Unlocks enrollment only: no redirects, branding or SSO."],
};

/**
 * @param {string} entry
 * @param {string} name the domain that the API made of it
 */
function howItWasRead(entry, name) {
  const isReduced = punycode(entry.toLowerCase()) !== name;
  const isInternational = `.${name}`.includes(".xn--");
  return (
    (isReduced ? `Your entry was reduced to ${name}. ` : "") +
    (isInternational ? "An international name is shown in Punycode, here and to your users. " : "")
  );
}

/**
 * @param {DomainCheck} check
 * @param {string} entry
 * @param {boolean} byEmail
 */
function reduction(check, entry, byEmail) {
  if (check.error) {
    return notice("danger", check.error.message, check.error.hint);
  }
  const name = check.apex_domain;
  const reduced = howItWasRead(entry, name ?? "");
  if (check.domain_id) {
    const way = h("a", { href: `#/domains/${check.domain_id}` }, `Open ${name}`);
    return notice("success", `You already have ${name}`, h("p", {}, reduced, way));
  }
  if (check.conflict && byEmail) {
    return notice(
      "danger",
      `Another organization holds ${name}`,
      "Only a DNS record can claim it.",
    );
  }
  if (check.conflict) {
    const holder = `${check.conflict.organization_name} holds it until you verify it.`;
    return notice("warning", `You will verify ${name}`, reduced + holder);
  }
  const reach = byEmail
    ? "A code does not cover its subdomains."
    : "That covers its subdomains too.";
  return notice("info", `You will verify ${name}`, reduced + reach);
}

/** The options that the operator may have turned on. */
function extras() {
  const { subdomain_claims: hasHosts, email_codes: hasCodes } = caller().features;
  const onlyHost = checkbox();
  const help = "For a team that controls eu.example.com, but not example.com.";
  const hostOption = option(onlyHost, "Claim only this subdomain", help);
  const method = choice("Prove it with", METHODS, "dns");
  const address = input({ type: "email", name: "affiliation_email_address", maxlength: 254 });
  const addressField = field("Send the code to", address, "At the domain. If empty, admin@.");
  const byEmail = () => method.value() === "email";
  const arrange = () => {
    hostOption.hidden = !hasHosts || byEmail();
    addressField.hidden = address.disabled = !byEmail();
  };
  method.element.addEventListener("input", arrange);
  arrange();
  return {
    element: h(
      "div",
      { class: "stack", hidden: !hasHosts && !hasCodes },
      hasCodes && method.element,
      hostOption,
      addressField,
    ),
    byEmail,
    address,
    scope: () => (onlyHost.checked && !byEmail() ? "host" : "domain"),
  };
}

export function askForDomain() {
  const entry = input({
    name: "apex_domain",
    required: true,
    placeholder: "example.com",
    inputmode: "url",
    maxlength: 2048,
  });
  const more = extras();
  const fields = () => ({ apex_domain: entry.value.trim(), scope: more.scope() });
  const check = liveCheck(
    () => /** @type {Promise<DomainCheck>} */ (post(`${OWN}/domain-checks`, fields())),
    (answer) => reduction(answer, entry.value.trim(), more.byEmail()),
  );
  const recheck = () => (entry.value.trim() ? check.soon() : check.clear());
  entry.addEventListener("input", recheck);
  more.element.addEventListener("input", recheck);

  async function submit() {
    if ((await check.now())?.error !== null) {
      entry.focus();
      return null;
    }
    const mail = {
      apex_domain: entry.value,
      affiliation_email_address: more.address.value || null,
    };
    return more.byEmail() ? post(`${CHALLENGES}/email`, mail) : post(`${CHALLENGES}/dns`, fields());
  }

  /** @param {import("../core/types.js").Challenge} started */
  const done = (started) =>
    more.byEmail()
      ? location.assign(`#/email-codes/${started.challenge_id}`)
      : openChallenge(started);

  formDialog(
    { title: "Add domain", label: "Continue", submit, done },
    field("Domain", entry, "Type its name, or paste any address on it."),
    check.element,
    more.element,
  );
}

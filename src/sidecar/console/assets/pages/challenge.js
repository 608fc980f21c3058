// The page on which an owner proves a domain: the record to publish, and what DNS says of it.

import { actions, button } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { loader } from "../components/loader.js";
import { notice } from "../components/notice.js";
import { card, page, retitle, stack } from "../components/page.js";
import { recordFacts } from "../components/record.js";
import { CHALLENGES, get, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { relativeTime } from "../core/format.js";
import { isOwner } from "../core/session.js";
import { cancelButton } from "./cancel_challenge.js";
import { showVerified, Verification } from "./verification.js";

/** @import { Challenge } from "../core/types.js" */

/** @type {Challenge | null} Reading one asks DNS, which a new one need not wait for. */
let justStarted = null;

/** @param {Challenge} challenge */
export function openChallenge(challenge) {
  justStarted = challenge;
  location.assign(`#/challenges/${challenge.challenge_id}`);
}

/**
 * @param {string} id
 * @returns {Promise<Challenge>}
 */
async function read(id) {
  const known = justStarted?.challenge_id === id ? justStarted : null;
  justStarted = null;
  return known ?? get(`${CHALLENGES}/${id}`);
}

/** @param {Challenge} next takes the place of the one in view, which is gone */
function replaceChallenge(next) {
  justStarted = next;
  location.replace(`#/challenges/${next.challenge_id}`);
}

/** @param {Challenge} challenge */
function askForNewRecord({ challenge_id: id, apex_domain: name }) {
  const submit = () => post(`${CHALLENGES}/${id}/regenerate`);
  formDialog(
    { title: `Replace the record for ${name}?`, label: "Replace", submit, done: replaceChallenge },
    "The present value stops counting, even if you have published it. The new one gets the full " +
      "time to be verified.",
  );
}

/** @param {Challenge} challenge */
function recordCard(challenge) {
  return card(
    {
      title: "1. Add this record to your DNS",
      lead: `Open the DNS settings of ${challenge.apex_domain}, usually where you bought it.`,
      action: isOwner() && button("Get a new record", () => askForNewRecord(challenge)),
    },
    recordFacts(challenge),
  );
}

/** @param {Challenge} challenge */
function expired({ apex_domain, scope, enrollment_mode }) {
  const restart = async () =>
    replaceChallenge(await post(`${CHALLENGES}/dns`, { apex_domain, scope, enrollment_mode }));
  return notice(
    "warning",
    "This verification has expired",
    "Its record no longer counts. An owner can start again, with a new record.",
    isOwner() && actions(button("Start again", restart, { kind: "primary" })),
  );
}

/**
 * @param {Challenge} challenge
 * @param {() => void} accepted
 */
function takeoverWarning({ apex_domain: name, conflict }, accepted) {
  const holder = conflict?.organization_name;
  const losses = [
    `Its redirects to ${name} and its subdomains are refused, and so are those to the apps that ` +
      "rely on the domain. Its users can no longer finish signing in there.",
    "Addresses at the domain are no longer sent to its SSO connections.",
    "People who sign up with such an address no longer join it, and its pending invitations and " +
      "requests cannot be approved.",
    "Its branding for the domain is no longer shown.",
    "The domain leaves its public profile. If it has no other, its logo and business details go too.",
    "Its TXT record stops counting. To get the domain back, it must verify it anew or ask the " +
      "operator.",
  ];
  return notice(
    "warning",
    `${name} is held by ${holder}`,
    `If you verify it, ${holder} loses it at once:`,
    h("ul", {}, ...losses.map((loss) => h("li", {}, loss))),
    "Its owners are told. It keeps its members, and any subdomain that it has claimed separately. " +
      "You inherit none of its patterns or settings.",
    isOwner() && actions(button("I understand — continue", accepted, { kind: "primary" })),
  );
}

/**
 * @param {Challenge} challenge
 * @param {() => unknown} outdated
 */
function steps(challenge, outdated) {
  const verification = new Verification(challenge, outdated);
  const leaving = challenge.conflict
    ? "If you leave, come back here to finish."
    : "You can leave: we keep looking, and verify the domain when we find it.";
  const second = card(
    {
      title: "2. Verify",
      lead: `A new record usually shows within minutes. ${leaving}`,
      action: isOwner() && button("Verify now", () => verification.verify(), { kind: "primary" }),
    },
    challenge.conflict &&
      notice("info", `Verifying takes the domain from ${challenge.conflict.organization_name}`),
    verification.element,
  );
  return stack(recordCard(challenge), second);
}

/** @param {Challenge} challenge */
function footer(challenge) {
  const verb = challenge.status === "expired" ? "Expired " : "Unless verified, this expires ";
  const leave = () => location.replace("#/domains");
  const text = h("p", "muted", verb, relativeTime(challenge.expires_at), ".");
  return h("div", "heading", text, isOwner() && cancelButton(challenge, leave));
}

/** @param {string} id */
export function challengePage(id) {
  /** @type {string | null} the holder that the owner has agreed to displace */
  let accepted = null;

  /**
   * @param {Challenge} challenge
   * @returns {HTMLElement}
   */
  function body(challenge) {
    const holder = challenge.conflict?.organization_name ?? null;
    if (challenge.status === "expired") {
      return expired(challenge);
    }
    if (holder === null || holder === accepted) {
      return steps(challenge, content.reload);
    }
    return takeoverWarning(challenge, () => {
      accepted = holder;
      justStarted = challenge;
      return content.reload();
    });
  }

  const content = loader(
    () => read(id),
    (challenge) => {
      retitle(view, `Verify ${challenge.apex_domain}`);
      if (challenge.status === "verified") {
        showVerified(challenge);
        return null;
      }
      return stack(body(challenge), footer(challenge));
    },
  );
  const lead = "Prove that you control the domain by publishing one DNS record.";
  const view = page(
    { title: "Verify a domain", lead, back: ["Domains", "#/domains"] },
    content.element,
  );
  return view;
}

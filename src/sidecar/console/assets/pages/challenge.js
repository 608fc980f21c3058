// The page on which an owner proves a domain: the record to publish, and what DNS says of it.

import { actions, button } from "../components/button.js";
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

/** @param {Challenge} challenge */
function recordCard(challenge) {
  return card(
    {
      title: "1. Add this record to your DNS",
      lead: `Open the DNS settings of ${challenge.apex_domain}, usually where you bought it.`,
    },
    recordFacts(challenge),
  );
}

/** @param {Challenge} challenge */
function expired({ apex_domain: name, scope }) {
  const restart = async () => {
    const next = await post(`${CHALLENGES}/dns`, { apex_domain: name, scope });
    justStarted = next;
    location.replace(`#/challenges/${next.challenge_id}`);
  };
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
  return notice(
    "warning",
    `${name} is held by ${holder}`,
    `If you verify it, ${holder} loses it: its redirects to ${name} are refused at once, and its ` +
      "owners are told. You inherit none of its patterns or settings.",
    isOwner() && actions(button("I understand — continue", accepted, { kind: "primary" })),
  );
}

/**
 * @param {Challenge} challenge
 * @param {() => unknown} outdated
 */
function steps(challenge, outdated) {
  const verification = new Verification(challenge, outdated);
  const second = card(
    {
      title: "2. Verify",
      lead: "A new record usually shows within minutes. If you leave, come back here to finish.",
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

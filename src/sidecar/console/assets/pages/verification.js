// Watches DNS for a challenge's record, in the background and on request.

import { dnsProblem } from "../components/dns_result.js";
import { failure, notice } from "../components/notice.js";
import { toast } from "../components/toast.js";
import { CHALLENGES, get, post } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { ApiError } from "../core/http.js";
import { isOwner } from "../core/session.js";

/** @import { Challenge } from "../core/types.js" */

const POLL_MS = 4000;

/** @param {{apex_domain: string, domain_id: string | null}} proved */
export function showVerified({ apex_domain: name, domain_id: id }) {
  toast(`${name} is verified`);
  location.replace(`#/domains/${id}`);
}

export class Verification {
  #challenge;
  #outdated;
  #outcome = h("div", { class: "slot", role: "status" });
  #pulse = h("p", "watching", "Looking for the record every few seconds.");
  /** What is in view, so that a screen reader is not told the same thing at each poll. */
  #shown = "";
  #wasAsked = false;
  #isOver = false;
  #queue = Promise.resolve();

  /**
   * @param {Challenge} challenge if it has a conflict, the owner has accepted that
   * @param {() => unknown} outdated runs if it expires, or its domain changes hands
   */
  constructor(challenge, outdated) {
    this.#challenge = challenge;
    this.#outdated = outdated;
    this.element = h("div", "stack", this.#outcome, this.#pulse);
    this.#report(challenge);
    setTimeout(() => this.#poll(), POLL_MS);
  }

  async verify() {
    this.#wasAsked = true;
    await this.#enqueue(true);
    this.element.scrollIntoView({ block: "nearest" });
  }

  get #isWanted() {
    return !this.#isOver && this.element.isConnected;
  }

  async #poll() {
    if (!document.hidden) {
      await this.#enqueue(false);
    }
    if (this.#isWanted) {
      setTimeout(() => this.#poll(), POLL_MS);
    }
  }

  /**
   * One look at a time: a poll must not ask for a challenge that a takeover has just used up.
   * @param {boolean} byHand
   */
  #enqueue(byHand) {
    this.#queue = this.#queue
      .then(() => (this.#isWanted ? this.#look(byHand) : undefined))
      .catch((error) => this.#fail(error));
    return this.#queue;
  }

  /** @param {boolean} byHand only then is a domain taken over */
  async #look(byHand) {
    const { challenge_id: id, conflict } = this.#challenge;
    /** @type {Challenge} */
    const now = await get(`${CHALLENGES}/${id}`);
    const sameHolder = now.conflict?.organization_name === conflict?.organization_name;
    if (now.status === "verified") {
      this.#end(() => showVerified(now));
    } else if (now.status === "expired" || !sameHolder) {
      this.#end(this.#outdated);
    } else if (byHand && now.dns?.outcome === "found") {
      const fields = { challenge_id: id, acknowledge_takeover: conflict !== null };
      const grant = await post(`${CHALLENGES}/dns/verify`, fields);
      this.#end(() => showVerified(grant));
    } else {
      this.#report(now);
    }
  }

  /** @param {() => unknown} next skipped if the user has gone to another page */
  #end(next) {
    if (this.#isWanted) {
      next();
    }
    this.#isOver = true;
  }

  /** @param {Challenge} challenge */
  #report({ dns, record_value: expected }) {
    if (dns) {
      const time = new Date().toLocaleTimeString();
      this.#pulse.textContent = `Looking for the record every few seconds. Last look: ${time}.`;
    }
    this.#pulse.hidden = dns?.outcome === "found";
    if (dns?.outcome === "found") {
      const next = isOwner() ? "Press Verify now to finish." : "An owner can now finish verifying.";
      this.#show("found", () => notice("success", "The record is published", next));
    } else if (dns && (this.#wasAsked || dns.reason !== "record_not_found")) {
      this.#show(JSON.stringify(dns), () => dnsProblem(dns, expected));
    } else {
      // Before anyone has asked, an absent record is no failure.
      this.#show("", () => null);
    }
  }

  /** @param {unknown} error */
  #fail(error) {
    if (error instanceof ApiError && error.status === 404) {
      this.#isOver = this.#pulse.hidden = true;
    }
    this.#show(String(error), () => failure(error));
  }

  /**
   * @param {string} state
   * @param {() => HTMLElement | null} draw
   */
  #show(state, draw) {
    if (state !== this.#shown) {
      this.#shown = state;
      fill(this.#outcome, draw());
    }
  }
}

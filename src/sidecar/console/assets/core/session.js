// Who is signed in, and for which organization.

import { required } from "./dom.js";
import { ApiError, dataOf, exchange } from "./http.js";

/** @import { Organization, Session } from "./types.js" */

const PATH = "console/session";
const CHOSEN_KEY = "redirect-guard-organization";

/** Sends "change" when the caller or the organization is another. */
export const sessionEvents = new EventTarget();

/** @type {Session | null} */
let session = null;
/** @type {Organization | null} */
let actingFor = null;
let ended = false;

export const isSignedIn = () => session !== null;
export const hasEnded = () => ended;
export const caller = () => required(session);
export const organization = () => actingFor;
export const isOperator = () => session?.operator === true;
export const isOwner = () => isOperator() || session?.role === "owner";
export const isAdmin = () => isOwner() || session?.role === "admin";

/** @returns {Record<string, string>} */
export function sessionHeaders() {
  const headers = { "X-CSRF-Token": session?.csrf_token ?? "none" };
  return isOperator() && actingFor ? { ...headers, "X-Organization-Id": actingFor.id } : headers;
}

function announce() {
  sessionEvents.dispatchEvent(new Event("change"));
}

/**
 * The organization that the operator had open in this tab, unless it has been deleted.
 * @param {Session} operator
 * @returns {Promise<Organization | null>}
 */
async function lastChosen(operator) {
  const id = sessionStorage.getItem(CHOSEN_KEY);
  if (id === null) {
    return null;
  }
  const headers = { "X-CSRF-Token": operator.csrf_token };
  try {
    return await dataOf(await exchange("GET", `orgs/${encodeURIComponent(id)}`, headers));
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) {
      sessionStorage.removeItem(CHOSEN_KEY);
      return null;
    }
    throw error;
  }
}

/** @param {Session | null} next */
async function adopt(next) {
  if (next?.operator) {
    actingFor = await lastChosen(next);
  } else {
    actingFor = next && { id: next.organization_id ?? "", name: next.organization_name ?? "" };
  }
  session = next;
}

export async function resumeSession() {
  const answer = await dataOf(await exchange("GET", PATH, sessionHeaders()));
  await adopt(answer.signed_in ? answer : null);
}

/** @param {{token: string} | {link: string}} credential */
export async function signIn(credential) {
  await exchange("POST", PATH, sessionHeaders(), credential);
  await resumeSession();
  if (session === null) {
    const hint = "Allow cookies for this site, and open it at its https:// address if it has one.";
    throw new ApiError(0, { message: "The browser did not keep the session’s cookie.", hint });
  }
  ended = false;
  announce();
}

export async function signOut() {
  // Another tab may have signed in since, which changes the CSRF token.
  const live = await dataOf(await exchange("GET", PATH, sessionHeaders()));
  await exchange("DELETE", PATH, { "X-CSRF-Token": live.csrf_token ?? "none" });
  sessionStorage.removeItem(CHOSEN_KEY);
  await adopt(null);
  announce();
}

/** After a refusal: the session may have ended, changed role, or been replaced in another tab. */
export async function reviewSession() {
  const before = session;
  await resumeSession();
  if (before?.csrf_token !== session?.csrf_token || before?.role !== session?.role) {
    ended = session === null;
    announce();
  }
}

/**
 * Goes to a page as that organization's owner.
 * @param {Organization} next
 * @param {string} fragment
 */
export function openOrganization(next, fragment) {
  history.pushState(null, "", fragment);
  chooseOrganization(next);
}

/** @param {Organization | null} next */
export function chooseOrganization(next) {
  actingFor = next;
  if (next) {
    sessionStorage.setItem(CHOSEN_KEY, next.id);
  } else {
    sessionStorage.removeItem(CHOSEN_KEY);
  }
  announce();
}

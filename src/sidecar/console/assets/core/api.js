// Calls to the admin API on behalf of whoever is signed in.

import { required } from "./dom.js";
import { ApiError, dataOf, exchange } from "./http.js";
import { organization, reviewSession, sessionHeaders } from "./session.js";

export const OWN = "auth/orgs";
export const DOMAINS = `${OWN}/domains`;
export const CHALLENGES = `${DOMAINS}/challenges`;
export const PROFILE = `${OWN}/profile`;
export const PATTERNS = `${OWN}/redirect-uris`;
export const REFUSALS = `${OWN}/refusals`;
export const GRANTS = "grants";

/** The operator's path to an organization: by default, the one that is open. */
export const organizationPath = (id = required(organization()).id) =>
  `orgs/${encodeURIComponent(id)}`;

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 */
async function send(method, path, body) {
  try {
    return await exchange(method, path, sessionHeaders(), body);
  } catch (error) {
    if (error instanceof ApiError && (error.status === 401 || error.status === 403)) {
      await reviewSession();
    }
    throw error;
  }
}

/**
 * @param {string} path
 * @param {Record<string, string | number | null | undefined>} [query] empty values are left out
 */
export function get(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value ? [`${name}=${encodeURIComponent(value)}`] : [],
  );
  return send("GET", pairs.length > 0 ? `${path}?${pairs.join("&")}` : path).then(dataOf);
}

/** @typedef {(path: string, body?: object) => Promise<any>} Write */

/** @type {Write} */
export const post = (path, body) => send("POST", path, body).then(dataOf);
/** @type {Write} */
export const put = (path, body) => send("PUT", path, body).then(dataOf);
/** @type {Write} */
export const patch = (path, body) => send("PATCH", path, body).then(dataOf);
/** @type {Write} */
export const remove = (path) => send("DELETE", path).then(dataOf);

/** @param {string} path */
export const getImage = (path) => send("GET", path).then((response) => response.blob());

// The address's fragment: #/NAME or #/NAME/ID.

/** @typedef {{name: string, id: string}} Place */

/** @returns {Place} */
export function currentPlace() {
  const [, name = "", id = ""] = location.hash.split("/");
  // An ID goes into the path of a request, where anything else could name another route.
  return /^[\w-]*$/.test(id) ? { name, id } : { name: "unknown", id: "" };
}

/** Takes a sign-in link's secret out of the address, and so out of the tab's history. */
export function takeLinkSecret() {
  const prefix = "#/link/";
  if (!location.hash.startsWith(prefix)) {
    return null;
  }
  const secret = location.hash.slice(prefix.length);
  renamePlace("#/");
  return secret;
}

/**
 * Changes the address without drawing the page again.
 * @param {string} fragment
 */
export function renamePlace(fragment) {
  history.replaceState(null, "", fragment);
}

/**
 * Draws the page afresh if it is the one in view, for which the browser would do nothing.
 * @param {string} fragment
 */
export function revisit(fragment) {
  if (location.hash === fragment) {
    window.dispatchEvent(new HashChangeEvent("hashchange"));
  }
}

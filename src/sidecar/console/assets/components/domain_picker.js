// Chooses one of the domains that allow redirects.

import { DOMAINS, get } from "../core/api.js";
import { punycode } from "../core/format.js";
import { allowsRedirects } from "./domain_status.js";
import { Picker, PICKER_ROWS } from "./picker.js";

/** @import { Domain } from "../core/types.js" */
/** @typedef {{domains: Domain[], next_cursor: string | null}} DomainPage */

const LARGEST_PAGE = 1000;

/**
 * A whole name can be part of many others, and no more typing narrows those. Pages go by name.
 * @param {string} name
 * @param {DomainPage} page of a search for that name
 * @returns {Promise<Domain | undefined>}
 */
async function findByName(name, { domains, next_cursor: cursor }) {
  const candidate = domains.find((domain) => domain.apex_domain >= name);
  if (candidate || cursor === null) {
    return candidate?.apex_domain === name ? candidate : undefined;
  }
  const query = { search: name, status: "active", limit: LARGEST_PAGE, cursor };
  return findByName(name, await get(DOMAINS, query));
}

/**
 * The one with that very name comes first.
 * @param {string} search
 */
export async function findProvedDomains(search) {
  /** @type {DomainPage} */
  const page = await get(DOMAINS, { search, status: "active", limit: PICKER_ROWS });
  const named = /.\../.test(search) ? await findByName(search.toLowerCase(), page) : undefined;
  const found = named
    ? [named, ...page.domains.filter((domain) => domain !== named)]
    : page.domains;
  return { items: found.filter(allowsRedirects), more: page.next_cursor !== null };
}

/**
 * @param {string} label
 * @param {(domain: Domain | null) => unknown} changed
 * @returns {Picker<Domain>}
 */
export function domainPicker(label, changed) {
  const picker = new Picker({
    label,
    changed,
    search: (text) => findProvedDomains(punycode(text)),
    name: (domain) => domain.apex_domain,
  });
  picker.input.addEventListener("blur", () => picker.acceptTyped());
  return picker;
}

// The organization's domains, and those that it has yet to prove.

import { button, link } from "../components/button.js";
import {
  challengeBadge,
  domainBadge,
  lastCheck,
  redirectsAllowed,
} from "../components/domain_status.js";
import { searchBox, select } from "../components/field.js";
import { card, emptyState, page } from "../components/page.js";
import { pagedTable } from "../components/table.js";
import { CHALLENGES, DOMAINS } from "../core/api.js";
import { h } from "../core/dom.js";
import { number, punycode } from "../core/format.js";
import { caller, isOwner } from "../core/session.js";
import { askForDomain } from "./add_domain.js";
import { cancelButton } from "./cancel_challenge.js";
import { askToRemove } from "./remove_domain.js";

/** @import { Challenge, Domain, EmailChallenge } from "../core/types.js" */
/** @typedef {Domain | Challenge} Row */

const GLOSSARY =
  "A miss is a check that did not find the domain’s DNS record. After several in a row the " +
  "domain is downgraded, and redirects to it are refused.";

const STATUSES = {
  "": "All statuses",
  active: "Active",
  pending: "Pending",
  downgraded: "Downgraded",
};

/** @param {Row} row */
const addressOf = (row) =>
  "id" in row ? `#/domains/${row.id}` : `#/challenges/${row.challenge_id}`;

/** @type {Record<string, (row: Row) => import("../core/dom.js").Child>} */
const COLUMNS = {
  Domain: (row) => h("a", { href: addressOf(row) }, row.apex_domain),
  Status: (row) => ("id" in row ? domainBadge(row) : challengeBadge(row)),
  Redirects: (row) => "id" in row && redirectsAllowed(row),
  "Last check": (row) => "id" in row && lastCheck(row),
  Misses: (row) => "id" in row && number(row.consecutive_misses),
};

/**
 * @param {{domains: Domain[], challenges: Challenge[]}} data
 * @returns {Row[]} in the API's order, which is by bytes
 */
const byName = ({ domains, challenges }) =>
  [...domains, ...challenges].sort(
    (left, right) =>
      Number(left.apex_domain > right.apex_domain) - Number(left.apex_domain < right.apex_domain),
  );

/**
 * @param {Row} row
 * @param {() => unknown} changed
 */
function controls(row, changed) {
  const look = { kind: "small quiet danger", about: row.apex_domain };
  if ("id" in row) {
    return [button("Remove", () => askToRemove(row.id, changed), look)];
  }
  const finish = link("Finish", addressOf(row), { kind: "small", about: row.apex_domain });
  return [finish, cancelButton(row, changed, look)];
}

const firstSteps = () =>
  emptyState(
    "No domains yet",
    isOwner()
      ? "Add a domain and publish one DNS record to prove that it is yours. It takes a few minutes."
      : "Every redirect is refused until an owner of this organization verifies a domain.",
    isOwner() && button("Add your first domain", askForDomain),
  );

/** It stays out of sight unless a code is waiting. */
function emailCodes() {
  const list = pagedTable({
    label: "Email codes",
    path: `${CHALLENGES}/email`,
    rows: (data) => {
      section.hidden = data.challenges.length === 0;
      return /** @type {EmailChallenge[]} */ (data.challenges);
    },
    columns: {
      Domain: (row) => h("a", { href: `#/email-codes/${row.challenge_id}` }, row.apex_domain),
      Status: challengeBadge,
      "Sent to": (row) => row.affiliation_email_address,
    },
    empty: () => null,
    size: 5,
  });
  const section = card({ title: "Waiting for an email code" }, list.element);
  section.hidden = true;
  return section;
}

export function domainsPage() {
  const search = searchBox("Search domains", () => list.restart());
  const status = select(STATUSES);
  status.setAttribute("aria-label", "Status");
  status.addEventListener("change", () => list.restart());
  const list = pagedTable({
    label: "Domains",
    path: DOMAINS,
    query: () => ({ search: punycode(search.value.trim()), status: status.value }),
    rows: byName,
    columns: COLUMNS,
    controls: isOwner() && controls,
    empty: () =>
      search.value || status.value
        ? emptyState("No domain matches", "Try another search or status.")
        : firstSteps(),
  });
  return page(
    {
      title: "Domains",
      lead: "Your users can be redirected to domains that you have proved are yours.",
      action: isOwner() && button("Add domain", askForDomain, { kind: "primary", symbol: "plus" }),
    },
    caller().features.email_codes && emailCodes(),
    card(null, h("div", "toolbar", search, status), list.element),
    h("p", "help", GLOSSARY),
  );
}

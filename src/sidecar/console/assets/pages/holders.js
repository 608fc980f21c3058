// Finds the organization that holds a domain.

import { button } from "../components/button.js";
import { domainBadge } from "../components/domain_status.js";
import { searchBox } from "../components/field.js";
import { card, code, emptyState, page } from "../components/page.js";
import { pagedTable } from "../components/table.js";
import { get, organizationPath } from "../core/api.js";
import { h } from "../core/dom.js";
import { punycode } from "../core/format.js";
import { openOrganization } from "../core/session.js";

/** @import { Domain } from "../core/types.js" */
/** @typedef {Domain & {organization_id: string, organization_name: string}} Holding */

/** @param {Holding} row */
function opener({ id, apex_domain: name, organization_id: holder }) {
  const open = async () => openOrganization(await get(organizationPath(holder)), `#/domains/${id}`);
  return button("Open", open, { kind: "small", about: `${name} of ${holder}` });
}

export function holdersPage() {
  const search = searchBox("Search all domains", () => list.restart());
  search.setAttribute("autofocus", "");
  const list = pagedTable({
    label: "Domains",
    path: "domains",
    query: () => ({ search: punycode(search.value.trim()) }),
    rows: (data) => /** @type {Holding[]} */ (data.domains),
    columns: {
      Domain: (row) => h("strong", {}, row.apex_domain),
      Status: domainBadge,
      Organization: (row) => h("div", "lines", row.organization_name, code(row.organization_id)),
    },
    controls: (row) => [opener(row)],
    empty: () => emptyState("No domain matches", "A domain is listed once it has been verified."),
  });
  const lead = "See which organization holds a domain, and which have lost it.";
  return page(
    { title: "Find a domain", lead, back: ["Organizations", "#/organizations"] },
    card(null, h("div", "toolbar", search), list.element),
  );
}

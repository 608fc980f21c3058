// The organizations that are in report, listed by whether they can be enforced.

import { button, link } from "../components/button.js";
import { card, emptyState } from "../components/page.js";
import { pagedTable } from "../components/table.js";
import { h } from "../core/dom.js";
import { number, relativeTime } from "../core/format.js";
import { openOrganization } from "../core/session.js";

/** @import { Child } from "../core/dom.js" */
/** @import { Readiness, Rollout } from "../core/types.js" */

/**
 * @typedef {object} Group
 * @property {"not_ready" | "ready" | "silent"} state
 * @property {string} title
 * @property {string} lead
 * @property {Record<string, (row: Readiness) => Child>} columns
 */

const ROWS = 10;

/** @type {Group[]} */
const GROUPS = [
  {
    state: "not_ready",
    title: "Not ready",
    lead: "Enforcing one of these could block its users.",
    columns: {
      Why: (row) => h("p", "reason", row.message),
      "Last refused": (row) => relativeTime(row.last_refused_at),
    },
  },
  {
    state: "ready",
    title: "Ready",
    lead: "Enforcing would have blocked none of their requests in these days.",
    columns: {
      "Allowed in all": (row) => number(row.allowed),
      "Last allowed": (row) => relativeTime(row.last_allowed_at),
    },
  },
  {
    state: "silent",
    title: "Silent",
    lead: "No request was seen in these days. To enforce one anyway, edit it under Organizations.",
    columns: { "Last allowed": (row) => relativeTime(row.last_allowed_at) },
  },
];

/** @param {Readiness} row */
function opener({ id, name, why }) {
  const [label, place] = why === "refused" ? ["See refusals", "#/refusals"] : ["Open", "#/domains"];
  const open = () => openOrganization({ id, name }, place);
  return button(label, open, { kind: "small", about: `${name}, ${id}` });
}

/**
 * @param {Group} group
 * @param {number} days
 */
function groupCard({ state, title, lead, columns }, days) {
  const list = pagedTable({
    label: title,
    path: "rollout/organizations",
    query: () => ({ state, days: String(days) }),
    rows: (data) => /** @type {Readiness[]} */ (data.organizations),
    columns: {
      Organization: (row) => h("div", "lines", h("strong", {}, row.name), h("small", {}, row.id)),
      ...columns,
    },
    controls: (row) => [opener(row)],
    empty: () => h("p", "muted", "None any more."),
    size: ROWS,
  });
  return card({ title, lead }, list.element);
}

/** @param {Rollout} rollout */
export function readinessLists({ counts, days }) {
  const groups = GROUPS.filter(({ state }) => counts[state] > 0);
  if (groups.length > 0) {
    return groups.map((group) => groupCard(group, days));
  }
  const text = "To watch a customer before enforcing, import it in report, or edit it.";
  const way = link("See organizations", "#/organizations");
  return [card(null, emptyState("No organization is in report", text, way))];
}

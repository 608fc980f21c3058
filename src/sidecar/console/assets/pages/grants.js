// Grants: the operator's page, and the list that an organization sees.

import { button, link } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { checkbox, option } from "../components/field.js";
import { badge, notice } from "../components/notice.js";
import { organizationPicker } from "../components/organization_picker.js";
import { card, code, emptyState, page } from "../components/page.js";
import { matchText, patternText } from "../components/pattern_text.js";
import { pagedTable } from "../components/table.js";
import { toast } from "../components/toast.js";
import { GRANTS, OWN, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { relativeTime } from "../core/format.js";
import { isOperator, organization } from "../core/session.js";
import { askForGrant } from "./add_grant.js";

/** @import { Grant } from "../core/types.js" */

/** @param {Grant} grant */
export const grantText = (grant) =>
  h("div", "lines", patternText(grant), grant.note && h("small", {}, `Note: ${grant.note}`));

/** @param {Grant} grant */
export function holderOf({ organization_id: id }) {
  if (id === null) {
    return badge("info", "Everyone");
  }
  return isOperator() ? code(id) : "This organization";
}

const COLUMNS = {
  Pattern: grantText,
  /** @param {Grant} row */
  Matches: (row) => (row.suspended ? badge("danger", "Suspended") : matchText(row)),
  "Granted to": holderOf,
  /** @param {Grant} row */
  Added: (row) => relativeTime(row.created_at),
};

/**
 * @param {Grant} grant
 * @param {() => unknown} deleted
 */
function deleter(grant, deleted) {
  const request = {
    title: "Delete this grant?",
    label: "Delete grant",
    kind: "primary danger",
    submit: () => remove(`${GRANTS}/${grant.id}`),
    done: () => {
      toast("Grant deleted");
      return deleted();
    },
  };
  const holder = grant.organization_id ?? "everyone";
  const text = "URLs that only this grant allows are refused at once.";
  const ask = () =>
    formDialog(
      request,
      grantText(grant),
      notice(grant.everyone ? "warning" : "info", `It is granted to ${holder}`, text),
    );
  return button("Delete", ask, {
    kind: "small quiet danger",
    about: `${grant.pattern} for ${holder}`,
  });
}

/**
 * One organization's grants, everyone's, or all.
 * @param {() => unknown} changed
 */
function grantFilter(changed) {
  const common = checkbox();
  const picker = organizationPicker("Filter by organization", () => {
    common.checked = false;
    return changed();
  });
  picker.input.placeholder = "All organizations";
  common.addEventListener("change", () => {
    picker.set(null);
    changed();
  });
  return {
    element: h("div", "toolbar", picker.element, option(common, "Only grants to everyone")),
    chosen: () => picker.chosen,
    isSet: () => picker.chosen !== null || common.checked,
    query: () => ({
      organization_id: picker.chosen?.id ?? "",
      everyone: common.checked ? "true" : "",
    }),
    /** @param {Grant} grant which the filter must no longer hide */
    follow({ everyone, organization_id: id }) {
      if (picker.chosen?.id !== id) {
        picker.set(null);
      }
      common.checked &&= everyone;
    },
  };
}

export function grantsPage() {
  const filter = grantFilter(() => list.restart());
  const list = pagedTable({
    label: "Grants",
    path: GRANTS,
    query: filter.query,
    rows: (data) => /** @type {Grant[]} */ (data.grants),
    columns: COLUMNS,
    controls: (row, reload) => [deleter(row, reload)],
    empty: () =>
      filter.isSet()
        ? emptyState("No grant matches", "Clear the filter to see them all.")
        : emptyState("No grants yet", "Redirects go only to proved domains."),
  });
  /** @param {Grant} grant */
  const added = (grant) => {
    toast("Grant added");
    filter.follow(grant);
    return list.restart();
  };
  const ask = () => askForGrant(filter.chosen() ?? organization(), added);
  const action = button("Add grant", ask, { kind: "primary", symbol: "plus" });
  const lead =
    "A grant allows redirects where DNS can prove nothing: an app’s scheme, a shared tool, an " +
    "intranet. You vouch for it, and nothing rechecks it.";
  return page({ title: "Grants", lead, action }, card(null, filter.element, list.element));
}

/** The grants that apply to the organization. */
export function ownGrants() {
  const list = pagedTable({
    label: "Grants",
    path: `${OWN}/grants`,
    rows: (data) => /** @type {Grant[]} */ (data.grants),
    columns: COLUMNS,
    empty: () =>
      h("p", "muted", "None. Ask the operator for a redirect URI that no domain of yours covers."),
  });
  const heading = {
    title: "Granted by the operator",
    lead: "These are allowed too, whatever your domains and patterns say.",
    action: isOperator() && link("Manage grants", "#/grants"),
  };
  return card(heading, list.element);
}

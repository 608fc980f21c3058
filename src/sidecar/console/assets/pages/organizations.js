// The operator's list of organizations.

import { button } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { field, input, searchBox } from "../components/field.js";
import { badge } from "../components/notice.js";
import { card, code, emptyState, page } from "../components/page.js";
import { pagedTable } from "../components/table.js";
import { toast } from "../components/toast.js";
import { organizationPath, post, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { relativeTime } from "../core/format.js";
import { chooseOrganization, organization } from "../core/session.js";

/** @import { Organization } from "../core/types.js" */

/** @param {Organization} chosen */
function open(chosen) {
  history.pushState(null, "", "#/domains");
  chooseOrganization(chosen);
}

function askForOrganization() {
  const name = input({ name: "name", required: true, maxlength: 1024 });
  const id = input({ name: "id", maxlength: 128 });
  const submit = () => post("orgs", { name: name.value, id: id.value.trim() || null });
  formDialog(
    { title: "Add organization", label: "Create organization", submit, done: open },
    field("Name", name),
    field("ID", id, "Optional: the ID that your platform has for it."),
  );
}

/**
 * @param {Organization} doomed
 * @param {() => unknown} deleted
 */
function askToDelete({ id, name }, deleted) {
  const typed = input({ required: true });
  typed.addEventListener("input", () =>
    typed.setCustomValidity(typed.value.trim() === id ? "" : `Type ${id} to confirm.`),
  );
  const done = () => {
    toast(`${name} was deleted`);
    return organization()?.id === id ? chooseOrganization(null) : deleted();
  };
  formDialog(
    {
      title: `Delete ${name}?`,
      label: "Delete organization",
      kind: "primary danger",
      submit: () => remove(organizationPath(id)),
      done,
    },
    "Its members, keys, domains, patterns and grants go with it, and its redirects are refused " +
      "at once. This cannot be undone.",
    field("Organization ID", typed, `Type ${id} to confirm.`),
  );
}

/**
 * @param {Organization} row
 * @param {() => unknown} changed
 */
const controls = (row, changed) => [
  button("Open", () => open(row), { kind: "small", about: row.name }),
  button("Delete", () => askToDelete(row, changed), {
    kind: "small quiet danger",
    about: row.name,
  }),
];

/** @param {Organization} row */
const nameOf = (row) =>
  h(
    "div",
    "actions",
    h("strong", {}, row.name),
    row.id === organization()?.id && badge("info", "Current"),
  );

export function organizationsPage() {
  const search = searchBox("Search organizations", () => list.restart());
  const list = pagedTable({
    label: "Organizations",
    path: "orgs",
    query: () => ({ search: search.value.trim() }),
    rows: (data) => /** @type {Organization[]} */ (data.organizations),
    columns: {
      Name: nameOf,
      ID: (row) => code(row.id),
      Created: (row) => relativeTime(row.created_at ?? null),
    },
    controls,
    empty: () =>
      search.value
        ? emptyState("No organization matches", "Try another name or ID.")
        : emptyState("No organizations yet", "Add one for each customer that sends redirects."),
  });
  return page(
    {
      title: "Organizations",
      lead: "Open one to act as its owner.",
      action: button("Add organization", askForOrganization, { kind: "primary", symbol: "plus" }),
    },
    card(null, h("div", "toolbar", search), list.element),
  );
}

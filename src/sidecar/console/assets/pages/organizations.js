// The operator's list of organizations.

import { actions, button, link } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { choice, field, input, searchBox } from "../components/field.js";
import { badge } from "../components/notice.js";
import { card, code, emptyState, page } from "../components/page.js";
import { pagedTable } from "../components/table.js";
import { toast } from "../components/toast.js";
import { organizationPath, patch, post, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { relativeTime } from "../core/format.js";
import { chooseOrganization, openOrganization, organization } from "../core/session.js";

/** @import { Organization } from "../core/types.js" */

const ENFORCEMENTS = {
  on: ["Enforced", "A refused redirect is blocked."],
  report: ["Report", "A refused redirect is listed, but let through."],
};

/** @param {Organization} chosen */
const open = (chosen) => openOrganization(chosen, "#/domains");

/** @param {Partial<Organization>} [known] */
function organizationFields({ name: value, enforcement: chosen = "on" } = {}) {
  const name = input({ name: "name", required: true, maxlength: 1024, value });
  const enforcement = choice("Enforcement", ENFORCEMENTS, chosen);
  return {
    name: field("Name", name),
    enforcement: enforcement.element,
    values: () => ({ name: name.value, enforcement: enforcement.value() }),
  };
}

function askForOrganization() {
  const fields = organizationFields();
  const id = input({ name: "id", maxlength: 128 });
  const submit = () => post("orgs", { ...fields.values(), id: id.value.trim() || null });
  formDialog(
    { title: "Add organization", label: "Create organization", submit, done: open },
    fields.name,
    field("ID", id, "Optional: the ID that your platform has for it."),
    fields.enforcement,
  );
}

/**
 * @param {Organization} known
 * @param {() => unknown} changed
 */
function askToEdit(known, changed) {
  const fields = organizationFields(known);
  const submit = () => {
    const { name, enforcement } = fields.values();
    // The row may be older than a roll-out, which a new name must not undo.
    const change = enforcement === known.enforcement ? { name } : { name, enforcement };
    return patch(organizationPath(known.id), change);
  };
  /** @param {Organization} saved */
  const done = (saved) => {
    toast(`${saved.name} saved`);
    const isRenamed = organization()?.id === saved.id && organization()?.name !== saved.name;
    return isRenamed ? chooseOrganization(saved) : changed();
  };
  formDialog(
    { title: `Edit ${known.name}`, label: "Save organization", submit, done },
    fields.name,
    fields.enforcement,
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
  button("Edit", () => askToEdit(row, changed), { kind: "small quiet", about: row.name }),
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
      Enforcement: (row) =>
        row.enforcement === "report" ? badge("warning", "Report") : badge("success", "Enforced"),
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
      action: actions(
        link("Find a domain", "#/holders"),
        button("Add organization", askForOrganization, { kind: "primary", symbol: "plus" }),
      ),
    },
    card(null, h("div", "toolbar", search), list.element),
  );
}

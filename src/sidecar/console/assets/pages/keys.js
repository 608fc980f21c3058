// The operator's list of an organization's API keys.

import { button } from "../components/button.js";
import { confirmRemoval, formDialog, secretDialog } from "../components/dialog.js";
import { field, input } from "../components/field.js";
import { card, code, emptyState, page } from "../components/page.js";
import { pagedTable } from "../components/table.js";
import { toast } from "../components/toast.js";
import { organizationPath, post } from "../core/api.js";
import { relativeTime } from "../core/format.js";

/** @import { Key } from "../core/types.js" */

const keysPath = () => `${organizationPath()}/keys`;

/** @param {() => unknown} added */
function askForKey(added) {
  const name = input({ name: "name", autocomplete: "off" });
  const existing = input({ type: "password", name: "key", autocomplete: "new-password" });
  /** @param {{key?: string}} made */
  const done = ({ key }) => {
    if (key) {
      secretDialog(
        "New API key",
        "key",
        key,
        "Requests that carry it count as this organization’s.",
      );
    } else {
      toast("Key added");
    }
    return added();
  };
  const submit = () => post(keysPath(), { name: name.value, key: existing.value.trim() || null });
  formDialog(
    { title: "Add key", label: "Create key", submit, done },
    field("Name", name, "Optional. Say what uses the key, such as Checkout."),
    field(
      "Existing key",
      existing,
      "Paste one that your platform has issued, or leave this empty for a new one.",
    ),
  );
}

/**
 * @param {Key} row
 * @param {() => unknown} deleted
 */
function deleter({ id, name }, deleted) {
  const removal = {
    title: "Delete this key?",
    label: "Delete key",
    text: `The edge stops accepting ${name ? `${name} (${id})` : id} at once.`,
    path: `${keysPath()}/${id}`,
  };
  return button("Delete", () => confirmRemoval(removal, deleted), {
    kind: "small quiet danger",
    about: id,
  });
}

export function keysPage() {
  const list = pagedTable({
    label: "API keys",
    path: keysPath(),
    rows: (data) => /** @type {Key[]} */ (data.keys),
    columns: {
      Name: (row) => row.name ?? "No name",
      ID: (row) => code(row.id),
      Created: (row) => relativeTime(row.created_at),
    },
    controls: (row, reload) => [deleter(row, reload)],
    empty: () =>
      emptyState("No keys yet", "An edge that names the organization itself needs none."),
  });
  const action = button("Add key", () => askForKey(list.reload), {
    kind: "primary",
    symbol: "plus",
  });
  const lead = "A key tells the edge which organization is calling. It does not open this console.";
  return page({ title: "API keys", lead, action }, card(null, list.element));
}

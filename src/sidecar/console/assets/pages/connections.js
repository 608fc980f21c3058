// The SSO connections that addresses at the organization's domains are routed to.

import { button } from "../components/button.js";
import { confirmRemoval, formDialog } from "../components/dialog.js";
import { checkbox, field, input, option } from "../components/field.js";
import { badge } from "../components/notice.js";
import { card, emptyState, page, stack } from "../components/page.js";
import { domainPicker } from "../components/domain_picker.js";
import { joiningRole } from "../components/role.js";
import { pagedTable } from "../components/table.js";
import { toast } from "../components/toast.js";
import { OWN, patch, post } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { number, words } from "../core/format.js";
import { isOwner } from "../core/session.js";

/** @import { Connection } from "../core/types.js" */

const CONNECTIONS = `${OWN}/connections`;
const DOMAINS_SHOWN = 3;

/** @param {string[]} first */
function domainSet(first) {
  const names = new Set(first);
  const chips = h("div", "actions chips");
  /** @param {string} name */
  const chip = (name) => {
    const drop = () => {
      names.delete(name);
      draw();
    };
    return h("span", "chip", name, button("Remove", drop, { kind: "small quiet", about: name }));
  };
  function draw() {
    fill(chips, ...[...names].map(chip), names.size === 0 && h("p", "help", "No domains yet."));
  }
  const picker = domainPicker("Add a domain", (domain) => {
    if (domain) {
      names.add(domain.apex_domain);
      picker.set(null);
      draw();
    }
  });
  draw();
  const read = () => picker.acceptTyped().then(() => [...names]);
  return { element: stack(picker.element, chips), read };
}

/**
 * @param {Connection | null} old
 * @param {() => unknown} saved
 */
function edit(old, saved) {
  const name = input({ name: "name", value: old?.name, required: true, maxlength: 1024 });
  const domains = domainSet(old?.domains ?? []);
  const role = joiningRole(old?.default_role, "The organization’s default");
  const enabled = checkbox(old?.enabled ?? true);
  const submit = async () => {
    const fields = {
      name: name.value,
      domains: await domains.read(),
      default_role: role.value || null,
      enabled: enabled.checked,
    };
    return old ? patch(`${CONNECTIONS}/${old.id}`, fields) : post(CONNECTIONS, fields);
  };
  const done = () => {
    toast("Connection saved");
    return saved();
  };
  formDialog(
    { title: old ? "Edit connection" : "Add connection", label: "Save connection", submit, done },
    field("Name", name),
    domains.element,
    field("Role of new members", role),
    option(enabled, "Enabled", "Sign-ins are routed to it only while this is on."),
  );
}

/** @param {Connection} connection */
function domainSummary({ domains }) {
  const rest = domains.length - DOMAINS_SHOWN;
  const shown = domains.slice(0, DOMAINS_SHOWN).join(", ") || "None";
  return rest > 0 ? `${shown} and ${number(rest)} more` : shown;
}

/**
 * @param {Connection} row
 * @param {() => unknown} changed
 */
function controls(row, changed) {
  const removal = {
    title: `Delete ${row.name}?`,
    label: "Delete connection",
    text: "Addresses at its domains are no longer routed to it. Its members stay.",
    path: `${CONNECTIONS}/${row.id}`,
  };
  return [
    button("Edit", () => edit(row, changed), { kind: "small", about: row.name }),
    button("Delete", () => confirmRemoval(removal, changed), {
      kind: "small quiet danger",
      about: row.name,
    }),
  ];
}

export function connectionsPage() {
  const list = pagedTable({
    label: "SSO connections",
    path: CONNECTIONS,
    rows: (data) => /** @type {Connection[]} */ (data.connections),
    columns: {
      Name: (row) => h("div", "lines", h("strong", {}, row.name), h("small", {}, row.id)),
      Domains: domainSummary,
      Role: (row) => words(row.default_role ?? "default"),
      Status: (row) => (row.enabled ? badge("success", "Enabled") : badge("neutral", "Disabled")),
    },
    controls: isOwner() && controls,
    empty: () =>
      emptyState(
        "No connections yet",
        "Each stands for one that is set up with an identity provider.",
      ),
  });
  const add = button("Add connection", () => edit(null, list.reload), {
    kind: "primary",
    symbol: "plus",
  });
  const lead = "Send people to your identity provider by the domain of their email address.";
  return page(
    { title: "SSO connections", lead, action: isOwner() && add },
    card(null, list.element),
  );
}

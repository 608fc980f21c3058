// Who joins the organization on signing up with an address at one of its domains.

import { button } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { choice, field, searchBox } from "../components/field.js";
import { form } from "../components/form.js";
import { loader } from "../components/loader.js";
import { card, emptyState, page } from "../components/page.js";
import { joiningRole } from "../components/role.js";
import { pagedTable } from "../components/table.js";
import { toast } from "../components/toast.js";
import { DOMAINS, get, OWN, patch } from "../core/api.js";
import { h } from "../core/dom.js";
import { number } from "../core/format.js";
import { isOwner } from "../core/session.js";
import { invitationsCard, requestsCard } from "./admissions.js";

/** @import { Domain } from "../core/types.js" */

const SETTINGS = `${OWN}/enrollment-settings`;

/** @type {Record<string, string[]>} */
const MODES = {
  manual_invitation: ["By invitation", "Only addresses that you invite can join."],
  automatic_suggestion: ["On approval", "Each sign-up waits for an admin or an owner."],
  automatic_invitation: ["Automatic", "Anyone with an address at the domain joins at once."],
};

/**
 * @param {Domain} domain
 * @param {() => unknown} changed
 */
function askForMode(domain, changed) {
  const mode = choice("Who joins", MODES, domain.enrollment_mode);
  formDialog(
    {
      title: `Enrollment at ${domain.apex_domain}`,
      label: "Save mode",
      submit: () => patch(`${DOMAINS}/${domain.id}`, { enrollment_mode: mode.value() }),
      done: () => {
        toast("Mode saved");
        return changed();
      },
    },
    mode.element,
    "A change applies to later sign-ups. What is pending stays.",
  );
}

/**
 * @param {Domain} row
 * @param {() => unknown} changed
 */
const controls = (row, changed) => [
  button("Change mode", () => askForMode(row, changed), {
    kind: "small",
    about: `of ${row.apex_domain}`,
  }),
];

function modesCard() {
  const search = searchBox("Search domains", () => list.restart());
  const list = pagedTable({
    label: "Modes",
    path: DOMAINS,
    query: () => ({ status: "active", search: search.value.trim() }),
    rows: (data) => /** @type {Domain[]} */ (data.domains),
    columns: {
      Domain: (row) => h("strong", {}, row.apex_domain),
      Mode: (row) => MODES[row.enrollment_mode][0],
      "Pending requests": (row) => number(row.total_pending_suggestions),
      "Pending invitations": (row) => number(row.total_pending_invitations),
    },
    controls: isOwner() && controls,
    empty: () =>
      search.value
        ? emptyState("No domain matches", "Try another search.")
        : emptyState("No verified domains", "Enrollment starts once a domain is verified."),
    size: 5,
  });
  return {
    element: card({ title: "Mode of each domain", action: search }, list.element),
    reload: list.reload,
  };
}

/** @param {{default_role: string}} settings */
function roleForm(settings) {
  const role = joiningRole(settings.default_role);
  const submit = () =>
    patch(SETTINGS, { default_role: role.value }).then(() => toast("Role saved"));
  const control = h("div", "toolbar", field("Default role", role));
  return form({ label: "Save role", kind: "", submit, readOnly: !isOwner() }, control);
}

export function enrollmentPage() {
  const modes = modesCard();
  const lead =
    "Who joins your organization when they sign up with an address at one of your domains.";
  return page(
    { title: "Enrollment", lead },
    modes.element,
    requestsCard(modes.reload),
    invitationsCard(modes.reload),
    card(
      { title: "New members", lead: "An invitation or an SSO connection can name another role." },
      loader(() => get(SETTINGS), roleForm).element,
    ),
  );
}

// Membership requests and invitations, which admins as well as owners decide.

import { actions, button } from "../components/button.js";
import { formDialog } from "../components/dialog.js";
import { field, input, select } from "../components/field.js";
import { badge } from "../components/notice.js";
import { card, emptyState } from "../components/page.js";
import { joiningRole } from "../components/role.js";
import { pagedTable } from "../components/table.js";
import { toast } from "../components/toast.js";
import { OWN, post, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { relativeTime, words } from "../core/format.js";
import { isAdmin } from "../core/session.js";

/** @import { Admission } from "../core/types.js" */

const INVITATIONS = `${OWN}/invitations`;
const STATUSES = {
  pending: "Pending",
  approved: "Approved",
  rejected: "Rejected",
  revoked: "Revoked",
};

/** @type {Record<string, import("../components/notice.js").Tone>} */
const TONES = { pending: "warning", approved: "success" };

/**
 * @typedef {object} Kind
 * @property {string} label
 * @property {string} path
 * @property {string} member of the answer that holds the rows
 * @property {string[]} decisions what can be done with one that is pending
 * @property {string} origin says how one comes to be
 */

/**
 * @param {Kind} kind
 * @param {Admission} row
 * @param {() => unknown} changed
 */
function controls({ path, decisions }, row, changed) {
  const look = { kind: "small", about: row.email };
  /** @param {string} decision */
  const decide = async (decision) => {
    const { status } = await post(`${path}/${row.id}/${decision}`);
    toast(`${words(status)} ${row.email}`);
    await changed();
  };
  if (row.status === "pending") {
    return decisions.map((decision) => button(words(decision), () => decide(decision), look));
  }
  const askToForget = () =>
    formDialog(
      {
        title: `Forget the decision on ${row.email}?`,
        label: "Forget",
        submit: () => remove(`${path}/${row.id}`),
        done: changed,
      },
      "Their next sign-up goes by the domain’s mode again. A member stays a member.",
    );
  return [button("Forget", askToForget, look)];
}

/**
 * @param {Kind} kind
 * @param {() => unknown} changed
 */
function admissions(kind, changed) {
  const status = select(STATUSES);
  status.setAttribute("aria-label", `Status of ${kind.label.toLowerCase()}`);
  status.addEventListener("change", () => list.restart());
  /** @returns {Promise<unknown>} */
  const refresh = () => Promise.all([list.reload(), changed()]);
  const list = pagedTable({
    label: kind.label,
    path: kind.path,
    query: () => ({ status: status.value }),
    rows: (data) => /** @type {Admission[]} */ (data[kind.member]),
    columns: {
      Email: (row) => h("strong", {}, row.email),
      Role: (row) => words(row.role ?? "default"),
      Status: (row) => badge(TONES[row.status] ?? "neutral", words(row.status)),
      Created: (row) => relativeTime(row.created_at),
    },
    controls: isAdmin() && ((row) => controls(kind, row, refresh)),
    empty: () => emptyState(`No ${status.value} ${kind.label.toLowerCase()}`, kind.origin),
    size: 10,
  });
  return { status, element: list.element, refresh };
}

/** @param {() => unknown} changed */
export function requestsCard(changed) {
  const kind = {
    label: "Membership requests",
    path: `${OWN}/membership-requests`,
    member: "membership_requests",
    decisions: ["approve", "reject"],
    origin: "A sign-up makes one when its domain’s mode is “On approval”.",
  };
  const { status, element } = admissions(kind, changed);
  return card({ title: kind.label, action: status }, element);
}

/** @param {() => unknown} invited */
function askToInvite(invited) {
  const email = input({ type: "email", name: "email", required: true, maxlength: 254 });
  const role = joiningRole(null, "The default role");
  formDialog(
    {
      title: "Invite someone",
      label: "Add invitation",
      submit: () => post(INVITATIONS, { email: email.value, role: role.value || null }),
      done: () => {
        toast(`${email.value} can now join`);
        return invited();
      },
    },
    field("Email", email, "At one of your verified domains. No email is sent: tell them yourself."),
    field("Role", role),
  );
}

/** @param {() => unknown} changed */
export function invitationsCard(changed) {
  const kind = {
    label: "Invitations",
    path: INVITATIONS,
    member: "invitations",
    decisions: ["revoke"],
    origin: "An invited address joins when it signs up, in any mode.",
  };
  const { status, element, refresh } = admissions(kind, changed);
  const invite = isAdmin() && button("Invite", () => askToInvite(refresh), { symbol: "plus" });
  return card({ title: kind.label, action: actions(status, invite) }, element);
}

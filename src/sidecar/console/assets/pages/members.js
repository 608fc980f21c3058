// An organization's members. Its owners may remove them, and the operator may do the rest.

import { button } from "../components/button.js";
import { confirmRemoval, formDialog, secretDialog } from "../components/dialog.js";
import { checkbox, field, input, option, searchBox, select } from "../components/field.js";
import { card, emptyState, page } from "../components/page.js";
import { anyRole } from "../components/role.js";
import { pagedTable } from "../components/table.js";
import { toast } from "../components/toast.js";
import { organizationPath, OWN, patch, post, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { relativeTime, words } from "../core/format.js";
import { caller, isOperator, reviewSession } from "../core/session.js";

/** @import { Member } from "../core/types.js" */

const ROLES_HELP = "Owners change everything, admins decide who joins, and members only look.";
const OWNERS_HELP =
  "Invite people under Enrollment. Only the operator changes roles, or removes the last owner.";

const membersPath = () => `${isOperator() ? organizationPath() : OWN}/members`;

/** @param {Member} member */
const isCaller = (member) => member.email === caller().email;

/**
 * @param {Member & {token?: string | null}} member
 * @param {() => unknown} changed
 */
function showSaved({ email, token }, changed) {
  if (token) {
    secretDialog(`Token for ${email}`, "token", token, "It opens the console and the admin API.");
  } else {
    toast(`${email} saved`);
  }
  return changed();
}

/** @param {() => unknown} added */
function askForMember(added) {
  const email = input({ type: "email", name: "email", required: true, maxlength: 254 });
  const role = anyRole();
  const withToken = checkbox(true);
  formDialog(
    {
      title: "Add member",
      label: "Create member",
      submit: () =>
        post(membersPath(), {
          email: email.value,
          role: role.value,
          issue_token: withToken.checked,
        }),
      done: (member) => showSaved(member, added),
    },
    field("Email", email),
    field("Role", role, ROLES_HELP),
    option(withToken, "Issue a token", "Without one, they sign in by link."),
  );
}

/**
 * @param {Member} member
 * @param {() => unknown} changed
 */
function edit(member, changed) {
  const path = `${membersPath()}/${member.id}`;
  const role = anyRole(member.role);
  const token = select(
    member.token_issued_at
      ? { keep: "Keep it", issue: "Replace it", revoke: "Revoke it" }
      : { keep: "None", issue: "Issue one", revoke: "None, and sign them out" },
  );
  const submit = async () => {
    const saved = role.value === member.role ? member : await patch(path, { role: role.value });
    if (token.value === "revoke") {
      await remove(`${path}/token`);
    }
    return token.value === "issue" ? post(`${path}/token`) : saved;
  };
  formDialog(
    {
      title: member.email,
      label: "Save member",
      submit,
      done: (saved) => showSaved(saved, changed),
    },
    field("Role", role, ROLES_HELP),
    field("Token", token, "Revoking also ends their sessions and sign-in links."),
  );
}

/** @param {Member} member */
async function showLink({ id, email }) {
  const { url, expires_at: end } = await post(`${membersPath()}/${id}/console-links`);
  const advice = `It works once, and expires ${relativeTime(end).textContent}.`;
  secretDialog(`Sign-in link for ${email}`, "link", url, advice);
}

/**
 * @param {Member} row
 * @param {() => unknown} changed
 */
function askToRemove(row, changed) {
  const removal = {
    title: `Remove ${row.email}?`,
    label: "Remove member",
    text: isCaller(row)
      ? "This is you. Your token stops working, and you are signed out at once."
      : "Their token stops working, and they are signed out of the console.",
    path: `${membersPath()}/${row.id}`,
  };
  confirmRemoval(removal, isCaller(row) ? reviewSession : changed);
}

/**
 * @param {Member} row
 * @param {() => unknown} changed
 */
function controls(row, changed) {
  const about = row.email;
  const operators = [
    button("Sign-in link", () => showLink(row), { kind: "small", about: `for ${about}` }),
    button("Edit", () => edit(row, changed), { kind: "small", about }),
  ];
  return [
    ...(isOperator() ? operators : []),
    button("Remove", () => askToRemove(row, changed), { kind: "small quiet danger", about }),
  ];
}

export function membersPage() {
  const search = searchBox("Search members", () => list.restart());
  const list = pagedTable({
    label: "Members",
    path: membersPath(),
    query: () => ({ search: search.value.trim() }),
    rows: (data) => /** @type {Member[]} */ (data.members),
    columns: {
      Email: (row) => h("span", {}, h("strong", {}, row.email), isCaller(row) && " (you)"),
      Role: (row) => words(row.role),
      "Token issued": (row) => relativeTime(row.token_issued_at, "No token"),
    },
    controls,
    empty: () =>
      search.value
        ? emptyState("No member matches", "Try another part of the address.")
        : emptyState("No members yet", "Add an owner, who can then verify domains."),
  });
  const add = button("Add member", () => askForMember(list.reload), {
    kind: "primary",
    symbol: "plus",
  });
  const lead =
    "The people who can sign in for this organization. Owners get its warnings by email.";
  return page(
    { title: "Members", lead, action: isOperator() && add },
    card(null, h("div", "toolbar", search), list.element),
    !isOperator() && h("p", "help", OWNERS_HELP),
  );
}

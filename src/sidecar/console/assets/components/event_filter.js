// The fields that narrow the audit log.

import { h } from "../core/dom.js";
import { button } from "./button.js";
import { field, input, searchBox, select } from "./field.js";

/** By the prefix of their actions. */
const KINDS = {
  "": "Everything",
  domain: "Domains",
  challenge: "Challenges",
  pattern: "Patterns",
  grant: "Grants",
  refusal: "Refusals",
  member: "Members",
  console_session: "Sign-ins",
  console_link: "Sign-in links",
  key: "API keys",
  organization: "Organization",
  profile: "Public details",
  enrollment_settings: "Enrollment",
  invitation: "Invitations",
  membership_request: "Membership requests",
  connection: "SSO connections",
};
const INSTALLATION_KINDS = {
  webhook: "Webhooks",
  import: "Imports",
  rollout: "Roll-out",
  edge: "Edges",
};

/**
 * Midnight where the reader is.
 * @param {HTMLInputElement} control
 * @param {number} daysLater
 */
function midnight(control, daysLater) {
  if (!control.value || !control.validity.valid) {
    return "";
  }
  const day = new Date(`${control.value}T00:00`);
  day.setDate(day.getDate() + daysLater);
  return day.toISOString();
}

/**
 * @param {boolean} isWhole whether the log is every organization's
 * @param {() => unknown} changed
 */
export function eventFilter(isWhole, changed) {
  const action = select(isWhole ? { ...KINDS, ...INSTALLATION_KINDS } : KINDS);
  const actor = searchBox("By", changed);
  actor.placeholder = isWhole ? "Member ID" : "Email or ID";
  const subject = searchBox("Subject ID", changed);
  subject.placeholder = "dom_…, mem_…";
  // A year that is half typed is out of range, and so does not count yet.
  const day = () => input({ type: "date", min: "2000-01-01", max: "2999-12-31" });
  const [from, to] = [day(), day()];
  for (const control of [action, from, to]) {
    control.addEventListener("change", () => changed());
  }

  const query = () => ({
    action: action.value,
    actor: actor.value.trim().toLowerCase(),
    subject: subject.value.trim(),
    since: midnight(from, 0),
    until: midnight(to, 1),
  });

  /** @param {{actor?: string, subject?: string}} wanted takes the place of every field */
  function showOnly(wanted) {
    action.value = from.value = to.value = "";
    actor.value = wanted.actor ?? "";
    subject.value = wanted.subject ?? "";
    return changed();
  }

  const element = h(
    "div",
    { class: "filters", role: "search", "aria-label": "Filter the log" },
    field("Kind", action),
    field("By", actor),
    field("Subject ID", subject),
    field("From", from),
    field("To", to),
    button("Clear", () => showOnly({}), { about: "filters" }),
  );
  return { element, query, showOnly, isSet: () => Object.values(query()).some(Boolean) };
}

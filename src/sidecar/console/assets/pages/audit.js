// Every change to the organization, or to them all, newest first.

import { actions, button, link } from "../components/button.js";
import { openDialog } from "../components/dialog.js";
import { eventFilter } from "../components/event_filter.js";
import { card, code, emptyState, facts, page } from "../components/page.js";
import { pagedTable } from "../components/table.js";
import { OWN } from "../core/api.js";
import { h } from "../core/dom.js";
import { exactTime, words } from "../core/format.js";
import { isOperator } from "../core/session.js";

/** @import { AuditEvent } from "../core/types.js" */

const WHOLE_LOG = "events";
const NAMING_DETAILS = ["pattern", "email", "apex_domain", "name", "legal_name"];
const SYSTEM_ACTORS = ["operator", "recheck", "import", "another_organization"];

/** @type {Record<string, string>} */
const TITLES = { "console_session.created": "Signed in", "console_session.deleted": "Signed out" };

/** @param {AuditEvent} event */
function titleOf({ action, details }) {
  const title = TITLES[action] ?? words(action);
  return details.everyone === true ? `${title} for everyone` : title;
}

/** @param {AuditEvent} event */
function subjectOf({ action, details, subject }) {
  if (action === "console_session.created") {
    return details.link_id ? "The console, by link" : "The console, with a token";
  }
  if (action === "console_session.deleted") {
    return "The console";
  }
  return String(NAMING_DETAILS.map((name) => details[name]).find(Boolean) ?? subject);
}

/** @param {AuditEvent} event */
const actorOf = ({ actor, actor_email: email }) =>
  email ?? (SYSTEM_ACTORS.includes(actor) ? words(actor) : actor);

/** @param {AuditEvent} event */
function changeOf(event) {
  const { cause } = event.details;
  const why = typeof cause === "string" && h("small", {}, words(cause));
  return h("div", "lines", h("strong", {}, titleOf(event)), why);
}

/**
 * @param {AuditEvent} event
 * @param {ReturnType<typeof eventFilter>["showOnly"]} showOnly
 */
function showDetails(event, showOnly) {
  const details = Object.entries(event.details).map(([name, value]) => [
    words(name),
    code(typeof value === "string" ? value : JSON.stringify(value)),
  ]);
  const always = {
    Time: exactTime(event.created_at),
    By: actorOf(event),
    Subject: code(event.subject),
  };
  openDialog(titleOf(event), (close) => {
    /** @type {(label: string, wanted: Parameters<typeof showOnly>[0]) => HTMLElement} */
    const narrower = (label, wanted) =>
      button(label, () => {
        close();
        return showOnly(wanted);
      });
    return [
      facts({ ...always, ...Object.fromEntries(details) }),
      actions(
        narrower("Same subject", { subject: event.subject }),
        narrower("Same actor", { actor: event.actor }),
        button("Close", close),
      ),
    ];
  });
}

/**
 * @param {string} path
 * @param {Record<string, (row: AuditEvent) => import("../core/dom.js").Child>} [more] columns
 */
function eventList(path, more) {
  const filter = eventFilter(path === WHOLE_LOG, () => list.restart());
  /** @param {AuditEvent} row */
  const opener = (row) =>
    button("Details", () => showDetails(row, filter.showOnly), {
      kind: "small quiet",
      about: `of ${titleOf(row)}: ${subjectOf(row)}`,
    });
  const list = pagedTable({
    label: "Audit log",
    path,
    query: filter.query,
    rows: (data) => /** @type {AuditEvent[]} */ (data.events),
    columns: {
      Change: changeOf,
      Subject: subjectOf,
      ...more,
      By: (row) => h("div", "lines", actorOf(row), h("small", {}, exactTime(row.created_at))),
    },
    controls: (row) => [opener(row)],
    empty: () =>
      filter.isSet()
        ? emptyState("No change matches", "Try other filters, or clear them.")
        : emptyState("Nothing has happened yet", "Each change will be listed here."),
  });
  return { element: card(null, filter.element, list.element), restart: list.restart };
}

export function auditPage() {
  const list = eventList(`${OWN}/events`);
  const lead = "Every change to this organization, newest first.";
  const action = actions(
    isOperator() && link("Whole log", "#/whole-audit"),
    button("Refresh", list.restart),
  );
  return page({ title: "Audit log", lead, action }, list.element);
}

export function wholeAuditPage() {
  const list = eventList(WHOLE_LOG, { Organization: ({ organization_id: id }) => id && code(id) });
  const lead = "Every organization’s changes, and those of none, such as a grant to everyone.";
  return page(
    { title: "Whole audit log", lead, action: button("Refresh", list.restart) },
    list.element,
  );
}

// The operator's webhook endpoints, and how delivery to each is going.

import { actions, button } from "../components/button.js";
import { confirmRemoval, formDialog, secretDialog } from "../components/dialog.js";
import { field, input } from "../components/field.js";
import { badge } from "../components/notice.js";
import { card, code, emptyState, page } from "../components/page.js";
import { pagedTable } from "../components/table.js";
import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, relativeTime } from "../core/format.js";

/** @import { Webhook } from "../core/types.js" */

const WEBHOOKS = "webhooks";

/** @param {() => unknown} added */
function askForEndpoint(added) {
  const url = input({ type: "url", name: "url", required: true, maxlength: 2048 });
  /** @param {{secret: string}} made */
  const done = ({ secret }) => {
    secretDialog("Signing secret", "secret", secret, "The receiver checks each webhook with it.");
    return added();
  };
  const submit = () => post(WEBHOOKS, { url: url.value });
  formDialog(
    { title: "Add endpoint", label: "Create endpoint", submit, done },
    field("URL", url, "It gets a POST for each change to any organization’s domains."),
  );
}

/** @param {Webhook} row */
function stateOf(row) {
  /** @type {(mark: HTMLElement, ...note: import("../core/dom.js").Child[]) => HTMLElement} */
  const state = (mark, ...note) => h("div", "lines", h("div", {}, mark), h("small", {}, ...note));
  if (row.disabled_at) {
    const when = relativeTime(row.disabled_at);
    return state(badge("danger", "Disabled"), "Answered 410 ", when, ". Add it again to resume.");
  }
  if (row.paused_until) {
    const when = relativeTime(row.paused_until);
    return state(badge("warning", "Paused"), "At its own request. Resumes ", when, ".");
  }
  if (row.failing) {
    return state(badge("danger", "Failing"), "Being retried. The sidecar’s log has the cause.");
  }
  return row.pending > 0 ? badge("info", "Sending") : badge("success", "Up to date");
}

/** @param {Webhook} row */
function backlogOf({ pending, oldest_pending_at: oldest }) {
  return pending === 0
    ? h("span", "muted", "None")
    : h("div", "lines", count(pending, "webhook"), h("small", {}, "Oldest ", relativeTime(oldest)));
}

/**
 * @param {Webhook} row
 * @param {() => unknown} deleted
 */
function deleter({ id, url, pending }, deleted) {
  const dropped = pending > 0 ? ` Its backlog of ${count(pending, "webhook")} is dropped.` : "";
  const removal = {
    title: "Delete this endpoint?",
    label: "Delete endpoint",
    text: `Nothing more is sent to ${url}.${dropped}`,
    path: `${WEBHOOKS}/${id}`,
  };
  return button("Delete", () => confirmRemoval(removal, deleted), {
    kind: "small quiet danger",
    about: url,
  });
}

export function webhooksPage() {
  const list = pagedTable({
    label: "Webhook endpoints",
    path: WEBHOOKS,
    rows: (data) => /** @type {Webhook[]} */ (data.webhooks),
    columns: {
      Endpoint: (row) =>
        h("div", "lines", code(row.url), h("small", {}, "Added ", relativeTime(row.created_at))),
      State: stateOf,
      Backlog: backlogOf,
    },
    controls: (row, reload) => [deleter(row, reload)],
    empty: () => emptyState("No endpoints yet", "Add one to hear of each change to a domain."),
  });
  const action = actions(
    button("Refresh", list.reload),
    button("Add endpoint", () => askForEndpoint(list.reload), { kind: "primary", symbol: "plus" }),
  );
  const lead = "Each endpoint is told when any organization’s domain is added, changed or removed.";
  return page({ title: "Webhooks", lead, action }, card(null, list.element));
}

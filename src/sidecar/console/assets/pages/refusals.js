// The redirects that edges refused: one organization's, with their fixes, and everyone's.

import { actions, button, link } from "../components/button.js";
import { loader } from "../components/loader.js";
import { notice } from "../components/notice.js";
import { organizationPicker } from "../components/organization_picker.js";
import { card, code, emptyState, page } from "../components/page.js";
import { addressOf, refusalItem } from "../components/refusal.js";
import { rolloutFrame } from "../components/rollout_frame.js";
import { pagedList } from "../components/table.js";
import { toast } from "../components/toast.js";
import { get, organizationPath, OWN, REFUSALS, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { count } from "../core/format.js";
import { isOwner, openOrganization } from "../core/session.js";
import { fixControl, strangerWarning } from "./refusal_fixes.js";

/** @import { Organization, RefusedRedirect } from "../core/types.js" */

/** As many as the sidecar keeps for an organization. */
const MOST_REFUSALS = 100;

/** @param {{refusals: RefusedRedirect[]}} data */
const rows = (data) => data.refusals;

/** @param {HTMLElement[]} items */
const listOf = (items) => h("ul", { class: "refusals", "aria-label": "Refusals" }, ...items);

/** @returns {Promise<HTMLElement | null>} nothing unless a refusal waits for an owner */
export async function refusalNotice() {
  // The page itself reports a sidecar that cannot be reached.
  const all = await get(REFUSALS, { limit: MOST_REFUSALS }).then(rows, () => []);
  const open = all.filter(({ cause }) => cause !== "mended");
  if (open.length === 0) {
    return null;
  }
  const isBlocking = open.some(({ enforced }) => enforced);
  const box = notice(
    "warning",
    `${count(open.length, "refusal")} to look at`,
    isBlocking
      ? "Redirects in your organization’s name were blocked."
      : "Redirects in your organization’s name were let through, and will be blocked later.",
    actions(link("See refusals", "#/refusals", { kind: "small" })),
  );
  box.setAttribute("role", "status");
  return box;
}

/** @param {Organization} own */
const standing = ({ enforcement }) =>
  enforcement === "report"
    ? notice(
        "info",
        "Your organization is in report",
        "A refused redirect is listed here but let through, unless the request is unreadable or " +
          "unsafe. Mend yours now: they are blocked once the operator enforces.",
      )
    : notice(
        "info",
        "Your organization is enforced",
        "A refused redirect is blocked, wherever the platform does more than report.",
      );

/**
 * @param {RefusedRedirect} refusal
 * @param {() => Promise<void>} reload
 */
function ownItem(refusal, reload) {
  const dismiss = async () => {
    await remove(`${REFUSALS}/${encodeURIComponent(refusal.id)}`);
    toast("Dismissed. It comes back if it happens again.");
    await reload();
  };
  const dismisser = button("Dismiss", dismiss, { kind: "small", about: addressOf(refusal) });
  return refusalItem(refusal, isOwner() && actions(fixControl(refusal, reload), dismisser));
}

export function refusalsPage() {
  const own = loader(() => get(OWN), standing);
  const quiet = "None has been reported in the last 30 days, or all were dismissed.";
  const list = pagedList(
    { label: "Refusals", path: REFUSALS, rows, empty: () => emptyState("No refusals", quiet) },
    (refusals, reload) =>
      h("div", {}, strangerWarning(), listOf(refusals.map((each) => ownItem(each, reload)))),
  );
  const action = button("Refresh", () => Promise.all([own.reload(), list.reload()]));
  const lead = isOwner()
    ? "Redirects that were refused, and how to mend each."
    : "Redirects that were refused. An owner can mend or dismiss them.";
  return page({ title: "Refusals", lead, action }, own.element, card(null, list.element));
}

/** @param {RefusedRedirect} refusal */
function customersItem(refusal) {
  const id = refusal.organization_id;
  const open = async () => openOrganization(await get(organizationPath(id)), "#/refusals");
  const opener = button("Open", open, { kind: "small", about: `${id} for ${addressOf(refusal)}` });
  return refusalItem(refusal, actions(opener), h("small", {}, "Organization ", code(id)));
}

export function allRefusalsPage() {
  const filter = organizationPicker("Filter by organization", () => list.restart());
  filter.input.placeholder = "All organizations";
  const list = pagedList(
    {
      label: "Refusals",
      path: "refusals",
      query: () => ({ organization_id: filter.chosen?.id ?? "" }),
      rows,
      empty: () => emptyState("No refusals", "Only edges that send feedback report them."),
    },
    (refusals) => listOf(refusals.map(customersItem)),
  );
  const lead = "What the edges refused, across customers. Open one to mend it as its owner.";
  return rolloutFrame(
    { title: "All refusals", lead, action: button("Refresh", list.reload) },
    card(null, h("div", "toolbar", filter.element), list.element),
  );
}

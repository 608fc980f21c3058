// A refusal in words. Its host, path and field come from a request, and are never made a link.

import { h } from "../core/dom.js";
import { count, relativeTime, words } from "../core/format.js";
import { badge } from "./notice.js";
import { code } from "./page.js";

/** @import { Child } from "../core/dom.js" */
/** @import { RefusedRedirect } from "../core/types.js" */

/** @type {Record<string, [tone: Parameters<typeof badge>[0], label: string]>} */
const CAUSES = {
  never_added: ["warning", "Never added"],
  pending: ["info", "Pending"],
  downgraded: ["danger", "Downgraded"],
  taken_over: ["danger", "Taken over"],
  no_pattern: ["warning", "No pattern"],
  needs_grant: ["warning", "Needs a grant"],
  bad_request: ["neutral", "Bad request"],
  mended: ["success", "Mended"],
};

/** @param {RefusedRedirect} refusal */
export const addressOf = ({ host, path }) => host + path || "the request with no readable URL";

/** @param {RefusedRedirect} refusal */
export const addressText = ({ host, path }) =>
  host || path
    ? h("code", "address", h("strong", {}, host), path)
    : h("strong", {}, "No readable URL");

/** @param {RefusedRedirect} refusal */
function record(refusal) {
  const { count: times, enforced, field, reason, fix } = refusal;
  const parts = [
    [`${enforced ? "Blocked" : "Let through"} ${times === 1 ? "once" : count(times, "time")}`],
    ["Last seen ", relativeTime(refusal.last_seen_at)],
    ...(times > 1 ? [["First seen ", relativeTime(refusal.first_seen_at)]] : []),
    ...(field ? [["Field ", code(field)]] : []),
    ["Reason ", code(reason)],
    // Only here does the scheme or port show, which may be the whole fault.
    ...(fix.action === "ask_operator" && fix.pattern ? [["Grant for ", code(fix.pattern)]] : []),
  ];
  return h("p", "record", ...parts.map((part) => h("small", {}, ...part)));
}

/**
 * @param {RefusedRedirect} refusal
 * @param {Child} controls
 * @param {Child} [whose]
 */
export function refusalItem(refusal, controls, whose) {
  const [tone, label] = CAUSES[refusal.cause] ?? ["neutral", words(refusal.cause)];
  const title = h("div", "actions", badge(tone, label), addressText(refusal));
  const text = h("div", "lines", whose, title, h("p", {}, refusal.fix.message), record(refusal));
  return h("li", {}, text, controls);
}
